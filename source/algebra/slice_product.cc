#include "algebra/slice_product.h"

#include <algorithm>
#include <vector>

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

/// By single loads, which on most processors beat the instruction for it.
template <class D>
HWY_INLINE hn::Vec<D> gather(D d, const double* x, const std::int32_t* offsets) {
  if constexpr (hn::MaxLanes(D()) == 1) {
    return hn::Set(d, x[offsets[0]]);
#if HWY_TARGET != HWY_SCALAR
  } else if constexpr (hn::MaxLanes(D()) == 2) {
    return hn::InterleaveLower(d, hn::Set(d, x[offsets[0]]), hn::Set(d, x[offsets[1]]));
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, gather(half, x, offsets + hn::MaxLanes(half)), gather(half, x, offsets));
#endif
  }
}

/// Two columns side by side, from row `first` on, so that one load gathers from both.
struct Pairs {
  const double* values = nullptr;
  std::size_t first = 0;
};

#if HWY_TARGET != HWY_SCALAR
/// The pairs at every second offset.
template <class D>
HWY_INLINE hn::Vec<D> gather_pairs(D d, const double* pairs, const std::int32_t* offsets) {
  if constexpr (hn::MaxLanes(D()) == 2) {
    return hn::LoadU(d, pairs + 2 * std::ptrdiff_t{*offsets});
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, gather_pairs(half, pairs, offsets + hn::MaxLanes(half)),
                       gather_pairs(half, pairs, offsets));
  }
}

/// Turns the sums of two columns into pairs for the even rows and pairs for the odd ones, and back.
HWY_INLINE void transpose(Lanes* sums) {
#pragma GCC unroll 8
  for (std::size_t k = 0; k < parts; ++k) {
    const Lanes even = hn::InterleaveLower(Tag(), sums[k], sums[parts + k]);
    sums[parts + k] = hn::InterleaveUpper(Tag(), sums[k], sums[parts + k]);
    sums[k] = even;
  }
}

HWY_INLINE void add_paired_gathers(const SliceMatrix::Slot* slot, std::size_t count,
                                   const std::int32_t* offset, const double* pairs, Lanes* sums) {
  const Tag d;
  transpose(sums);
  for (const auto* end = slot + count; slot != end; ++slot, offset += slice_rows) {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < parts; ++k) {
      const Lanes values = hn::Load(d, slot->values.data() + k * lanes);
      sums[k] = hn::MulAdd(hn::InterleaveLower(d, values, values),
                           gather_pairs(d, pairs, offset + k * lanes), sums[k]);
      sums[parts + k] = hn::MulAdd(hn::InterleaveUpper(d, values, values),
                                   gather_pairs(d, pairs, offset + k * lanes + 1), sums[parts + k]);
    }
  }
  transpose(sums);
}
#endif

/// Copies what the slices gather into this thread's buffer, if they gather each row often enough.
Pairs pair_up(const Term& term, SliceRange slices) {
  if (lanes == 1 || term.width != 2) return {};
  const SliceMatrix::Window window = term.matrix->window(slices);
  const std::size_t count = window.end - window.begin;
  if (slice_rows * window.gathers <= 2 * count) return {};
  thread_local std::vector<double> buffer;
  if (buffer.size() < 2 * count) buffer.resize(2 * count);
  double* pairs = buffer.data();
  const Tag d;
  for (std::size_t row = 0; row < count; row += lanes) {
    hn::StoreInterleaved2(hn::Load(d, term.current[0] + window.begin + row),
                          hn::Load(d, term.current[1] + window.begin + row), d, pairs + 2 * row);
  }
  return {pairs, window.begin};
}

