#include <algorithm>

#include "algebra/vector_operations.h"
#include "benchmark/tasks.h"
#include "formula/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "benchmark/machine.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ifrk::benchmark::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Independent chains of multiply-adds. Returns the number of operations.
double spin(double factor, double* result) {
  constexpr std::size_t chains = 12;
  constexpr std::size_t rounds = 20'000'000;
  const hn::ScalableTag<double> d;
  hn::Vec<decltype(d)> sums[chains];
  for (std::size_t k = 0; k < chains; ++k) sums[k] = hn::Set(d, k);
  const auto a = hn::Set(d, factor);
  for (std::size_t round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (auto& sum : sums) sum = hn::MulAdd(sum, a, a);
  }
  for (const auto& sum : sums) *result += hn::GetLane(sum);
  return 2.0 * chains * rounds * hn::Lanes(d);
}

}  // namespace ifrk::benchmark::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ifrk::benchmark {

HWY_EXPORT(spin);

Figures measure_machine() {
  constexpr std::size_t length = 40'000'000;
  Block vectors(length, 3);
  Figures best{{"bandwidth", 0}, {"peak", 0}};
  for (int repeat = 0; repeat < 5; ++repeat) {
    const double triad = seconds_of([&] {
      simd::combine(length, std::array{1.0, 2.0}, std::array{vectors[0], vectors[1]}, vectors[2]);
    });
    double operations = 0;
    const double chains =
        seconds_of([&] { operations = HWY_DYNAMIC_DISPATCH(spin)(0.5, vectors[0]); });
    best["bandwidth"] = std::max(best["bandwidth"], 3 * sizeof(double) * length / triad);
    best["peak"] = std::max(best["peak"], operations / chains);
  }
  return best;
}

}  // namespace ifrk::benchmark
#endif
