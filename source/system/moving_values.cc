#include "system/moving_values.h"

#include "algebra/patches.h"
#include "formula/analysis.h"

namespace ifrk {

namespace {

std::vector<Part> rates_of(const System& system) {
  std::vector<Part> rates = system.moving_values;
  for (Part& part : rates) part.formula = derivative(*part.formula, system.time_variable());
  return rates;
}

}  // namespace

MovingValues::MovingValues(const System& system)
    : system_(system), values_(system, system.moving_values), rates_(system, rates_of(system)) {}

template <class Use>
void MovingValues::visit(const PointwiseTerm& term, std::size_t first, std::size_t size,
                         double time, Columns out, const Use& use) const {
  const std::vector<Part>& parts = system_.moving_values;
  if (std::all_of(parts.begin(), parts.end(),
                  [&](const Part& part) { return rows_within(*part.rows, first, size).empty(); }))
    return;
  thread_local Block values;
  if (values.width() != out.size()) values = Block(patch_size, out.size());
  term.evaluate(first, size, time, out, values.columns());
  for (const Part& part : parts) {
    for (const Index row : rows_within(*part.rows, first, size))
      use(out[part.column][row - first], values[part.column][row - first]);
  }
}

void MovingValues::impose(std::size_t first, std::size_t size, double time, Columns u) const {
  visit(values_, first, size, time, u, [](double& out, double value) { out = value; });
}

void MovingValues::impose(double time, Columns u) const {
  if (empty()) return;
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    impose(first, size, time, Components(u, first));
  });
}

void MovingValues::rate(std::size_t first, std::size_t size, double time, Columns f) const {
  visit(rates_, first, size, time, f,
        [](double& out, double value) { out = std::isfinite(value) ? value : 0; });
}

void MovingValues::mean_rate(std::size_t first, std::size_t size, Interval span, double step,
                             Columns f) const {
  impose(first, size, span.upper, f);
  visit(values_, first, size, span.lower, f,
        [step](double& out, double value) { out = (out - value) / step; });
}

}  // namespace ifrk
