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
  auto sums = hn::Zero(d);
  std::size_t i = 0;
  for (; i + lanes <= size; i += lanes) {
    auto term = hn::LoadU(d, x + i);
    if (y != nullptr) term *= hn::LoadU(d, y + i);
    sums += hn::LoadU(d, weights + i) * term;
  }
  double sum = hn::GetLane(hn::SumOfLanes(d, sums));
  for (; i < size; ++i) sum += weights[i] * x[i] * (y != nullptr ? y[i] : 1.0);
  return sum;
}

void range_of_run(std::size_t size, const double* x, Interval& range) {
  const Wide d;
  auto least = hn::Set(d, infinity);
  auto greatest = hn::Set(d, -infinity);
  auto zeros = hn::Zero(d);  // 0 * x is NaN unless x is finite.
  std::size_t i = 0;
  for (; i + lanes <= size; i += lanes) {
    const auto values = hn::LoadU(d, x + i);
    least = hn::Min(least, values);
    greatest = hn::Max(greatest, values);
    zeros = hn::Or(zeros, values * hn::Zero(d));
  }
  range = {hn::GetLane(hn::MinOfLanes(d, least)), hn::GetLane(hn::MaxOfLanes(d, greatest))};
  double zero = hn::GetLane(hn::SumOfLanes(d, zeros));
  for (; i < size; ++i) {
    range = {std::min(range.lower, x[i]), std::max(range.upper, x[i])};
    zero += 0 * x[i];
  }
  if (zero != 0) range = {};
}

}  // namespace ifrk::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ifrk::simd {

HWY_EXPORT(combine_run);
HWY_EXPORT(cayley_run);
HWY_EXPORT(weighted_run);
HWY_EXPORT(range_of_run);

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

}  // namespace ifrk::simd
#endif
