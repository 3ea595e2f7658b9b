#include "algebra/slice_product.h"

#include <algorithm>
#include <type_traits>

#include "formula/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algebra/slice_product.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ifrk::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, slice_rows>;
using Lanes = hn::Vec<Tag>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());
/// The vectors in a slice.
constexpr std::size_t parts = slice_rows / lanes;

/// The matrix by bare pointers, which the compiler keeps in registers across stores.
struct View {
  explicit View(const SliceMatrix& matrix)
      : slices(matrix.slices().data()),
        slots(matrix.slots().data()),
        offsets(matrix.offsets().data()) {}

  const SliceMatrix::Slice* slices;
  const SliceMatrix::Slot* slots;
  const std::int32_t* offsets;
};

using Spread = SliceMatrix::Spread;

/// The lanes from `first` on, by single loads, which on most processors beat the instruction for
/// it.
template <class D>
HWY_INLINE hn::Vec<D> gather(D d, const double* x, const Spread& spread, std::size_t first) {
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
template <std::size_t width_>
struct Apart {
  static constexpr std::size_t width = width_;
  std::array<const double*, pass_width> columns;

  HWY_INLINE Lanes load(std::ptrdiff_t row, std::size_t k) const {
    return hn::LoadU(Tag(), columns[k / parts] + row + k % parts * lanes);
  }
  HWY_INLINE Lanes load(std::ptrdiff_t base, const Spread& spread, std::size_t k) const {
    return gather(Tag(), columns[k / parts] + base, spread, k % parts * lanes);
  }
  /// The entries that multiply vector k.
  HWY_INLINE static Lanes entries(const SliceMatrix::Slot& slot, std::size_t k) {
    return hn::Load(Tag(), slot.values.data() + k % parts * lanes);
  }
  HWY_INLINE static void transpose(Lanes* /*slice*/) {}
};

#if HWY_TARGET != HWY_SCALAR
/// The pairs of every second lane.
template <class D>
HWY_INLINE hn::Vec<D> gather_pairs(D d, const double* pairs, const Spread& spread,
                                   std::size_t first) {
  if constexpr (hn::MaxLanes(D()) == 2) {
    return hn::LoadU(d, pairs + spread.of<2>(first));
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, gather_pairs(half, pairs, spread, first + hn::MaxLanes(half)),
                       gather_pairs(half, pairs, spread, first));
  }
}

template <class D>
HWY_INLINE void scatter_pairs(hn::Vec<D> values, D d, double* pairs) {
  if constexpr (hn::MaxLanes(D()) == 2) {
    hn::StoreU(values, d, pairs);
  } else {
    const hn::Half<D> half;
    scatter_pairs(hn::LowerHalf(half, values), half, pairs);
    scatter_pairs(hn::UpperHalf(half, values), half, pairs + hn::MaxLanes(D()));
  }
}
#endif

/// Two columns paired up. The first `parts` vectors of a slice hold the pairs of its even rows and
/// the others those of the odd ones, which no shuffle across lanes is needed for. Scalars stay
/// apart.
struct Paired {
  static constexpr std::size_t width = 2;
  const double* pairs;

  HWY_INLINE Lanes load(std::ptrdiff_t row, std::size_t k) const {
    constexpr Spread consecutive = Spread::consecutive();
    return load(row, consecutive, k);
  }
#if HWY_TARGET == HWY_SCALAR
  HWY_INLINE Lanes load(std::ptrdiff_t base, const Spread& spread, std::size_t k) const {
    return hn::Set(Tag(), pairs[2 * base + spread.of<2>(k % parts) + k / parts]);
  }
  HWY_INLINE static void store(Lanes values, double* to, std::size_t k) {
    hn::Store(values, Tag(), to + 2 * (k % parts) + k / parts);
  }
  HWY_INLINE static Lanes entries(const SliceMatrix::Slot& slot, std::size_t k) {
    return Apart<2>::entries(slot, k);
  }
  HWY_INLINE static void transpose(Lanes* /*slice*/) {}
#else
  HWY_INLINE Lanes load(std::ptrdiff_t base, const Spread& spread, std::size_t k) const {
    return gather_pairs(Tag(), pairs + 2 * base, spread, k % parts * lanes + k / parts);
  }
  HWY_INLINE static void store(Lanes values, double* to, std::size_t k) {
    scatter_pairs(values, Tag(), to + 2 * (k % parts * lanes + k / parts));
  }
  HWY_INLINE static Lanes entries(const SliceMatrix::Slot& slot, std::size_t k) {
    const Lanes part = Apart<2>::entries(slot, k);
    return k < parts ? hn::InterleaveLower(Tag(), part, part)
                     : hn::InterleaveUpper(Tag(), part, part);
  }
  /// Turns a slice of two columns apart into pairs, and back.
  HWY_INLINE static void transpose(Lanes* slice) {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < parts; ++k) {
      const Lanes even = hn::InterleaveLower(Tag(), slice[k], slice[parts + k]);
      slice[parts + k] = hn::InterleaveUpper(Tag(), slice[k], slice[parts + k]);
      slice[k] = even;
    }
  }
