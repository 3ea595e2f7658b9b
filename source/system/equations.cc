#include "system/equations.h"

#include <algorithm>

#include "initial/choice/choose_initial_condition.h"
#include "operator/rows/choose_operator.h"
#include "plugin/settings.h"

namespace ifrk {

Equations::Equations(const Parameters& root) : kinetics_(root) {
  const std::vector<Parameters> roots = Settings::species_roots(root);
  for (const Parameters& own : roots) {
    species_.push_back({choose_operator(own), FixedValues(own), choose_initial_condition(own), 0});
    std::size_t& twin = species_.back().operator_of;
    while (!Settings::agree(own, roots[twin], "Operator")) ++twin;
  }
}

std::optional<Mesh> Equations::own_mesh() const {
  for (const Sections& species : species_) {
    if (std::optional<Mesh> mesh = species.model->own_mesh()) return mesh;
  }
  return std::nullopt;
}

Equations::Discretised Equations::discretise(Domain& domain) const {
  Discretised result;
  std::vector<std::vector<Index>> fixed;
  for (const Sections& species : species_) {
    domain.fixed = fixed.emplace_back(species.fixed_values.nodes(domain.mesh));
    Field initial = species.initial->values(domain.mesh, domain.owned, width() / species_.size());
    species.fixed_values.impose(domain, initial);
    std::move(initial.begin(), initial.end(), std::back_inserter(result.initial));
  }

  std::vector<std::optional<Operator>> sources(species_.size());
  for (std::size_t k = 0; k < species_.size(); ++k) {
    if (species_[k].operator_of != k) continue;
    domain.fixed = fixed[k];
    for (const std::string& note : sources[k].emplace(species_[k].model->build(domain)).notes) {
      if (std::find(result.notes.begin(), result.notes.end(), note) == result.notes.end())
        result.notes.push_back(note);
    }
  }

  // The operator with the longest rows chooses the order of the nodes for all.
  const auto sampled_entries = [&](std::size_t k) {
    SparseRows rows;
    if (sources[k]) sources[k]->rows(0, std::min<std::size_t>(domain.owned.size(), 256), rows);
    return domain.communicator.sum(static_cast<double>(rows.entries()));
  };
  std::size_t leader = 0;
  for (std::size_t k = 1; k < species_.size(); ++k) {
    if (sampled_entries(k) > sampled_entries(leader)) leader = k;
  }
  std::vector<std::shared_ptr<const LinearOperator>> operators(species_.size());
  domain.fixed = fixed[leader];
  operators[leader] = std::make_shared<LinearOperator>(domain, *sources[leader]);
  for (std::size_t k = 0; k < species_.size(); ++k) {
    const std::size_t source = species_[k].operator_of;
    for (std::size_t other = 0; other < species_.size() && !operators[k]; ++other) {
      if (species_[other].operator_of == source && fixed[other] == fixed[k])
        operators[k] = operators[other];
    }
    if (operators[k]) continue;
    domain.fixed = fixed[k];
    operators[k] = std::make_shared<LinearOperator>(domain, *sources[source], *operators[leader]);
  }
  domain.fixed = std::move(fixed.front());
  result.system = kinetics_.on(operators);
  return result;
}

}  // namespace ifrk