/// sums = L x on one slice, to the same bits with `pairs` and without. sums[k] is part k % parts of
/// column k / parts.
template <std::size_t width, bool paired = false>
HWY_INLINE void slice_sums(const View& matrix, std::size_t index, const double* const* x,
                           Lanes* sums, [[maybe_unused]] Pairs pairs = {}) {
  const Tag d;
  const SliceMatrix::Slice slice = matrix.slices[index];
  const SliceMatrix::Slot* slot = matrix.slots + slice.first_slot;
  const std::int32_t* offset = matrix.offsets + slice.first_offset;
  const auto place = [&](std::size_t k) HWY_ATTR { return x[k / parts] + index * slice_rows; };
#pragma GCC unroll 16
  for (std::size_t k = 0; k < width * parts; ++k) sums[k] = hn::Zero(d);
  for (const auto* end = slot + slice.diagonals; slot != end; ++slot, ++offset) {
#pragma GCC unroll 16
    for (std::size_t k = 0; k < width * parts; ++k) {
      const std::size_t lane = k % parts * lanes;
      sums[k] = hn::MulAdd(hn::Load(d, slot->values.data() + lane),
                           hn::LoadU(d, place(k) + *offset + lane), sums[k]);
    }
  }
#if HWY_TARGET != HWY_SCALAR
  if constexpr (paired) {
    return add_paired_gathers(slot, slice.gathers, offset,
                              pairs.values + 2 * (index * slice_rows - pairs.first), sums);
  }
#endif
  for (const auto* end = slot + slice.gathers; slot != end; ++slot, offset += slice_rows) {
#pragma GCC unroll 16
    for (std::size_t k = 0; k < width * parts; ++k) {
      const std::size_t lane = k % parts * lanes;
      sums[k] = hn::MulAdd(hn::Load(d, slot->values.data() + lane),
                           gather(d, place(k), offset + lane), sums[k]);
    }
  }
}

template <std::size_t width>
void multiply_slices(const View matrix, Columns x, Columns y, SliceRange slices) {
  const Tag d;
  std::array<const double*, width> from;
  std::array<double*, width> to;
  std::copy_n(x.begin(), width, from.begin());
  std::copy_n(y.begin(), width, to.begin());
  for (std::size_t index = slices.begin; index < slices.end; ++index) {
    Lanes sums[width * parts];
    slice_sums<width>(matrix, index, from.data(), sums);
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

/// A plain term has one input and no couplings.
template <std::size_t width, bool plain, bool paired = false>
void apply_slices(const View matrix, const Term& shared, SliceRange slices, Pairs pairs) {
  const Tag d;
  const Term term = shared;
  const Term::Input first = term.inputs[0];
  for (std::size_t index = slices.begin; index < slices.end; ++index) {
    Lanes sums[width * parts];
    Lanes rest[width * parts];
    slice_sums<width, paired>(matrix, index, term.current.data(), sums, pairs);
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
    }
#pragma GCC unroll 16
    for (std::size_t k = 0; k < width * parts; ++k) {
      const std::size_t j = k / parts;
      Lanes sum = hn::MulAdd(hn::Set(d, term.previous_factor),
                             hn::Load(d, term.previous[j] + row(k)), rest[k]);
      sum = hn::MulAdd(hn::Set(d, term.current_factor), hn::Load(d, term.current[j] + row(k)), sum);
      hn::Store(hn::MulAdd(hn::Set(d, term.product), sums[k], sum), d, term.out[j] + row(k));
    }
  }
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
}

void term_on_slices(const Term& term, SliceRange slices) {
  if (term.matrix == nullptr) return add_inputs(term, slices);
  const bool plain = term.inputs.size() == 1 && term.links[0].empty() && term.links[1].empty();
  const Pairs pairs = pair_up(term, slices);
  auto apply = term.width == 2 ? (plain ? apply_slices<2, true> : apply_slices<2, false>)
                               : (plain ? apply_slices<1, true> : apply_slices<1, false>);
  if (pairs.values != nullptr)
    apply = plain ? apply_slices<2, true, true> : apply_slices<2, false, true>;
  apply(View(*term.matrix), term, slices, pairs);
}

double form_on_slices(const SliceMatrix& matrix, const double* weights, const double* x,
                      SliceRange slices) {
  const Tag d;
  const View view(matrix);
  Lanes total = hn::Zero(d);
  for (std::size_t index = slices.begin; index < slices.end; ++index) {
    Lanes sums[parts];
    slice_sums<1>(view, index, &x, sums);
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
HWY_EXPORT(term_on_slices);
HWY_EXPORT(form_on_slices);

void multiply(const SliceMatrix& matrix, Columns x, Columns y, SliceRange slices) {
  HWY_DYNAMIC_DISPATCH(product_on_slices)(matrix, x, y, slices);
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
