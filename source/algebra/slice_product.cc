#include "algebra/slice_product.h"

#include <algorithm>

#include "formula/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algebra/slice_product.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ifrk::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The vectors that hold a slice of a column.
template <class Real_>
struct Vectors {
  using Real = Real_;
  using Tag = hn::CappedTag<Real, slice_rows>;
  using Lanes = hn::Vec<Tag>;
  static constexpr std::size_t lanes = hn::MaxLanes(Tag());
  static constexpr std::size_t parts = slice_rows / lanes;

  /// Where vector k of a slice starts in its column.
  static constexpr std::size_t row_of(std::size_t k) { return k % parts * lanes; }
};

/// The matrix by bare pointers, which the compiler keeps in registers across stores.
template <class Real>
struct View {
  View(const SliceMatrix& matrix, const Real* values)
      : slices(matrix.slices().data()), entries(values), offsets(matrix.offsets().data()) {}

  const SliceMatrix::Slice* slices;
  const Real* entries;
  const std::int32_t* offsets;
};

using Spread = SliceMatrix::Spread;

/// The lanes from `first` on, by single loads, which on most processors beat the instruction for
/// it.
template <class D>
HWY_INLINE hn::Vec<D> gather(D d, const hn::TFromD<D>* x, const Spread& spread, std::size_t first) {
  if constexpr (hn::MaxLanes(D()) == 1) {
    return hn::Set(d, x[spread.of(first)]);
#if HWY_TARGET != HWY_SCALAR
  } else if constexpr (hn::MaxLanes(D()) == 2) {
    return hn::InterleaveLower(d, hn::Set(d, x[spread.of(first)]),
                               hn::Set(d, x[spread.of(first + 1)]));
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, gather(half, x, spread, first + hn::MaxLanes(half)),
                       gather(half, x, spread, first));
#endif
  }
}

/// `width` columns apart. A slice of them is in vectors: number k is part k % parts of column k /
/// parts.
template <class Real, std::size_t width_>
struct Apart : Vectors<Real> {
  using V = Vectors<Real>;
  static constexpr std::size_t width = width_;
  static constexpr bool is_paired = false;
  std::array<const Real*, pass_width> columns;

  HWY_INLINE auto load(std::ptrdiff_t row, std::size_t k) const {
    return hn::LoadU(typename V::Tag(), columns[k / V::parts] + row + V::row_of(k));
  }
  HWY_INLINE auto load(std::ptrdiff_t base, const Spread& spread, std::size_t k) const {
    return gather(typename V::Tag(), columns[k / V::parts] + base, spread, V::row_of(k));
  }
  /// The entries of a slot that multiply vector k.
  HWY_INLINE static auto entries(const Real* slot, std::size_t k) {
    return hn::Load(typename V::Tag(), slot + V::row_of(k));
  }
  HWY_INLINE static void transpose(typename V::Lanes* /*slice*/) {}
};

