#include "simulation/exact_solution.h"

#include <algorithm>
#include <cmath>

#include "simulation/problem.h"
#include "text/text.h"

namespace ifrk {

Norms distance(const LinearOperator& op, const Field& a, const Field& b) {
  const std::vector<double> weights = by_node(op, op.weights());
  double largest = 0;
  double squares = 0;
  for (std::size_t component = 0; component < a.size(); ++component) {
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const double difference = a[component][i] - b[component][i];
      const double size = std::isfinite(difference) ? std::abs(difference) : infinity;
      largest = std::max(largest, size);
      squares += weights[i] * size * size;
    }
  }
  return {op.communicator().max(largest), std::sqrt(op.communicator().sum(squares))};
}

ExactSolution::ExactSolution(const Parameters& root) {
  const std::string key = "Output/Exact solution";
  const std::string text =
      root.text(key, "",
                "An expression in x, y, z and t, or one a component, separated by \";\". The "
                "summary then has error_max and error_l2.");
  place_ = root.place(key);
  for (const std::string& formula : split(text, ';')) {
    formulas_.push_back(root.compile(key, formula, {"x", "y", "z", "t"}));
  }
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
  for (const Expression& formula : formulas_)
    field.push_back(by_node(op, formula.at(points, time)));
  return field;
}

}  // namespace ifrk
