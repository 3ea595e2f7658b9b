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

/// sums = L x on one slice. sums[k] is part k % parts of column k / parts.
template <std::size_t width>
HWY_INLINE void slice_sums(const View& matrix, std::size_t index, double* const* x, Lanes* sums) {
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
  for (const auto* end = slot + slice.gathers; slot != end; ++slot, offset += slice_rows) {
#pragma GCC unroll 16
    for (std::size_t k = 0; k < width * parts; ++k) {
      const std::size_t lane = k % parts * lanes;
      sums[k] = hn::MulAdd(hn::Load(d, slot->values.data() + lane),
                           gather(d, place(k), offset + lane), sums[k]);
    }
  }
}

template <std::size_t width, bool recurrence>
void apply_slices(const View matrix, const Term& shared, std::size_t begin, std::size_t end) {
  const Tag d;
  const Term term = shared;
  for (std::size_t index = begin; index < end; ++index) {
    Lanes sums[width * parts];
    slice_sums<width>(matrix, index, term.current.data(), sums);
#pragma GCC unroll 16
    for (std::size_t k = 0; k < width * parts; ++k) {
      const std::size_t j = k / parts;
      const std::size_t row = index * slice_rows + k % parts * lanes;
      if constexpr (recurrence) {
        Lanes rest = hn::Set(d, term.input_factor) * hn::Load(d, term.input[j] + row);
        rest =
            hn::MulAdd(hn::Set(d, term.previous_factor), hn::Load(d, term.previous[j] + row), rest);
        rest =
            hn::MulAdd(hn::Set(d, term.current_factor), hn::Load(d, term.current[j] + row), rest);
        sums[k] = hn::MulAdd(hn::Set(d, term.product), sums[k], rest);
      }
      hn::Store(sums[k], d, term.out[j] + row);
    }
  }
}

void term_on_slices(const SliceMatrix& matrix, const Term& term, std::size_t begin,
                    std::size_t end) {
  static_assert(pass_width == 2);
  const bool recurrence = term.input[0] != nullptr;
  const auto apply = term.width == 2
                         ? (recurrence ? apply_slices<2, true> : apply_slices<2, false>)
                         : (recurrence ? apply_slices<1, true> : apply_slices<1, false>);
  apply(View(matrix), term, begin, end);
}

double form_on_slices(const SliceMatrix& matrix, const double* weights, const double* x,
                      std::size_t begin, std::size_t end) {
  const Tag d;
  const View view(matrix);
  double* const column = const_cast<double*>(x);
  Lanes total = hn::Zero(d);
  for (std::size_t index = begin; index < end; ++index) {
    Lanes sums[parts];
    slice_sums<1>(view, index, &column, sums);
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

HWY_EXPORT(term_on_slices);
HWY_EXPORT(form_on_slices);

void apply_term(const SliceMatrix& matrix, const Term& term, std::size_t begin, std::size_t end) {
  HWY_DYNAMIC_DISPATCH(term_on_slices)(matrix, term, begin, end);
}

double quadratic_form(const SliceMatrix& matrix, const double* weights, const double* x,
                      std::size_t begin, std::size_t end) {
  return HWY_DYNAMIC_DISPATCH(form_on_slices)(matrix, weights, x, begin, end);
}

}  // namespace ifrk
#endif
