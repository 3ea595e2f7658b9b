#include "system/resident.h"

#include "initial/choice/by_region.h"
#include "initial/choice/choose_initial_condition.h"
#include "operator/diffusion/motionless.h"
#include "plugin/settings.h"
#include "system/initial_heat.h"

namespace ifrk {
namespace {

/// Keeps the integral of c u, and leaves equal values as they are.
void give_mean(const Operator& op, const Communicator& ranks, std::vector<double>& values) {
  const double lowest =
      ranks.min(values.empty() ? infinity : *std::min_element(values.begin(), values.end()));
  std::array<double, 2> sums{};
  for (std::size_t row = 0; row < values.size(); ++row) {
    const double weight = op.weights[row] * capacity_of(op, row);
    sums = {sums[0] + weight * (values[row] - lowest), sums[1] + weight};
  }
  ranks.sum_each(sums);
  std::fill(values.begin(), values.end(), lowest + sums[0] / sums[1]);
}

}  // namespace

Sections::Sections(const Parameters& own, std::size_t components)
    : lives_on(Habitat::read(own)),
      model(choose_operator(own)),
      material(own, !model->mixes()),
      fixed_values(own, Settings::of(own).field_variables()),
      flux(own, Settings::of(own).field_variables(), components),
      initial(choose_initial_condition(own)) {}

Resident::Resident(const Sections& settings, Domain& domain)
    : sections(settings),
      whole(domain),
      habitat(std::make_shared<Habitat>(domain, settings.lives_on, settings.model->coordinates())),
      fixed_values(settings.fixed_values.within(habitat)),
      fixed(fixed_values.nodes(domain.mesh)) {
  const std::vector<Index> absent = habitat->absent_nodes();
  const auto middle = fixed.insert(fixed.end(), absent.begin(), absent.end());
  std::inplace_merge(fixed.begin(), middle, fixed.end());
}

void Resident::build(ChosenOperator::Method method) {
  const Domain& domain = own_domain();
  const ChosenOperator& model = *sections.model;
  if (!own_op) own_op = std::make_shared<Operator>();
  if (habitat->has_no_cells()) {
    skeleton = {};
    *own_op = divided_by(model.capacity(), motionless("none", domain, model.coordinates()), domain);
    sections.material.weigh_capacity(*own_op, domain, skeleton);
  } else {
    *own_op = sections.material.build(model, domain, method, skeleton);
  }
}

Field Resident::initial_values(std::size_t components) const {
  const InitialCondition& initial = *sections.initial;
  Field field = habitat->is_whole() || has_regions(initial)
                    ? ifrk::initial_values(initial, own_domain(), *own_op,
                                           sections.model->capacity(), components)
                    : initial.values(whole.mesh, habitat->owned_nodes(), components);
  for (std::vector<double>& values : field) {
    if (has_regions(initial) && !skeleton.capacities.empty() &&
        !own_domain().mesh.regions().empty())
      keep_initial_heat(*this, values);
    if (sections.model->mixes()) give_mean(*own_op, whole.communicator, values);
    if (habitat->is_whole()) continue;
    // The lowest may yet be replaced by a fixed value, so the gaps are filled last.
    values = habitat->lifted(std::move(values), infinity);
  }
  fixed_values.impose(whole, field);
  for (std::size_t c = 0; c < field.size() && !habitat->is_whole(); ++c) {
    double lowest = infinity;
    for (const double value : field[c]) lowest = std::min(lowest, value);
    lowest = whole.communicator.min(lowest);
    for (std::size_t row = 0; row < field[c].size(); ++row) {
      if (!habitat->holds(whole.owned[row])) field[c][row] = lowest;
    }
  }
  return field;
}

void Resident::lift(Span<const Interval> ranges) {
  sections.material.scale(*own_op, own_domain(), ranges, skeleton);
  op = habitat->is_whole() ? own_op : std::make_shared<Operator>(habitat->lifted(*own_op));
  for (SparseRows& rows : skeleton.conductances) rows = habitat->lifted(std::move(rows));
  if (skeleton.outflows) skeleton.outflows = habitat->lifted(std::move(*skeleton.outflows));
  for (std::vector<double>& weights : skeleton.weights)
    weights = habitat->lifted(std::move(weights), 0);
}

}  // namespace ifrk
