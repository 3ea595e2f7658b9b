#include "stepper/adams/spectrum.h"

#include <cmath>

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "formula/intervals.h"

namespace ifrk {
namespace {

Spectrum on_patch(std::size_t width, Span<const Coupling> jacobian, std::size_t first,
                  std::size_t size) {
  Spectrum spectrum;
  // Bounds on the rest of each row and each column; their geometric mean bounds the 2-norm.
  std::array<double, limits::components> row_sums{};
  std::array<double, limits::components> column_sums{};
  for (const auto& [row, column, values] : jacobian) {
    const Interval range = simd::range(size, values + first);
    if (row == column) {
      spectrum.diagonal = hull(spectrum.diagonal, range);
    } else {
      row_sums[row] += magnitude(range);
      column_sums[column] += magnitude(range);
    }
  }
  // Two species can be scaled so that their couplings are equal, whatever their units.
  const double product = width == 2 ? row_sums[0] * row_sums[1]
                                    : *std::max_element(row_sums.begin(), row_sums.end()) *
                                          *std::max_element(column_sums.begin(), column_sums.end());
  spectrum.coupling = std::sqrt(product);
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
