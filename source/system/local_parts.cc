#include "system/local_parts.h"

#include "formula/analysis.h"
#include "operator/domain/owned_nodes.h"
#include "operator/materials/spread.h"
#include "system/inner_flow.h"

namespace ifrk {
namespace {

/// What leaves, in place of what enters.
void turn_round(Flow& flow) {
  for (Part& part : flow.fluxes) part.rate = -part.rate;
  for (std::vector<Flow::Share>* shares : {&flow.fixed, &flow.carried}) {
    for (Flow::Share& share : *shares) share.factor = -share.factor;
  }
}

/// A species need give no value for the regions where it does not live. Any will do there.
template <class Entry>
std::vector<Entry> for_all_regions(std::vector<Entry> entries, const Habitat& habitat) {
  if (habitat.is_whole()) return entries;
  entries.insert(entries.begin(), Entry(entries.front()));
  entries.front().label.clear();
  return entries;
}

}  // namespace

LocalParts::LocalParts(const Domain& domain, const std::vector<Resident>& residents,
                       const Kinetics& kinetics, System& system)
    : domain_(domain),
      residents_(residents),
      kinetics_(kinetics),
      system_(system),
      row_of_(system.rows()) {
  const OwnedNodes owned(domain);
  for (Index row = 0; row < system.rows(); ++row)
    row_of_[owned.row(system.op().nodes()[row])] = row;
}

void LocalParts::add(std::vector<Part>& parts, Part part,
                     const std::vector<LocalFormula>& locals) const {
  for (const LocalFormula& local : locals) {
    if (is_zero(local.formula)) continue;
    std::map<Index, double> factors;
    for (std::size_t i = 0; i < local.nodes.size(); ++i)
      factors[row_of_[local.nodes[i]]] = local.factors[i];
    part.formula = local.formula;
    part.place = local.place;
    part.rows.emplace();
    part.factors.assign(1, {});
    for (const auto& [row, factor] : factors) {
      part.rows->push_back(row);
      part.factors[0].push_back(factor);
    }
    system_.require_species_at_home(part, "Name only places where all its species live.");
    parts.push_back(system_.with_coefficients(part));
  }
}

void LocalParts::add_to_system() {
  for (const auto& [part, formulas] : kinetics_.regional()) {
    const Resident& own = resident(part.column);
    std::vector<LocalFormula> locals =
        spread_over_regions(formulas, part.place, own.own_domain(), *own.own_op);
    for (LocalFormula& local : locals) local = own.habitat->lifted(std::move(local));
    add(system_.terms, part, locals);
  }
  for (std::size_t column = 0; column < system_.width(); ++column) {
    const Resident& own = resident(column);
    const Flux& flux = own.sections.flux;
    Part part{column};
    part.name = "this flux";
    part.is_flux = true;
    add(system_.terms, part, flux.spread(domain_, *own.op, component(column)));
    add(system_.moving_values, part, own.fixed_values.moving(domain_, component(column)));
    if (system_.conserve_mass.value && (!flux.empty() || !own.fixed_values.labels().empty()))
      system_.conserve_mass.fail("mass crosses a boundary with a flux or a fixed value.",
                                 "Remove the one or the other.");
  }
}

void LocalParts::add_entering(const std::vector<FaceVertices>& faces, Flow& flow) const {
  const Resident& own = resident(flow.column);
  add(flow.fluxes, {flow.column},
      own.sections.flux.through(faces, domain_, *own.op, component(flow.column)));
  share_out(faces, domain_, *own.op, own.fixed_values, row_of_, flow);
}

void LocalParts::add_passing(const std::vector<JointSide>& sides, Flow& flow) const {
  const Resident& own = resident(flow.column);
  const auto everywhere = [&](const Coefficient& given) {
    return Coefficient(for_all_regions(given.entries(), *own.habitat), "capacity",
                       Coefficient::Sign::any, given.place());
  };
  const InnerFlow inner(sides, domain_, *own.op, everywhere(own.sections.model->capacity()));
  std::vector<ChangingProperty::Term> terms = own.sections.material.capacity_terms();
  for (ChangingProperty::Term& term : terms) term.weight = everywhere(term.weight);
  inner.share_capacity(terms, row_of_, flow);
  add(flow.fluxes, {flow.column}, inner.of_fluxes(own.sections.flux, component(flow.column)));
  for (const auto& [part, formulas] : kinetics_.regional()) {
    if (part.column == flow.column)
      add(flow.fluxes, part,
          inner.of_reactions(for_all_regions(formulas, *own.habitat), part.place));
  }
  inner.share_out(system_.op(flow.column), own.fixed_values, row_of_, flow);
}

std::vector<Flow> LocalParts::flows(const Placed<std::vector<std::string>>& labels) const {
  std::vector<Flow> flows;
  BoundaryFaces finder(domain_.mesh);
  for (const std::string& label : labels.value) {
    const std::vector<FaceVertices> faces = finder.of(label, labels.place);
    const std::optional<std::vector<JointSide>> sides = finder.sides(label, labels.place);
    for (std::size_t column = 0; column < system_.width(); ++column) {
      const Resident& own = resident(column);
      if (own.op->power)
        labels.fail("a fractional operator has no flow through a boundary.",
                    "Take the change of an integral instead.");
      Flow& flow = flows.emplace_back(Flow{label, column});
      const bool in_a = sides && own.habitat->lies_on(JointSide::first, *sides);
      const bool in_b = sides && own.habitat->lies_on(JointSide::second, *sides);
      if (in_a && in_b) {
        add_passing(*sides, flow);
        continue;
      }
      add_entering(faces, flow);
      if (in_a) turn_round(flow);
      flow.is_joint = sides.has_value();
    }
    require_direction({&flows[flows.size() - system_.width()], system_.width()}, domain_,
                      labels.place);
  }
  return flows;
}

}  // namespace ifrk
