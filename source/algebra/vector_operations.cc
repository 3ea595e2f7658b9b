#include "algebra/vector_operations.h"

#include <algorithm>
#include <cmath>

#include "formula/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algebra/vector_operations.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ifrk::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::ScalableTag<double>;
using Single = hn::CappedTag<double, 1>;
constexpr std::size_t lanes = hn::MaxLanes(Wide());

/// Combines `count` whole vectors from place i on, and returns the place after them.
template <std::size_t count, class Tag>
HWY_INLINE std::size_t combine_at(Tag d, std::size_t i, Span<const double> factors,
                                  ConstColumns terms, double* out) {
  hn::Vec<Tag> sums[count];
#pragma GCC unroll 4
  for (auto& sum : sums) sum = hn::Zero(d);
  for (std::size_t j = 0; j < factors.size(); ++j) {
    const auto factor = hn::Set(d, factors[j]);
#pragma GCC unroll 4
    for (std::size_t k = 0; k < count; ++k) {
      sums[k] = hn::MulAdd(factor, hn::LoadU(d, terms[j] + i + k * hn::Lanes(d)), sums[k]);
    }
  }
#pragma GCC unroll 4
  for (std::size_t k = 0; k < count; ++k) hn::StoreU(sums[k], d, out + i + k * hn::Lanes(d));
  return i + count * hn::Lanes(d);
}

void combine_run(std::size_t size, Span<const double> factors, ConstColumns terms, double* out) {
  std::size_t i = 0;
  while (i + 4 * lanes <= size) i = combine_at<4>(Wide(), i, factors, terms, out);
  while (i < size) i = combine_at<1>(Single(), i, factors, terms, out);
}

void cayley_run(std::size_t size, const double* x, double* out) {
  const Wide d;
  const auto one = hn::Set(d, 1);
  std::size_t i = 0;
  for (; i + lanes <= size; i += lanes) {
    const auto values = hn::LoadU(d, x + i);
    hn::StoreU((one - values) / (one + values), d, out + i);
  }
  for (; i < size; ++i) out[i] = (1 - x[i]) / (1 + x[i]);
}

/// With y null, it is taken as one.
double weighted_run(std::size_t size, const double* weights, const double* x, const double* y) {
  const Wide d;
  // Several sums, since each addition waits for the one before.
  constexpr std::size_t count = 4;
  hn::Vec<Wide> sums[count];
#pragma GCC unroll 4
  for (auto& sum : sums) sum = hn::Zero(d);
  std::size_t i = 0;
  for (; i + count * lanes <= size; i += count * lanes) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < count; ++k) {
      auto term = hn::LoadU(d, x + i + k * lanes);
      if (y != nullptr) term *= hn::LoadU(d, y + i + k * lanes);
      sums[k] = hn::MulAdd(hn::LoadU(d, weights + i + k * lanes), term, sums[k]);
    }
  }
  double sum = hn::GetLane(hn::SumOfLanes(d, (sums[0] + sums[1]) + (sums[2] + sums[3])));
  for (; i < size; ++i) sum += weights[i] * x[i] * (y != nullptr ? y[i] : 1.0);
  return sum;
}

/// The range of x, or with `of_sizes` only the upper end of that of |x|.
template <bool of_sizes>
HWY_INLINE Interval range_of(std::size_t size, const double* x) {
  const Wide d;
  constexpr std::size_t count = 4;
  hn::Vec<Wide> least[count];
  hn::Vec<Wide> greatest[count];
  hn::Vec<Wide> zeros[count];  // 0 * x is NaN unless x is finite.
#pragma GCC unroll 4
  for (std::size_t k = 0; k < count; ++k) {
    least[k] = hn::Set(d, infinity);
    greatest[k] = hn::Set(d, -infinity);
    zeros[k] = hn::Zero(d);
  }
  std::size_t i = 0;
  for (; i + count * lanes <= size; i += count * lanes) {
#pragma GCC unroll 4
    for (std::size_t k = 0; k < count; ++k) {
      const auto values = hn::LoadU(d, x + i + k * lanes);
      if constexpr (!of_sizes) least[k] = hn::Min(least[k], values);
      greatest[k] = hn::Max(greatest[k], of_sizes ? hn::Abs(values) : values);
      zeros[k] = hn::MulAdd(values, hn::Zero(d), zeros[k]);
    }
  }
#pragma GCC unroll 4
  for (std::size_t k = 1; k < count; ++k) {
    least[0] = hn::Min(least[0], least[k]);
    greatest[0] = hn::Max(greatest[0], greatest[k]);
    zeros[0] += zeros[k];
  }
  Interval range{hn::GetLane(hn::MinOfLanes(d, least[0])),
                 hn::GetLane(hn::MaxOfLanes(d, greatest[0]))};
  double zero = hn::GetLane(hn::SumOfLanes(d, zeros[0]));
  for (; i < size; ++i) {
    range = {std::min(range.lower, x[i]), std::max(range.upper, of_sizes ? std::abs(x[i]) : x[i])};
    zero += 0 * x[i];
  }
  return zero == 0 ? range : Interval();
}

void range_of_run(std::size_t size, const double* x, Interval& range) {
  range = range_of<false>(size, x);
}

double largest_of_run(std::size_t size, const double* x) {
  return std::max(0.0, range_of<true>(size, x).upper);
}

}  // namespace ifrk::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ifrk::simd {

HWY_EXPORT(combine_run);
HWY_EXPORT(cayley_run);
HWY_EXPORT(weighted_run);
HWY_EXPORT(range_of_run);
HWY_EXPORT(largest_of_run);

void combine(std::size_t size, Span<const double> factors, ConstColumns terms, double* out) {
  HWY_DYNAMIC_DISPATCH(combine_run)(size, factors, terms, out);
}

void cayley_transform(std::size_t size, const double* x, double* out) {
  HWY_DYNAMIC_DISPATCH(cayley_run)(size, x, out);
}

double weighted_sum(std::size_t size, const double* weights, const double* x) {
  return HWY_DYNAMIC_DISPATCH(weighted_run)(size, weights, x, nullptr);
}

double weighted_dot(std::size_t size, const double* weights, const double* x, const double* y) {
  return HWY_DYNAMIC_DISPATCH(weighted_run)(size, weights, x, y);
}

Interval range(std::size_t size, const double* x) {
  Interval result;
  HWY_DYNAMIC_DISPATCH(range_of_run)(size, x, result);
  return result;
}

double largest(std::size_t size, const double* x) {
  return HWY_DYNAMIC_DISPATCH(largest_of_run)(size, x);
}

IFRK_WIDE void narrow(std::size_t size, double factor, const double* x, float* out) {
  for (std::size_t i = 0; i < size; ++i) out[i] = static_cast<float>(factor * x[i]);
}

IFRK_WIDE void widen(std::size_t size, double factor, const float* x, double* out) {
  for (std::size_t i = 0; i < size; ++i) out[i] = factor * x[i];
}

}  // namespace ifrk::simd
#endif
