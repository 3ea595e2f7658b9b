#include "operator/materials/capacity.h"

#include <algorithm>

#include "operator/materials/control_volumes.h"
#include "operator/materials/property.h"
#include "operator/materials/spread.h"

namespace ifrk {

std::vector<double> mean_capacities(const Coefficient& capacity, const Operator& op,
                                    const Domain& domain) {
  if (capacity.can_jump()) return mean_over_nodes(domain, op, capacity);
  std::vector<LabelledFormulas> entries;
  for (const auto& [label, formula] : capacity.entries()) entries.push_back({label, {formula}});
  const std::vector<LocalFormula> parts = spread_over_regions(
      entries, capacity.place(), domain, {op.name, {}, {}, {}, {}, {}, {}, op.control_volumes});
  std::vector<double> means(domain.owned.size());
  for (Index entry = 0; entry < parts.size(); ++entry) {
    const LocalFormula& part = parts[entry];
    std::vector<Point> points(part.nodes.size());
    std::transform(part.nodes.begin(), part.nodes.end(), points.begin(),
                   [&](Index row) { return domain.mesh.position(domain.owned[row]); });
    const std::vector<double> values = capacity.evaluate(entry, points);
    for (std::size_t k = 0; k < values.size(); ++k)
      means[part.nodes[k]] += part.factors[k] * values[k];
  }
  return means;
}

Coefficient read_capacity(const Parameters& section) {
  constexpr const char* key = "Capacity";
  const std::vector<LabelledTexts> texts =
      read_labelled_texts(section, key, "1",
                          "c in c u_t = div(D grad u) + f, such as density times specific heat: a "
                          "formula above 0 in x, "
                          "y, z and its own species, or one for each region.");
  const auto is_single = [](const LabelledTexts& entry) { return entry.texts.size() == 1; };
  if (texts.empty() || !std::all_of(texts.begin(), texts.end(), is_single)) {
    section.fail(key, "it needs one value, or one for each region.",
                 "Write it as 2, as 1 + x, or as wire: 3.4e6; insulation: 2e6.");
  }
  const bool changes = ChangingProperty::of(section, key, texts).has_value();
  std::vector<Coefficient::Entry> entries;
  for (const LabelledTexts& entry : changes ? std::vector{LabelledTexts{"", {"1"}}} : texts) {
    entries.push_back({entry.label, section.compile(key, entry.texts[0], {"x", "y", "z"})});
  }
  return {std::move(entries), "capacity", Coefficient::Sign::positive, section.place(key)};
}

Operator divided_by(const Coefficient& capacity, Operator op, const Domain& domain) {
  const std::optional<double> constant = capacity.constant();
  // A malformed operator is left for the inspection to report.
  if (constant == 1.0 || !op.rows || op.weights.size() != domain.owned.size()) return op;
  if (op.power && !constant) {
    throw InputError(capacity.place(), "the operator " + op.name + " needs a constant capacity.",
                     "Give one number, or choose another Operator/Model.");
  }
  std::vector<double> capacities = constant ? std::vector<double>(domain.owned.size(), *constant)
                                            : mean_capacities(capacity, op, domain);
  const std::optional<double> box_diffusivity = op.box_diffusivity;
  op = divided_by(std::move(capacities), std::move(op));
  if (op.power) op.power->scale /= constant.value_or(1);
  if (box_diffusivity && constant && !op.power) op.box_diffusivity = *box_diffusivity / *constant;
  return op;
}

Operator divided_by(std::vector<double> capacities, Operator op) {
  std::vector<double> inverses = capacities;
  for (double& value : inverses) value = 1 / value;
  if (!op.power) op.rows = scaled(std::move(op.rows), std::move(inverses));
  if (!op.power) op.box_diffusivity.reset();
  // A plug-in may have capacities of its own, which these multiply.
  for (std::size_t row = 0; row < std::min(capacities.size(), op.capacities.size()); ++row)
    capacities[row] *= op.capacities[row];
  op.capacities = std::move(capacities);
  return op;
}

}  // namespace ifrk
