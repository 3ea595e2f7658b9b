#include <algorithm>
#include <cmath>

#include "algebra/threads.h"
#include "ifrk/initial/initial_condition.h"
#include "mesh/distribution/piece.h"
#include "text/text.h"

namespace ifrk {
namespace {

std::vector<double> values_at(const Expression& formula, const Mesh& mesh,
                              Span<const Index> nodes) {
  std::vector<double> values(nodes.size());
  parallel_ranges(nodes.size(), 4096, [&](std::size_t begin, std::size_t end) {
    std::vector<Point> points(end - begin);
    for (std::size_t i = begin; i < end; ++i) points[i - begin] = mesh.position(nodes[i]);
    const std::vector<double> piece = formula.at(points);
    std::copy(piece.begin(), piece.end(), &values[begin]);
  });
  return values;
}

class InitialExpression : public InitialCondition, public WorksOnPieces {
 public:
  explicit InitialExpression(Parameters& parameters) : parameters_(parameters) {
    const std::string text = parameters.text(
        "Value", "0", "One expression in x, y, z for each component, separated by semicolons.");
    std::vector<std::string> parts = split(unquoted(text), ';');
    if (!parts.empty() && parts.back().empty()) parts.pop_back();
    for (const std::string& part : parts) {
      formulas_.push_back(parameters.compile("Value", part, {"x", "y", "z", "t"}));
    }
  }

  Field values(const Mesh& mesh, Span<const Index> nodes, unsigned components) const override {
    if (formulas_.size() != components) {
      parameters_.fail("Value",
                       concat("the reaction has ", components, " component(s), and there are ",
                              formulas_.size(), " expression(s)."),
                       "Give one expression for each component, separated by semicolons.");
    }
    Field field;
    for (const Expression& formula : formulas_) {
      const std::vector<double>& values = field.emplace_back(values_at(formula, mesh, nodes));
      for (std::size_t i = 0; i < values.size(); ++i) {
        if (std::isfinite(values[i])) continue;
        parameters_.fail(
            "Value",
            concat('"', formula.text(), "\" is not finite at ", describe(mesh.position(nodes[i])),
                   "."),
            "Look for a division by zero, or a root or logarithm of a negative number.");
      }
    }
    return field;
  }

 private:
  Parameters parameters_;
  std::vector<Expression> formulas_;
};

}  // namespace

IFRK_REGISTER(InitialExpression, "expression", "A formula in x, y and z for each component");

}  // namespace ifrk
