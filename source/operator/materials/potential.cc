#include "operator/materials/potential.h"

#include "algebra/ranks.h"
#include "formula/analysis.h"
#include "operator/materials/property.h"
#include "operator/rows/row_inspection.h"
#include "plugin/settings.h"
#include "text/text.h"

namespace ifrk {

Potential::Potential(const Parameters& section) : place_(section.place("Potential")) {
  const std::string key = "Potential";
  const std::string text =
      section.text(key, "",
                   "psi in div(D (grad u + u grad psi)), a drift downhill that keeps the total: a "
                   "formula in x, y, z, t and the other species.");
  if (text.empty()) return;
  const std::vector<std::string> variables = Settings::of(section).field_variables();
  species_ = variables.size() - 4;
  const Expression formula = section.compile(key, text, variables);
  const std::size_t own = Settings::species_of(section).value_or(0);
  if (depends_on(formula, own)) {
    section.fail(key, concat("the potential of ", variables[own], " uses ", variables[own], "."),
                 "A potential p(u) of its own is the diffusivity D (1 + u p'(u)): put it there.");
  }
  if (is_fixed_formula(section, key, text)) {
    if (!depends_on_space(formula, species_)) return;
    fixed_ = in_space(formula, species_);
  }
  formula_ = formula;
}

void Potential::check(const Mesh& mesh) const {
  if (!formula_ || mesh.n_nodes() == mesh.n_vertices()) return;
  // Any value of the species and the time will do, if it is no likely root.
  const double anywhere = 0.618;
  const auto value_at = [&](const Point& point) {
    std::vector<const double*> variables(species_ + 4, &anywhere);
    for (unsigned axis = 0; axis < 3; ++axis) variables[species_ + axis] = &point[axis];
    double value = 0;
    formula_->evaluate(1, variables, &value);
    return value;
  };
  // The potential is an exponent, so a gap of this size changes u by as small a share.
  constexpr double harmless = 1e-6;
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex) {
    const Point here = mesh.vertex(vertex);
    const Point image = mesh.position(mesh.node_of(vertex));
    if (here == image || !(std::abs(value_at(here) - value_at(image)) > harmless)) continue;
    throw InputError(place_,
                     concat("the mesh is periodic, but the potential differs between ",
                            describe(image), " and ", describe(here), "."),
                     "Give its periodic part here, and a uniform drift as Operator/Velocity.");
  }
}

std::vector<double> Potential::at(const std::vector<Point>& points) const {
  std::vector<double> values = fixed_ ? fixed_->at(points) : std::vector<double>(points.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (std::isfinite(values[k])) continue;
    throw InputError(place_, "the potential is not finite at " + describe(points[k]) + ".",
                     "Give a formula that holds everywhere in the mesh.");
  }
  return values;
}

Operator Potential::added_to(Operator op, const Domain& domain) const {
  std::vector<Point> points(domain.mesh.n_nodes());
  for (Index node = 0; node < points.size(); ++node) points[node] = domain.mesh.position(node);
  std::vector<double> psi;
  together(domain.communicator, [&] { psi = at(points); });
  const SparseRows plain = tidy_rows(op, 0, domain.owned.size());
  SparseRows rows;
  for (std::size_t row = 0; row < plain.size(); ++row) {
    const Index node = domain.owned[row];
    double sum = 0;
    double size = 0;
    double loss = 0;
    for (std::size_t k = 0; k < plain.columns(row).size(); ++k) {
      const Index other = plain.columns(row)[k];
      const double entry = plain.values(row)[k];
      sum += entry;
      size += std::abs(entry);
      if (other == node) continue;
      rows.add(other, entry * bernoulli(psi[node] - psi.at(other)));
      loss += entry * bernoulli(psi[other] - psi[node]);
    }
    rows.add(node, (std::abs(sum) > row_rounding * size ? sum : 0) - loss);
    rows.end_row();
  }
  op.rows = stored(std::move(rows));
  op.box_diffusivity.reset();
  return op;
}

}  // namespace ifrk
