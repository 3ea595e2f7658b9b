#include "formula/elementary.h"

#include <algorithm>
#include <cmath>

#include "formula/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formula/elementary.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ifrk::simd::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#undef IFRK_ELEMENTARY
#undef IFRK_SLEEF
#if HWY_TARGET == HWY_AVX3
#define IFRK_SLEEF(name, ulp) Sleef_##name##d8_##ulp##avx512f
#elif HWY_TARGET == HWY_AVX2
#define IFRK_SLEEF(name, ulp) Sleef_##name##d4_##ulp##avx2
#endif

#ifdef IFRK_SLEEF
using Lanes = hn::Vec<hn::ScalableTag<double>>;
using Raw = decltype(Lanes::raw);

template <Raw (*function)(Raw)>
void map(std::size_t size, const double* x, double* out) {
  const hn::ScalableTag<double> d;
  constexpr std::size_t lanes = hn::MaxLanes(d);
  // SLEEF loads the constants for special arguments under a mask. While their page has never been
  // read, each such load takes a slow path, even with an empty mask: log was 50 times slower.
  [[maybe_unused]] static const bool paged_in = [&]() HWY_ATTR {
    for (const double special : {0.0, -1.0, 1e-310, 1e300, -HUGE_VAL, HUGE_VAL, std::nan("")}) {
      function(hn::Set(d, special).raw);
    }
    return true;
  }();
  std::size_t i = 0;
  for (; i + lanes <= size; i += lanes) {
    hn::StoreU(Lanes{function(hn::LoadU(d, x + i).raw)}, d, out + i);
  }
  if (i == size) return;
  double rest[lanes] = {};
  std::copy(x + i, x + size, rest);
  hn::StoreU(Lanes{function(hn::LoadU(d, rest).raw)}, d, rest);
  std::copy_n(rest, size - i, out + i);
}

// sleef.h declares its wide functions only if the whole file is compiled for them.
#define IFRK_ELEMENTARY(name, ulp)                                 \
  extern "C" Raw IFRK_SLEEF(name, ulp)(Raw);                       \
  void name##_of(std::size_t size, const double* x, double* out) { \
    map<IFRK_SLEEF(name, ulp)>(size, x, out);                      \
  }
#else
#define IFRK_ELEMENTARY(name, ulp)                                   \
  void name##_of(std::size_t size, const double* x, double* out) {   \
    for (std::size_t i = 0; i < size; ++i) out[i] = std::name(x[i]); \
  }
#endif

IFRK_ELEMENTARY(log, u35)
IFRK_ELEMENTARY(exp, u10)
IFRK_ELEMENTARY(expm1, u10)
IFRK_ELEMENTARY(log1p, u10)
IFRK_ELEMENTARY(sin, u10)
IFRK_ELEMENTARY(cos, u10)
IFRK_ELEMENTARY(tanh, u10)

}  // namespace ifrk::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ifrk::simd {

#define IFRK_DISPATCHED(name)                                 \
  HWY_EXPORT(name##_of);                                      \
  void name(std::size_t size, const double* x, double* out) { \
    HWY_DYNAMIC_DISPATCH(name##_of)(size, x, out);            \
  }

IFRK_DISPATCHED(log)
IFRK_DISPATCHED(exp)
IFRK_DISPATCHED(expm1)
IFRK_DISPATCHED(log1p)
IFRK_DISPATCHED(sin)
IFRK_DISPATCHED(cos)
IFRK_DISPATCHED(tanh)

}  // namespace ifrk::simd
#endif
