#include "system/equations.h"

#include <algorithm>
#include <numeric>

#include "formula/analysis.h"
#include "initial/choice/by_region.h"
#include "initial/choice/choose_initial_condition.h"
#include "mesh/distribution/piece.h"
#include "operator/domain/owned_nodes.h"
#include "operator/materials/capacity.h"
#include "operator/materials/spread.h"
#include "operator/rows/choose_operator.h"
#include "plugin/settings.h"
#include "system/inner_flow.h"

namespace ifrk {

Equations::Equations(const Parameters& root) : kinetics_(root) {
  const std::vector<Parameters> roots = Settings::species_roots(root);
  for (const Parameters& own : roots) {
    const std::vector<std::string> variables = Settings::of(root).field_variables();
    species_.push_back({choose_operator(own), FixedValues(own, variables),
                        Flux(own, variables, width() / roots.size()), choose_initial_condition(own),
                        read_capacity(own.section("Operator")), 0});
    std::size_t& twin = species_.back().operator_of;
    while (!Settings::agree(own, roots[twin], "Operator") ||
           species_[twin].fixed_values.labels() != species_.back().fixed_values.labels())
      ++twin;
  }
}

std::optional<Mesh> Equations::own_mesh() const {
  for (const Sections& species : species_) {
    if (std::optional<Mesh> mesh = species.model->own_mesh()) return mesh;
  }
  return std::nullopt;
}

bool Equations::works_on_pieces() const {
  return std::all_of(species_.begin(), species_.end(), [](const Sections& species) {
    return operator_works_on_pieces(*species.model) && ifrk::works_on_pieces(*species.initial);
  });
}

Equations::Discretised Equations::discretise(Domain& domain,
                                             const Placed<std::vector<std::string>>& flows) const {
  Discretised result;
  std::vector<std::vector<Index>> fixed;
  for (const Sections& species : species_) {
    domain.fixed = fixed.emplace_back(species.fixed_values.nodes(domain.mesh));
    for (const BoundaryList* list : {&species.fixed_values.list(), &species.flux.list()}) {
      for (const std::string& doubt : list->doubts(domain.mesh)) {
        if (std::find(result.warnings.begin(), result.warnings.end(), doubt) ==
            result.warnings.end())
          result.warnings.push_back(doubt);
      }
    }
    domain.by_region |= has_regions(*species.initial);
  }

  domain.by_region |= !kinetics_.regional().empty();
  std::vector<std::optional<Operator>> sources(species_.size());
  for (std::size_t k = 0; k < species_.size(); ++k) {
    if (species_[k].operator_of != k) continue;
    domain.fixed = fixed[k];
    for (const std::string& note : sources[k].emplace(species_[k].model->build(domain)).notes) {
      if (std::find(result.notes.begin(), result.notes.end(), note) == result.notes.end())
        result.notes.push_back(note);
    }
  }

  std::vector<Operator*> distinct;
  for (std::optional<Operator>& source : sources) {
    if (source) distinct.push_back(&*source);
  }
  share_weights(distinct, domain.communicator);
  for (const Sections& species : species_) {
    const Operator& op = *sources[species.operator_of];
    Field initial =
        initial_values(*species.initial, domain, op, species.capacity, width() / species_.size());
    species.fixed_values.impose(domain, initial);
    std::move(initial.begin(), initial.end(), std::back_inserter(result.initial));
    result.volumes.push_back(op.control_volumes);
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
    domain.fixed = fixed[k];
    if (!operators[k])
      operators[k] = sources[k]
                         ? std::make_shared<LinearOperator>(domain, *sources[k], *operators[leader])
                         : operators[species_[k].operator_of];
  }
  domain.fixed = std::move(fixed.front());
  result.system = kinetics_.on(operators);
  add_local_parts(domain, sources, flows, result);
  return result;
}

void Equations::add_local_parts(const Domain& domain,
                                const std::vector<std::optional<Operator>>& sources,
                                const Placed<std::vector<std::string>>& flows,
                                Discretised& result) const {
  System& system = result.system;
  const OwnedNodes owned(domain);
  std::vector<Index> row_of(system.rows());
  for (Index row = 0; row < system.rows(); ++row) row_of[owned.row(system.op().nodes()[row])] = row;
  const auto add = [&](std::vector<Part>& parts, Part part,
                       const std::vector<LocalFormula>& locals) {
    for (const LocalFormula& local : locals) {
      if (is_zero(local.formula)) continue;
      std::map<Index, double> factors;
      for (std::size_t i = 0; i < local.nodes.size(); ++i)
        factors[row_of[local.nodes[i]]] = local.factors[i];
      part.formula = local.formula;
      part.place = local.place;
      part.rows.emplace();
      part.factors.assign(1, {});
      for (const auto& [row, factor] : factors)
        part.rows->push_back(row), part.factors[0].push_back(factor);
      parts.push_back(system.with_coefficients(part));
    }
  };
  const auto species_of = [&](std::size_t column) -> const Sections& {
    return species_[std::min(column, species_.size() - 1)];
  };
  for (const auto& [part, formulas] : kinetics_.regional())
    add(system.terms, part,
        spread_over_regions(formulas, part.place, domain,
                            *sources[species_of(part.column).operator_of]));
  for (std::size_t column = 0; column < width(); ++column) {
    const Sections& species = species_of(column);
    const std::size_t component = system.is_named() ? 0 : column;
    Part part{column};
    part.name = "this flux";
    part.is_flux = true;
    add(system.terms, part, species.flux.spread(domain, *sources[species.operator_of], component));
    add(system.moving_values, part, species.fixed_values.moving(domain, component));
    if (system.conserve_mass.value &&
        (!species.flux.empty() || system.op().facts().has_fixed_nodes))
      system.conserve_mass.fail("mass crosses a boundary with a flux or a fixed value.",
                                "Remove the one or the other.");
  }
  BoundaryFaces finder(domain.mesh);
  for (const std::string& label : flows.value) {
    const std::vector<FaceVertices> faces = finder.of(label, flows.place);
    const std::optional<std::vector<JointSide>> sides = finder.sides(label, flows.place);
    for (std::size_t column = 0; column < width(); ++column) {
      const Sections& species = species_of(column);
      const Operator& op = *sources[species.operator_of];
      if (op.power)
        flows.fail("a fractional operator has no flow through a boundary.",
                   "Take the change of an integral instead.");
      Flow& flow = result.flows.emplace_back(Flow{label, column});
      const std::size_t component = system.is_named() ? 0 : column;
      if (!sides) {
        add(flow.fluxes, {column}, species.flux.through(faces, domain, op, component));
        share_out(faces, domain, op, species.fixed_values, row_of, flow);
        continue;
      }
      const InnerFlow inner(*sides, domain, op, species.capacity);
      add(flow.fluxes, {column}, inner.of_fluxes(species.flux, component));
      for (const auto& [part, formulas] : kinetics_.regional()) {
        if (part.column == column) add(flow.fluxes, part, inner.of_reactions(formulas, part.place));
      }
      inner.share_out(system.op(column), species.fixed_values, row_of, flow);
    }
    require_direction({&result.flows[result.flows.size() - width()], width()}, domain, flows.place);
  }
}

}  // namespace ifrk