/// Two columns paired up. Shuffles are cheap only within blocks of 16 bytes. So of the rows in each
/// block of a column, the first `parts` vectors of a slice hold the pairs of the first half, and
/// the others those of the second. Scalars stay apart.
template <class Real>
struct Paired : Vectors<Real> {
  using V = Vectors<Real>;
  using Tag = typename V::Tag;
  using Lanes = typename V::Lanes;
  static constexpr std::size_t width = 2;
  static constexpr bool is_paired = true;
  const Real* pairs;

#if HWY_TARGET == HWY_SCALAR
  HWY_INLINE Lanes load(std::ptrdiff_t row, std::size_t k) const {
    return hn::Set(Tag(), pairs[2 * (row + V::row_of(k)) + k / V::parts]);
  }
  HWY_INLINE Lanes load(std::ptrdiff_t base, const Spread& spread, std::size_t k) const {
    return load(base + spread.of(V::row_of(k)) - V::row_of(k), k);
  }
  HWY_INLINE static void store(Lanes values, Real* to, std::size_t k) {
    hn::Store(values, Tag(), to + 2 * V::row_of(k) + k / V::parts);
  }
  HWY_INLINE static Lanes entries(const Real* slot, std::size_t k) {
    return Apart<Real, 2>::entries(slot, k);
  }
  HWY_INLINE static void transpose(Lanes* /*slice*/) {}
#else
  HWY_INLINE Lanes load(std::ptrdiff_t row, std::size_t k) const {
    return load_blocks(Tag(), pairs + 2 * (row + first_row(k)));
  }
  HWY_INLINE Lanes load(std::ptrdiff_t base, const Spread& spread, std::size_t k) const {
    return gather_pairs(Tag(), pairs + 2 * base, spread, first_row(k));
  }
  HWY_INLINE static void store(Lanes values, Real* to, std::size_t k) {
    store_blocks(values, Tag(), to + 2 * first_row(k));
  }
  HWY_INLINE static Lanes entries(const Real* slot, std::size_t k) {
    const Lanes part = Apart<Real, 2>::entries(slot, k);
    return k < V::parts ? hn::InterleaveLower(Tag(), part, part)
                        : hn::InterleaveUpper(Tag(), part, part);
  }
  /// Turns a slice of two columns apart into pairs.
  HWY_INLINE static void transpose(Lanes* slice) {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < V::parts; ++k) {
      const Lanes lower = hn::InterleaveLower(Tag(), slice[k], slice[V::parts + k]);
      slice[V::parts + k] = hn::InterleaveUpper(Tag(), slice[k], slice[V::parts + k]);
      slice[k] = lower;
    }
  }

 private:
  static constexpr std::size_t block = 16 / sizeof(Real);

  static constexpr std::size_t first_row(std::size_t k) {
    return V::row_of(k) + k / V::parts * block / 2;
  }

  template <class D>
  HWY_INLINE static hn::Vec<D> load_blocks(D d, const Real* from) {
    if constexpr (hn::MaxLanes(D()) == block) {
      return hn::LoadU(d, from);
    } else {
      const hn::Half<D> half;
      return hn::Combine(d, load_blocks(half, from + hn::MaxLanes(D())), load_blocks(half, from));
    }
  }

  template <class D>
  HWY_INLINE static void store_blocks(hn::Vec<D> values, D d, Real* to) {
    if constexpr (hn::MaxLanes(D()) == block) {
      hn::StoreU(values, d, to);
    } else {
      const hn::Half<D> half;
      store_blocks(hn::LowerHalf(half, values), half, to);
      store_blocks(hn::UpperHalf(half, values), half, to + hn::MaxLanes(D()));
    }
  }

  template <class D>
  HWY_INLINE static hn::Vec<D> gather_pairs(D d, const Real* from, const Spread& spread,
                                            std::size_t first) {
    if constexpr (hn::MaxLanes(D()) == 2) {
      return hn::LoadU(d, from + spread.of<2>(first));
    } else {
      const hn::Half<D> half;
      const std::size_t next = first + (hn::MaxLanes(D()) == block ? 1 : hn::MaxLanes(half));
      return hn::Combine(d, gather_pairs(half, from, spread, next),
                         gather_pairs(half, from, spread, first));
    }
  }
#endif
};

/// One column, less its value in the row that reads it.
struct Differences : Apart<double, 1> {
  std::ptrdiff_t first_row;

  HWY_INLINE auto load(std::ptrdiff_t row, std::size_t k) const {
    return Apart::load(row, k) - Apart::load(first_row, k);
  }
  HWY_INLINE auto load(std::ptrdiff_t base, const Spread& spread, std::size_t k) const {
    return Apart::load(base, spread, k) - Apart::load(first_row, k);
  }
};

/// Those of a plane box, and most of those of a plane mesh.
constexpr std::size_t usual_diagonals = 5;

