#include "simulation/exact_solution.h"

#include <algorithm>
#include <cmath>

#include "plugin/settings.h"
#include "simulation/problem.h"
#include "text/text.h"

namespace ifrk {

Norms distance(const System& system, const Field& a, const Field& b) {
  double largest = 0;
  double squares = 0;
  for (std::size_t component = 0; component < a.size(); ++component) {
    const std::vector<double> weights = by_node(system.op(), system.op(component).volumes());
    for (std::size_t i = 0; i < b[component].size(); ++i) {
      if (weights[i] == 0) continue;
      const double difference = a[component][i] - b[component][i];
      const double size = std::isfinite(difference) ? std::abs(difference) : infinity;
      largest = std::max(largest, size);
      squares += weights[i] * size * size;
    }
  }
  return {system.ranks().max(largest), std::sqrt(system.ranks().sum(squares))};
}

ExactSolution::ExactSolution(const Parameters& root) {
  const std::string key = "Output/Exact solution";
  place_ = root.place(key);
  for (const Parameters& own : Settings::species_roots(root)) {
    const std::string text =
        own.text(key, "",
                 "An expression in x, y, z and t, or one a component, separated by \";\". The "
                 "summary then has error_max and error_l2.");
    const std::vector<std::string> parts = split(text, ';');
    const std::optional<std::size_t> species = Settings::species_of(own);
    for (std::size_t k = 0; k < parts.size(); ++k) {
      if (!species || parts.size() != Settings::of(root).species().size() || k == *species)
        formulas_.emplace_back(own.compile(key, parts[k], {"x", "y", "z", "t"}));
    }
    if (species && parts.empty()) formulas_.emplace_back();
  }
  if (std::none_of(formulas_.begin(), formulas_.end(),
                   [](const auto& formula) { return formula.has_value(); }))
    formulas_.clear();
}

void ExactSolution::require_components(unsigned components) const {
  if (is_given() && formulas_.size() != components) {
    throw InputError(place_,
                     concat("the field has ", components, " component(s), but there are ",
                            formulas_.size(), " expression(s)."),
                     "Give one for each, separated by \";\".");
  }
}

Field ExactSolution::at(const LinearOperator& op, double time) const {
  std::vector<Point> points(op.size());
  for (std::size_t row = 0; row < points.size(); ++row) points[row] = op.position(row);
  Field field;
  field.reserve(formulas_.size());
  for (const auto& formula : formulas_)
    field.push_back(formula ? by_node(op, formula->at(points, time)) : std::vector<double>());
  return field;
}

}  // namespace ifrk
