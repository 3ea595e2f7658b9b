#include "algebra/patches.h"
#include "algebra/slice_product.h"
#include "algebra/sparse_kernel.h"
#include "algebra/vector_operations.h"
#include "benchmark/tasks.h"

namespace ifrk::benchmark {

// Each stage is one pass: a patch's product, reaction and two sums meet in the cache.
double integrate_by_rk4(const Problem& problem, double end, int steps, double* u) {
  const LinearOperator& op = problem.system.op();
  Block work = op.make_block(4);
  double* const total = work[2];
  double* const slope = work[3];
  const double tau = end / steps;
  const auto stage = [&](double* from, double weight, const double* sum, double* new_sum,
                         double reach, double* next) {
    for_each_patch(op.size(), [&](std::size_t, std::size_t first, std::size_t size) {
      multiply(op.kernel().matrix(), {&from, 1}, {&slope, 1},
               {first / slice_rows, padded(first + size) / slice_rows});
      double f[patch_size];
      problem.system.terms[0].reaction->evaluate({size}, std::array{from + first},
                                                 std::array{&f[0]});
      const auto advance = [&](const double* start, double by, double* to) {
        simd::combine(size, std::array{1.0, by, by},
                      std::array<const double*, 3>{start + first, slope + first, f}, to + first);
      };
      if (next != nullptr) advance(u, reach * tau, next);
      advance(sum, weight * tau, new_sum);
    });
  };
  return seconds_of([&] {
    for (int step = 0; step < steps; ++step) {
      stage(u, 1.0 / 6, u, total, 0.5, work[0]);
      stage(work[0], 1.0 / 3, total, total, 0.5, work[1]);
      stage(work[1], 1.0 / 3, total, total, 1, work[0]);
      stage(work[0], 1.0 / 6, total, u, 0, nullptr);
    }
  });
}

}  // namespace ifrk::benchmark
