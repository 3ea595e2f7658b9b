#include <algorithm>
#include <cmath>
#include <numeric>

#include "algebra/threads.h"
#include "initial/choice/by_region.h"
#include "mesh/distribution/piece.h"
#include "mesh/groups/labelled_formulas.h"
#include "mesh/groups/regions.h"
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

class InitialExpression : public InitialByRegion, public WorksOnPieces {
 public:
  explicit InitialExpression(Parameters& parameters) : parameters_(parameters) {
    std::vector<LabelledTexts> entries = read_labelled_texts(
        parameters, "Value", "0",
        "One expression in x, y, z for each component, separated by semicolons. They may differ by "
        "region, as in `A: 1; B: 0`.");
    if (entries.empty()) entries.emplace_back();
    for (auto& [label, texts] : entries) {
      if (label.empty() && texts.size() == 1) texts = split(unquoted(texts[0]), ';');
      labels_.push_back(label);
      std::vector<Expression>& formulas = formulas_.emplace_back();
      for (const std::string& text : texts) {
        if (!text.empty())
          formulas.push_back(parameters.compile("Value", text, {"x", "y", "z", "t"}));
      }
    }
  }

  bool has_regions() const override { return !labels_.back().empty(); }

  Field values(const Mesh& mesh, Span<const Index> nodes, unsigned components) const override {
    if (has_regions()) entries_by_cell(labels_, mesh, parameters_.place("Value"));
    if (!has_regions() || mesh.regions().empty())
      return values_of(formulas_.back(), mesh, nodes, components);
    std::vector<Index> all(mesh.n_nodes());
    std::iota(all.begin(), all.end(), 0);
    Field field = means(mesh, all, components, fractions_by_corners(mesh));
    for (std::vector<double>& column : field) {
      const std::vector<double> by_node = std::exchange(column, std::vector<double>(nodes.size()));
      for (std::size_t i = 0; i < nodes.size(); ++i) column[i] = by_node[nodes[i]];
    }
    return field;
  }

  Field means(const Mesh& mesh, Span<const Index> nodes, unsigned components,
              const std::vector<Portion>& fractions) const override {
    const std::vector<Index> entry_of = entries_by_cell(labels_, mesh, parameters_.place("Value"));
    Field field(components, std::vector<double>(nodes.size()));
    std::vector<double> sums(nodes.size());
    for (Index entry = 0; entry < labels_.size(); ++entry) {
      std::vector<Portion> own;
      std::vector<Index> at;
      for (const Portion& portion : fractions) {
        if (entry_of[portion.cell] != entry) continue;
        own.push_back(portion);
        at.push_back(nodes[portion.row]);
      }
      const Field found = values_of(formulas_[entry], mesh, at, components);
      // A running mean, so that equal values stay exactly what they are.
      for (std::size_t k = 0; k < own.size(); ++k) {
        const Index row = own[k].row;
        sums[row] += own[k].volume;
        for (unsigned c = 0; c < components; ++c)
          field[c][row] += own[k].volume / sums[row] * (found[c][k] - field[c][row]);
      }
    }
    return field;
  }

 private:
  Field values_of(const std::vector<Expression>& formulas, const Mesh& mesh,
                  Span<const Index> nodes, unsigned components) const {
    if (formulas.size() != components) {
      parameters_.fail("Value",
                       concat("the reaction has ", components, " component(s), and there are ",
                              formulas.size(), " expression(s)."),
                       "Give one expression for each component, separated by semicolons.");
    }
    Field field;
    for (const Expression& formula : formulas) {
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

  Parameters parameters_;
  std::vector<std::string> labels_;
  /// For each of those, one for each component.
  std::vector<std::vector<Expression>> formulas_;
};

}  // namespace

IFRK_REGISTER(InitialExpression, "expression", "A formula in x, y and z for each component");

}  // namespace ifrk
