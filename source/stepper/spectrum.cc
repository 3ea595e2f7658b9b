#include "stepper/spectrum.h"

#include <cmath>

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "formula/intervals.h"

namespace ifrk {
namespace {

/// Balancing ends when the rows' sums are within this factor, or after this many rounds.
constexpr double balanced = 1.1;
constexpr unsigned most_rounds = 30;

struct Entry {
  std::size_t row;
  std::size_t column;
  double size;
};

/// The largest row sum of X^-1 B X, for the diagonal X that evens the sums out. That choice of
/// units moves no eigenvalue, and the bound falls to the Perron root of B (Collatz, Math. Z. 48,
/// 1942).
double balanced_row_sum(std::size_t width, const std::vector<Entry>& entries) {
  std::array<double, limits::components> units{};
  std::fill_n(units.begin(), width, 1.0);
  double bound = infinity;
  for (unsigned round = 0; round < most_rounds; ++round) {
    std::array<double, limits::components> products{};
    for (const auto& [row, column, size] : entries) products[row] += size * units[column];
    Interval sums{infinity, 0};
    for (std::size_t c = 0; c < width; ++c) {
      // A species that no other drives lies on no cycle, and its unit shrinks to nothing.
      if (units[c] > 0) sums = hull(sums, point(products[c] / units[c]));
      units[c] = std::sqrt(units[c]) * std::sqrt(products[c]);
    }
    bound = std::min(bound, sums.upper);
    if (sums.upper <= balanced * sums.lower) break;
  }
  return bound;
}

Spectrum on_patch(std::size_t width, Span<const Coupling> jacobian, std::size_t first,
                  std::size_t size) {
  Spectrum spectrum;
  thread_local std::vector<Entry> entries;
  entries.clear();
  for (const auto& [row, column, values] : jacobian) {
    const Interval range = simd::range(size, values + first);
    if (row == column) {
      spectrum.diagonal = hull(spectrum.diagonal, range);
    } else {
      entries.push_back({row, column, magnitude(range)});
    }
  }
  spectrum.coupling = balanced_row_sum(width, entries);
  return spectrum;
}

Spectrum joined(const Spectrum& a, const Spectrum& b) {
  return {hull(a.diagonal, b.diagonal), std::max(a.coupling, b.coupling)};
}

}  // namespace

Spectrum spectrum_of(const System& system, Span<const Coupling> jacobian) {
  if (jacobian.empty()) return {};
  std::vector<Spectrum> of_tasks(range_count(system.rows(), task_size));
  for_each_patch(system.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    of_tasks[task] = joined(of_tasks[task], on_patch(system.width(), jacobian, first, size));
  });
  Spectrum own;
  for (const Spectrum& spectrum : of_tasks) own = joined(own, spectrum);
  std::array extremes{-own.diagonal.lower, own.diagonal.upper, own.coupling};
  system.ranks().max_each(extremes);
  return {{-extremes[0], extremes[1]}, extremes[2]};
}

}  // namespace ifrk
