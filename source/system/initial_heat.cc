#include "system/initial_heat.h"

#include "formula/intervals.h"
#include "initial/choice/by_region.h"
#include "system/content.h"

namespace ifrk {

void keep_initial_heat(const Resident& resident, std::vector<double>& values) {
  const Domain& domain = resident.own_domain();
  const Material& material = resident.sections.material;
  const std::vector<Portion> portions = fractions_by_zone(domain, *resident.own_op);
  // Each portion as a node of its own.
  std::vector<Index> nodes;
  std::vector<Portion> alone;
  for (const Portion& portion : portions) {
    alone.push_back({static_cast<Index>(nodes.size()), portion.cell, 1});
    nodes.push_back(domain.owned[portion.row]);
  }
  const std::vector<double> parts = dynamic_cast<const InitialByRegion&>(*resident.sections.initial)
                                        .means(domain.mesh, nodes, 1, alone)[0];

  std::vector<double> heats(values.size());
  std::vector<Content::Term> terms;
  for (const auto& [weight, rest] : material.capacity_terms()) {
    const std::vector<Index> entry_of = weight.materials(domain.mesh);
    std::vector<double> weights;
    double anchor = infinity;
    for (std::size_t k = 0; k < portions.size(); ++k) {
      const Point position = domain.mesh.position(nodes[k]);
      weights.push_back(portions[k].volume *
                        weight.evaluate(entry_of[portions[k].cell], {position})[0]);
      if (weights.back() != 0) anchor = std::min(anchor, parts[k]);
    }
    anchor = domain.communicator.min(anchor);
    if (anchor == infinity) continue;
    Content::Term& term = terms.emplace_back(
        Content::Term{{rest, material.species(), anchor}, std::vector<double>(values.size())});
    for (std::size_t k = 0; k < portions.size(); ++k) {
      if (weights[k] == 0) continue;
      term.weights[portions[k].row] += weights[k];
      heats[portions[k].row] += weights[k] * term.table(parts[k]).integral;
    }
  }

  std::vector<Interval> ranges(values.size(), {infinity, -infinity});
  for (std::size_t k = 0; k < portions.size(); ++k)
    ranges[portions[k].row] = hull(ranges[portions[k].row], point(parts[k]));
  const Content content(std::move(terms));
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (is_point(ranges[row])) continue;
    const double value = content.state(row, heats[row], values[row], ranges[row]);
    // If there is none, the capacity is not positive, which the certificate will say.
    if (std::isfinite(value)) values[row] = value;
  }
}

}  // namespace ifrk