/// sums = L x on one slice, to the same bits whether x is Apart or Paired.
template <class X>
HWY_INLINE void slice_sums(const View<typename X::Real>& matrix, std::size_t index, const X& x,
                           typename X::Lanes* sums) {
  constexpr std::size_t count = X::width * X::parts;
  const SliceMatrix::Slice slice = matrix.slices[index];
  const auto* slot = matrix.entries + slice.first_slot * slice_rows;
  const std::int32_t* offset = matrix.offsets + slice.first_offset;
  const auto first_row = static_cast<std::ptrdiff_t>(index * slice_rows);
#pragma GCC unroll 16
  for (std::size_t k = 0; k < count; ++k) sums[k] = hn::Zero(typename X::Tag());
  const auto add_diagonal = [&]() HWY_ATTR {
#pragma GCC unroll 16
    for (std::size_t k = 0; k < count; ++k)
      sums[k] = hn::MulAdd(X::entries(slot, k), x.load(first_row + *offset, k), sums[k]);
    slot += slice_rows;
    ++offset;
  };
  const auto* const diagonals_end = slot + slice.diagonals * slice_rows;
  // With one vector a slot, the loop would cost as much as its body.
  if constexpr (count == 1) {
    if (slice.diagonals >= usual_diagonals) {
#pragma GCC unroll 8
      for (std::size_t k = 0; k < usual_diagonals; ++k) add_diagonal();
    }
  }
  while (slot != diagonals_end) add_diagonal();
  for (const auto* end = slot + slice.gathers * slice_rows; slot != end;) {
    const std::ptrdiff_t base = first_row + *offset++;
    for (const auto* run_end = slot + *offset++ * slice_rows; slot != run_end;
         slot += slice_rows, offset += Spread::size) {
#pragma GCC unroll 16
      for (std::size_t k = 0; k < count; ++k)
        sums[k] = hn::MulAdd(X::entries(slot, k), x.load(base, Spread(offset), k), sums[k]);
    }
  }
}

/// Products outside a recurrence are in double precision.
using Tag = Vectors<double>::Tag;
using Lanes = Vectors<double>::Lanes;
constexpr std::size_t lanes = Vectors<double>::lanes;
constexpr std::size_t parts = Vectors<double>::parts;

template <std::size_t width>
void multiply_slices(const SliceMatrix& matrix, Columns x, Columns y, SliceRange slices) {
  const View view(matrix, entries_of(matrix));
  const Apart<double, width> from{{}, {x[0], x[width - 1]}};
  const std::array to{y[0], y[width - 1]};
  for (std::size_t index = slices.begin; index < slices.end; ++index) {
    Lanes sums[width * parts];
    slice_sums(view, index, from, sums);
#pragma GCC unroll 16
    for (std::size_t k = 0; k < width * parts; ++k) {
      hn::Store(sums[k], Tag(), to[k / parts] + index * slice_rows + k % parts * lanes);
    }
  }
}

void product_on_slices(const SliceMatrix& matrix, Columns x, Columns y, SliceRange slices) {
  static_assert(pass_width == 2);
  (x.size() == 2 ? multiply_slices<2> : multiply_slices<1>)(matrix, x, y, slices);
}

void differences_on_slices(const SliceMatrix& matrix, const double* x, double* y,
                           SliceRange slices) {
  const View view(matrix, entries_of(matrix));
  for (std::size_t index = slices.begin; index < slices.end; ++index) {
    const auto first_row = static_cast<std::ptrdiff_t>(index * slice_rows);
    Lanes sums[parts];
    slice_sums(view, index, Differences{{{}, {x}}, first_row}, sums);
#pragma GCC unroll 8
    for (std::size_t k = 0; k < parts; ++k) hn::Store(sums[k], Tag(), y + first_row + k * lanes);
  }
}

/// The links and the inputs of column j, in `count` vectors from `row` on.
template <std::size_t count, class Real>
HWY_INLINE void add_up_vectors(const Term<Real>& term, std::size_t j, std::size_t row,
                               typename Vectors<Real>::Lanes* sums) {
  using V = Vectors<Real>;
  const typename V::Tag d;
#pragma GCC unroll 4
  for (std::size_t k = 0; k < count; ++k) sums[k] = hn::Zero(d);
  for (const auto& [values, column] : term.links[j]) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t i = row + k * V::lanes;
      sums[k] = hn::MulAdd(hn::Load(d, values + i), hn::Load(d, column + i), sums[k]);
    }
  }
#pragma GCC unroll 4
  for (std::size_t k = 0; k < count; ++k) sums[k] *= hn::Set(d, term.link_factor);
  for (const auto& [factor, columns] : term.inputs) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < count; ++k)
      sums[k] =
          hn::MulAdd(hn::Set(d, factor), hn::Load(d, columns[j] + row + k * V::lanes), sums[k]);
  }
}

