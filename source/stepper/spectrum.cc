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

/// Where a task keeps its extremes, all of which are maxima. Those of the entries come last.
enum Extreme : std::size_t { negated_lower, upper, coupling, first_entry };

void add_patch(std::size_t width, Span<const Coupling> jacobian, std::size_t first,
               std::size_t size, double* extremes) {
  const auto raise = [&](std::size_t place, double value) {
    extremes[place] = std::max(extremes[place], value);
  };
  thread_local std::vector<Entry> entries;
  entries.clear();
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    const auto [row, column, values] = jacobian[k];
    const Interval range = simd::range(size, values + first);
    raise(first_entry + k, magnitude(range));
    if (row == column) {
      raise(negated_lower, -range.lower);
      raise(upper, range.upper);
    } else {
      entries.push_back({row, column, magnitude(range)});
    }
  }
  raise(coupling, balanced_row_sum(width, entries));
}

}  // namespace

double Spectrum::stiffness() const { return magnitude(diagonal) + coupling; }

double radius_of(const LinearOperator& op) {
  const std::optional<Power>& power = op.power();
  const double radius = op.spectral_radius();
  return power ? power->scale * std::pow(radius, power->exponent) : radius;
}

double growth_rate(std::size_t width, Span<const Coupling> jacobian, std::size_t size) {
  std::vector<double> extremes(first_entry + jacobian.size());
  add_patch(width, jacobian, 0, size, extremes.data());
  const double rate = extremes[upper] + extremes[coupling];
  return std::isnan(rate) ? infinity : rate;
}

Spectrum spectrum_of(const System& system, Span<const Coupling> jacobian) {
  if (jacobian.empty()) return {};
  const std::size_t stride = first_entry + jacobian.size();
  std::vector<double> all(stride * std::max<std::size_t>(range_count(system.rows(), task_size), 1));
  for_each_patch(system.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    add_patch(system.width(), jacobian, first, size, &all[task * stride]);
  });
  for (std::size_t k = stride; k < all.size(); ++k)
    all[k % stride] = std::max(all[k % stride], all[k]);
  all.resize(stride);
  system.ranks().max_each(all);
  return {{-all[negated_lower], all[upper]}, all[coupling], {all.begin() + first_entry, all.end()}};
}

}  // namespace ifrk