#endif
};

/// One column, less its value in the row that reads it.
struct Differences : Apart<1> {
  std::ptrdiff_t first_row;

  HWY_INLINE Lanes load(std::ptrdiff_t row, std::size_t k) const {
    return Apart::load(row, k) - Apart::load(first_row, k);
  }
  HWY_INLINE Lanes load(std::ptrdiff_t base, const Spread& spread, std::size_t k) const {
    return Apart::load(base, spread, k) - Apart::load(first_row, k);
  }
};

/// sums = L x on one slice, to the same bits whether x is Apart or Paired.
template <class X>
HWY_INLINE void slice_sums(const View& matrix, std::size_t index, const X& x, Lanes* sums) {
  const SliceMatrix::Slice slice = matrix.slices[index];
  const SliceMatrix::Slot* slot = matrix.slots + slice.first_slot;
  const std::int32_t* offset = matrix.offsets + slice.first_offset;
  const auto first_row = static_cast<std::ptrdiff_t>(index * slice_rows);
#pragma GCC unroll 16
  for (std::size_t k = 0; k < X::width * parts; ++k) sums[k] = hn::Zero(Tag());
  for (const auto* end = slot + slice.diagonals; slot != end; ++slot, ++offset) {
#pragma GCC unroll 16
    for (std::size_t k = 0; k < X::width * parts; ++k)
      sums[k] = hn::MulAdd(X::entries(*slot, k), x.load(first_row + *offset, k), sums[k]);
  }
  for (const auto* end = slot + slice.gathers; slot != end;) {
    const std::ptrdiff_t base = first_row + *offset++;
    for (const auto* run_end = slot + *offset++; slot != run_end; ++slot, offset += Spread::size) {
#pragma GCC unroll 16
      for (std::size_t k = 0; k < X::width * parts; ++k)
        sums[k] = hn::MulAdd(X::entries(*slot, k), x.load(base, Spread(offset), k), sums[k]);
    }
  }
}

template <std::size_t width>
void multiply_slices(const View matrix, Columns x, Columns y, SliceRange slices) {
  const Tag d;
  Apart<width> from{};
  std::array<double*, width> to;
  std::copy_n(x.begin(), width, from.columns.begin());
  std::copy_n(y.begin(), width, to.begin());
  for (std::size_t index = slices.begin; index < slices.end; ++index) {
    Lanes sums[width * parts];
    slice_sums(matrix, index, from, sums);
#pragma GCC unroll 16
    for (std::size_t k = 0; k < width * parts; ++k) {
      hn::Store(sums[k], d, to[k / parts] + index * slice_rows + k % parts * lanes);
    }
  }
}

void product_on_slices(const SliceMatrix& matrix, Columns x, Columns y, SliceRange slices) {
  static_assert(pass_width == 2);
  (x.size() == 2 ? multiply_slices<2> : multiply_slices<1>)(View(matrix), x, y, slices);
}

void differences_on_slices(const SliceMatrix& matrix, const double* x, double* y,
                           SliceRange slices) {
  const View view(matrix);
  for (std::size_t index = slices.begin; index < slices.end; ++index) {
    const auto first_row = static_cast<std::ptrdiff_t>(index * slice_rows);
    Lanes sums[parts];
    slice_sums(view, index, Differences{{{x}}, first_row}, sums);
#pragma GCC unroll 8
    for (std::size_t k = 0; k < parts; ++k) hn::Store(sums[k], Tag(), y + first_row + k * lanes);
  }
}