template <std::size_t count, class Real>
HWY_INLINE void store_sums(const Term<Real>& term, std::size_t j, std::size_t row, Real* out) {
  using V = Vectors<Real>;
  typename V::Lanes sums[count];
  add_up_vectors<count>(term, j, row, sums);
#pragma GCC unroll 4
  for (std::size_t k = 0; k < count; ++k) hn::Store(sums[k], typename V::Tag(), out + k * V::lanes);
}

/// The same on some slices. `out` points to their first row.
template <class Real>
void add_up(const Term<Real>& term, std::size_t j, SliceRange slices, Real* out) {
  constexpr std::size_t width = Vectors<Real>::lanes;
  const std::size_t first = slices.begin * slice_rows;
  const std::size_t size = slices.end * slice_rows - first;
  std::size_t i = 0;
  for (; i + 4 * width <= size; i += 4 * width) store_sums<4>(term, j, first + i, out + i);
  for (; i < size; i += width) store_sums<1>(term, j, first + i, out + i);
}

/// If it is `plain`, a term with this one input in place of its inputs and links. The input's
/// columns point to the first row of the slices.
template <bool plain, class X>
HWY_NOINLINE void apply_slices(const Term<typename X::Real>& shared, const X current,
                               const X previous, const typename Term<typename X::Real>::Input input,
                               SliceRange slices) {
  const auto term = shared;
  constexpr std::size_t count = X::width * X::parts;
  const typename X::Tag d;
  const View matrix(*term.matrix, term.entries);
  const auto input_factor = hn::Set(d, input.factor);
  const auto previous_factor = hn::Set(d, term.previous_factor);
  const auto current_factor = hn::Set(d, term.current_factor);
  const auto product = hn::Set(d, term.product);
  const auto out = term.out;
  auto* const out_pairs = term.out_pairs;
  for (std::size_t index = slices.begin, i = 0; index < slices.end; ++index, i += slice_rows) {
    const std::size_t row = index * slice_rows;
    typename X::Lanes sums[count];
    typename X::Lanes rest[count];
    slice_sums(matrix, index, current, sums);
    if constexpr (plain) {
#pragma GCC unroll 16
      for (std::size_t k = 0; k < count; ++k)
        rest[k] = input_factor * hn::Load(d, input.columns[k / X::parts] + i + X::row_of(k));
    } else {
      add_up_vectors<X::parts>(term, 0, row, rest);
      if constexpr (X::width == 2) add_up_vectors<X::parts>(term, 1, row, rest + X::parts);
    }
    X::transpose(rest);
#pragma GCC unroll 16
    for (std::size_t k = 0; k < count; ++k) {
      rest[k] = hn::MulAdd(previous_factor, previous.load(row, k), rest[k]);
      rest[k] = hn::MulAdd(current_factor, current.load(row, k), rest[k]);
      sums[k] = hn::MulAdd(product, sums[k], rest[k]);
    }
#pragma GCC unroll 16
    for (std::size_t k = 0; k < count; ++k) {
      if constexpr (X::is_paired) {
        X::store(sums[k], out_pairs + 2 * row, k);
      } else {
        hn::Store(sums[k], d, out[k / X::parts] + row + X::row_of(k));
      }
    }
  }
}

/// Links and further inputs are best read beside the product, which hides the wait for them. But
/// where a slice is one vector, the loops over them cost more, and many slices share them
/// beforehand.
template <class X>
void apply_term_to(const Term<typename X::Real>& term, X current, X previous, SliceRange slices) {
  if (term.inputs.size() == 1 && term.links[0].empty() && term.links[1].empty()) {
    auto input = term.inputs[0];
    for (std::size_t j = 0; j < X::width; ++j) input.columns[j] += slices.begin * slice_rows;
    return apply_slices<true>(term, current, previous, input, slices);
  }
  if constexpr (X::parts > 1) return apply_slices<false>(term, current, previous, {}, slices);
  constexpr std::size_t batch = 64;
  HWY_ALIGN typename X::Real sums[X::width][batch * slice_rows];
  for (std::size_t first = slices.begin; first < slices.end; first += batch) {
    const SliceRange some{first, std::min(first + batch, slices.end)};
    for (std::size_t j = 0; j < X::width; ++j) add_up(term, j, some, sums[j]);
    apply_slices<true>(term, current, previous, {1, {sums[0], sums[X::width - 1]}}, some);
  }
}

