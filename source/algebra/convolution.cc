#include "algebra/convolution.h"

#include <algorithm>

#include "algebra/layout.h"
#include "formula/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algebra/convolution.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ifrk::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, slice_rows>;
using Lanes = hn::Vec<Tag>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());
constexpr std::size_t results = convolution_lines;

/// sums[m] += weights[k * stride] * load(m + k), for `taps` values of k from `first` on.
template <std::size_t taps, class Load>
HWY_INLINE void add_taps(Lanes* sums, const double* weights, std::size_t stride, std::size_t first,
                         const Load& load) {
  Lanes factors[taps];
#pragma GCC unroll 4
  for (std::size_t k = 0; k < taps; ++k) factors[k] = hn::Set(Tag(), weights[(first + k) * stride]);
#pragma GCC unroll 12
  for (std::size_t source = 0; source + 1 < results + taps; ++source) {
    const Lanes values = hn::LoadU(Tag(), load(first + source));
#pragma GCC unroll 4
    for (std::size_t k = 0; k < taps; ++k) {
      if (k <= source && source - k < results)
        sums[source - k] = hn::MulAdd(factors[k], values, sums[source - k]);
    }
  }
}

template <class Load>
HWY_INLINE void add_all_taps(Lanes* sums, const double* weights, std::size_t stride,
                             std::size_t count, const Load& load) {
  std::size_t first = 0;
  for (; first + 4 <= count; first += 4) add_taps<4>(sums, weights, stride, first, load);
  if (count - first == 3) add_taps<3>(sums, weights, stride, first, load);
  if (count - first == 2) add_taps<2>(sums, weights, stride, first, load);
  if (count - first == 1) add_taps<1>(sums, weights, stride, first, load);
}

// Taps that are a whole vector apart share their loads.
void along(Span<const double> weights, const double* in, std::size_t size, double* out) {
  for (std::size_t i = 0; i < size; i += results * lanes) {
    Lanes sums[results];
#pragma GCC unroll 8
    for (Lanes& sum : sums) sum = hn::Zero(Tag());
    for (std::size_t shift = 0; shift < std::min(lanes, weights.size()); ++shift) {
      add_all_taps(sums, &weights[shift], lanes, (weights.size() - shift + lanes - 1) / lanes,
                   [&](std::size_t m) { return in + i + shift + m * lanes; });
    }
#pragma GCC unroll 8
    for (std::size_t m = 0; m < results; ++m) {
      if (i + m * lanes < size) hn::StoreU(sums[m], Tag(), out + i + m * lanes);
    }
  }
}

void across(Span<const double> weights, const double* const* in, std::size_t size, Columns out) {
  for (std::size_t i = 0; i < size; i += lanes) {
    Lanes sums[results];
#pragma GCC unroll 8
    for (Lanes& sum : sums) sum = hn::Zero(Tag());
    add_all_taps(sums, weights.data(), 1, weights.size(), [&](std::size_t m) { return in[m] + i; });
    if (i + lanes <= size && out.size() == results) {
#pragma GCC unroll 8
      for (std::size_t m = 0; m < results; ++m) hn::StoreU(sums[m], Tag(), out[m] + i);
      continue;
    }
    double edge[results][lanes];
#pragma GCC unroll 8
    for (std::size_t m = 0; m < results; ++m) hn::StoreU(sums[m], Tag(), edge[m]);
    for (std::size_t m = 0; m < out.size(); ++m)
      std::copy_n(edge[m], std::min(lanes, size - i), out[m] + i);
  }
}

}  // namespace ifrk::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ifrk::simd {

HWY_EXPORT(along);
HWY_EXPORT(across);

void convolve_along(Span<const double> weights, const double* in, std::size_t size, double* out) {
  HWY_DYNAMIC_DISPATCH(along)(weights, in, size, out);
}

void convolve_across(Span<const double> weights, const double* const* in, std::size_t size,
                     Columns out) {
  HWY_DYNAMIC_DISPATCH(across)(weights, in, size, out);
}

}  // namespace ifrk::simd
#endif