/// A plain term has one input and no couplings.
template <class X, bool plain>
void apply_slices(const Term& shared, const X current, const X previous, SliceRange slices) {
  constexpr std::size_t width = X::width;
  const Tag d;
  const Term term = shared;
  const View matrix(*term.matrix);
  const Term::Input first = term.inputs[0];
  for (std::size_t index = slices.begin; index < slices.end; ++index) {
    Lanes sums[width * parts];
    Lanes rest[width * parts];
    slice_sums(matrix, index, current, sums);
    const auto row = [&](std::size_t k) HWY_ATTR { return index * slice_rows + k % parts * lanes; };
#pragma GCC unroll 16
    for (std::size_t k = 0; k < width * parts; ++k) {
      rest[k] = hn::Set(d, first.factor) * hn::Load(d, first.columns[k / parts] + row(k));
    }
    if constexpr (!plain) {
      for (const Term::Input* input = term.inputs.begin() + 1; input != term.inputs.end();
           ++input) {
#pragma GCC unroll 16
        for (std::size_t k = 0; k < width * parts; ++k) {
          rest[k] = hn::MulAdd(hn::Set(d, input->factor),
                               hn::Load(d, input->columns[k / parts] + row(k)), rest[k]);
        }
      }
      X::transpose(sums);
#pragma GCC unroll 2
      for (std::size_t j = 0; j < width; ++j) {
        for (const Term::Link& link : term.links[j]) {
#pragma GCC unroll 8
          for (std::size_t k = j * parts; k < (j + 1) * parts; ++k) {
            sums[k] = hn::MulAdd(hn::Load(d, link.values + row(k)),
                                 hn::Load(d, link.column + row(k)), sums[k]);
          }
        }
      }
      X::transpose(sums);
    }
    X::transpose(rest);
#pragma GCC unroll 16
    for (std::size_t k = 0; k < width * parts; ++k) {
      rest[k] = hn::MulAdd(hn::Set(d, term.previous_factor), previous.load(row(0), k), rest[k]);
      rest[k] = hn::MulAdd(hn::Set(d, term.current_factor), current.load(row(0), k), rest[k]);
      sums[k] = hn::MulAdd(hn::Set(d, term.product), sums[k], rest[k]);
    }
    if constexpr (std::is_same_v<X, Paired>) {
#pragma GCC unroll 16
      for (std::size_t k = 0; k < width * parts; ++k)
        X::store(sums[k], term.out_pairs + 2 * row(0), k);
      if (term.out[0] == nullptr) continue;
    }
    X::transpose(sums);
#pragma GCC unroll 16
    for (std::size_t k = 0; k < width * parts; ++k)
      hn::Store(sums[k], d, term.out[k / parts] + row(k));
  }
}

template <class X>
void apply_term_to(const Term& term, X current, X previous, SliceRange slices) {
  const bool plain = term.inputs.size() == 1 && term.links[0].empty() && term.links[1].empty();
  (plain ? apply_slices<X, true> : apply_slices<X, false>)(term, current, previous, slices);
}

void add_inputs(const Term& term, SliceRange slices) {
  const Tag d;
  for (std::size_t j = 0; j < term.width; ++j) {
    double* const out = term.out[j];
    for (std::size_t row = slices.begin * slice_rows; row < slices.end * slice_rows; row += lanes) {
      Lanes sum = hn::Zero(d);
      for (const Term::Input& input : term.inputs) {
        sum = hn::MulAdd(hn::Set(d, input.factor), hn::Load(d, input.columns[j] + row), sum);
      }
      hn::Store(sum, d, out + row);
    }
  }
  if (term.out_pairs != nullptr)
    pair_up({term.out.data(), 2}, slices.begin * slice_rows, slices.end * slice_rows,
            term.out_pairs);
}

void term_on_slices(const Term& term, SliceRange slices) {
  if (term.matrix == nullptr) return add_inputs(term, slices);
  if (term.current_pairs != nullptr)
    return apply_term_to<Paired>(term, {term.current_pairs}, {term.previous_pairs}, slices);
  if (term.width == 2)
    return apply_term_to<Apart<2>>(term, {term.current}, {term.previous}, slices);
  apply_term_to<Apart<1>>(term, {term.current}, {term.previous}, slices);
}

double form_on_slices(const SliceMatrix& matrix, const double* weights, const double* x,
                      SliceRange slices) {
  const Tag d;
  const View view(matrix);
  Lanes total = hn::Zero(d);
  for (std::size_t index = slices.begin; index < slices.end; ++index) {
    Lanes sums[parts];
    slice_sums(view, index, Apart<1>{{x}}, sums);
    const std::size_t row = index * slice_rows;
    const double* slice_weights = weights + row;
    double last_weights[slice_rows];
    if (row + slice_rows > matrix.rows()) {
      std::fill(std::copy(weights + row, weights + matrix.rows(), last_weights),
                std::end(last_weights), 0.0);
      slice_weights = last_weights;
    }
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
HWY_EXPORT(term_on_slices);
HWY_EXPORT(form_on_slices);

void pair_up(ConstColumns columns, std::size_t begin, std::size_t end, double* pairs) {
  for (std::size_t row = begin; row < end; ++row) {
    pairs[2 * row] = columns[0][row];
    pairs[2 * row + 1] = columns[1][row];
  }
}

void multiply(const SliceMatrix& matrix, Columns x, Columns y, SliceRange slices) {
  HWY_DYNAMIC_DISPATCH(product_on_slices)(matrix, x, y, slices);
}

void multiply_differences(const SliceMatrix& matrix, const double* x, double* y,
                          SliceRange slices) {
  HWY_DYNAMIC_DISPATCH(differences_on_slices)(matrix, x, y, slices);
}

void apply_term(const Term& term, SliceRange slices) {
  HWY_DYNAMIC_DISPATCH(term_on_slices)(term, slices);
}

double quadratic_form(const SliceMatrix& matrix, const double* weights, const double* x,
                      SliceRange slices) {
  return HWY_DYNAMIC_DISPATCH(form_on_slices)(matrix, weights, x, slices);
}

}  // namespace ifrk
#endif