template <class Real>
void term_on_slices(const Term<Real>& term, SliceRange slices) {
  const std::size_t begin = slices.begin * slice_rows;
  const std::size_t end = slices.end * slice_rows;
  if (term.matrix == nullptr) {
    for (std::size_t j = 0; j < term.width; ++j) add_up(term, j, slices, term.out[j] + begin);
    if (term.out_pairs != nullptr) pair_up(term.out[0], term.out[1], begin, end, term.out_pairs);
    return;
  }
  if (term.width == 1)
    return apply_term_to<Apart<Real, 1>>(term, {{}, term.current}, {{}, term.previous}, slices);
  if (term.current_pairs == nullptr)
    return apply_term_to<Apart<Real, 2>>(term, {{}, term.current}, {{}, term.previous}, slices);
  apply_term_to<Paired<Real>>(term, {{}, term.current_pairs}, {{}, term.previous_pairs}, slices);
  const auto [first, second] = term.out;
  const Real* const pairs = term.out_pairs;
  if (first == nullptr) return;
  for (std::size_t row = begin; row < end; ++row) {
    first[row] = pairs[2 * row];
    second[row] = pairs[2 * row + 1];
  }
}

void double_term(const Term<double>& term, SliceRange slices) { term_on_slices(term, slices); }
void float_term(const Term<float>& term, SliceRange slices) { term_on_slices(term, slices); }

double form_on_slices(const SliceMatrix& matrix, const double* weights, const double* x,
                      SliceRange slices) {
  const Tag d;
  const View view(matrix, entries_of(matrix));
  Lanes total = hn::Zero(d);
  for (std::size_t index = slices.begin; index < slices.end; ++index) {
    Lanes sums[parts];
    slice_sums(view, index, Apart<double, 1>{{}, {x}}, sums);
    const std::size_t row = index * slice_rows;
    const double* slice_weights = weights + row;
    double last_weights[slice_rows];
    if (row + slice_rows > matrix.rows()) {
      std::fill(std::copy(weights + row, weights + matrix.rows(), last_weights),
                std::end(last_weights), 0.0);
      slice_weights = last_weights;
    }
#pragma GCC unroll 8
    for (std::size_t k = 0; k < parts; ++k) {
      const Lanes weighted =
          hn::LoadU(d, slice_weights + k * lanes) * hn::Load(d, x + row + k * lanes);
      total = hn::MulAdd(weighted, sums[k], total);
    }
  }
  return hn::GetLane(hn::SumOfLanes(d, total));
}

}  // namespace ifrk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ifrk {

HWY_EXPORT(product_on_slices);
HWY_EXPORT(differences_on_slices);
HWY_EXPORT(double_term);
HWY_EXPORT(float_term);
HWY_EXPORT(form_on_slices);

void multiply(const SliceMatrix& matrix, Columns x, Columns y, SliceRange slices) {
  HWY_DYNAMIC_DISPATCH(product_on_slices)(matrix, x, y, slices);
}

void multiply_differences(const SliceMatrix& matrix, const double* x, double* y,
                          SliceRange slices) {
  HWY_DYNAMIC_DISPATCH(differences_on_slices)(matrix, x, y, slices);
}

void apply_term(const Term<double>& term, SliceRange slices) {
  HWY_DYNAMIC_DISPATCH(double_term)(term, slices);
}

void apply_term(const Term<float>& term, SliceRange slices) {
  HWY_DYNAMIC_DISPATCH(float_term)(term, slices);
}

double quadratic_form(const SliceMatrix& matrix, const double* weights, const double* x,
                      SliceRange slices) {
  return HWY_DYNAMIC_DISPATCH(form_on_slices)(matrix, weights, x, slices);
}

}  // namespace ifrk
#endif
