#include "system/equations.h"

#include <algorithm>

#include "algebra/vector_operations.h"
#include "initial/choice/by_region.h"
#include "mesh/distribution/piece.h"
#include "operator/diffusion/divergence.h"
#include "operator/diffusion/doubts.h"
#include "operator/diffusion/motionless.h"
#include "operator/materials/spread.h"
#include "plugin/settings.h"
#include "system/conduction.h"
#include "system/local_parts.h"
#include "system/materials.h"

namespace ifrk {
namespace {

void add_once(const std::string& line, std::vector<std::string>& lines) {
  if (!line.empty() && std::find(lines.begin(), lines.end(), line) == lines.end())
    lines.push_back(line);
}

bool has_places(const std::vector<Resident>& residents) {
  return std::any_of(residents.begin(), residents.end(),
                     [](const Resident& resident) { return !resident.habitat->is_whole(); });
}

/// The first of each set of twins.
std::vector<Resident*> builders(std::vector<Resident>& residents) {
  std::vector<Resident*> firsts;
  for (std::size_t k = 0; k < residents.size(); ++k) {
    if (residents[k].sections.operator_of == k) firsts.push_back(&residents[k]);
  }
  return firsts;
}

/// Species exchange what they hold node by node, so all must share the mesh out alike.
void build_operators(std::vector<Resident>& residents, const Communicator& ranks) {
  const std::vector<Resident*> firsts = builders(residents);
  std::vector<Operator*> operators;
  bool has_voronoi = false;
  for (Resident* resident : firsts) {
    resident->build(ChosenOperator::Method::own);
    operators.push_back(resident->own_op.get());
    has_voronoi |= operators.back()->name == "voronoi" && !resident->habitat->is_surface();
  }
  for (Resident& resident : residents)
    resident.own_op = residents[resident.sections.operator_of].own_op;
  if (!has_places(residents)) return share_weights(operators, ranks);
  for (Resident* resident : firsts) {
    const Medium* const medium = resident->sections.model->medium();
    const bool may_change = medium != nullptr && !medium->diffusivity.has_varying_tensor();
    if (has_voronoi && may_change && resident->own_op->name == "finite element")
      resident->build(ChosenOperator::Method::voronoi);
    resident->habitat->share_alike(*resident->own_op, has_voronoi ? Habitat::Faces::by_circumcentres
                                                                  : Habitat::Faces::by_hats);
  }
}

std::vector<Interval> ranges_of(const Field& field, const Communicator& ranks) {
  std::vector<Interval> ranges;
  for (const std::vector<double>& values : field) {
    const Interval own = simd::range(values.size(), values.data());
    ranges.push_back({ranks.min(own.lower), ranks.max(own.upper)});
  }
  return ranges;
}

/// The operator with the longest rows chooses the order of the nodes for all.
std::vector<std::shared_ptr<const LinearOperator>> store_operators(std::vector<Resident>& residents,
                                                                   Domain& domain) {
  const auto sampled_entries = [&](const Resident* resident) {
    // Those of a species that lives on a part of the mesh may lie anywhere.
    const std::size_t sample = has_places(residents) ? domain.owned.size() : 256;
    SparseRows rows;
    resident->op->rows(0, std::min(domain.owned.size(), sample), rows);
    return domain.communicator.sum(static_cast<double>(rows.entries()));
  };
  std::vector<Resident*> firsts = builders(residents);
  for (Resident*& other : firsts) {
    if (other != firsts[0] && sampled_entries(other) > sampled_entries(firsts[0]))
      std::swap(other, firsts[0]);
  }
  std::vector<std::shared_ptr<const LinearOperator>> operators(residents.size());
  const LinearOperator* leader = nullptr;
  for (const Resident* resident : firsts) {
    domain.fixed = resident->fixed;
    auto& stored = operators[resident->sections.operator_of];
    stored = leader == nullptr ? std::make_shared<LinearOperator>(domain, *resident->op)
                               : std::make_shared<LinearOperator>(domain, *resident->op, *leader);
    if (leader == nullptr) leader = stored.get();
  }
  for (std::size_t k = 0; k < residents.size(); ++k)
    operators[k] = operators[residents[k].sections.operator_of];
  return operators;
}

void add_material_of(Resident& resident, std::size_t column, const Field& initial, System& system) {
  const Material& material = resident.sections.material;
  if (resident.sections.model->mixes()) mix(system, column);
  const bool has_potential = material.potential().formula() && !resident.habitat->has_no_cells();
  Skeleton skeleton = std::move(resident.skeleton);
  if (!has_potential && skeleton.diffusivities.empty() && skeleton.capacities.empty()) return;
  const LinearOperator& op = system.op(column);
  for (SparseRows& rows : skeleton.conductances) rows = in_storage_order(rows, resident.whole, op);
  if (skeleton.outflows)
    skeleton.outflows = in_storage_order(*skeleton.outflows, resident.whole, op);
  for (std::vector<double>& weights : skeleton.weights) {
    const Block stored = op.to_storage({weights});
    weights.assign(stored[0], stored[0] + op.size());
  }
  add_material(system, column, material, std::move(skeleton), op.to_storage({initial[column]})[0]);
}

}  // namespace

Equations::Equations(const Parameters& root) : kinetics_(root) {
  const std::vector<Parameters> roots = Settings::species_roots(root);
  for (const Parameters& own : roots) {
    Sections& species = species_.emplace_back(own, width() / roots.size());
    const auto is_twin = [&](std::size_t other) {
      return Settings::agree(own, roots[other], "Operator") &&
             species_[other].lives_on.value == species.lives_on.value &&
             species_[other].fixed_values.labels() == species.fixed_values.labels() &&
             species.material.is_plain();
    };
    while (species.operator_of + 1 < species_.size() && !is_twin(species.operator_of))
      ++species.operator_of;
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
    return species.lives_on.value.empty() && species.model->works_on_pieces() &&
           ifrk::works_on_pieces(*species.initial);
  });
}

Equations::Discretised Equations::discretise(Domain& domain,
                                             const Placed<std::vector<std::string>>& flows) const {
  Discretised result;
  domain.by_region |= !kinetics_.regional().empty();
  for (const Sections& species : species_)
    domain.by_region |= has_regions(*species.initial) || species.material.has_capacity_by_region();
  std::vector<Resident> residents;
  residents.reserve(species_.size());
  for (const Sections& species : species_) {
    const Habitat& habitat = *residents.emplace_back(species, domain).habitat;
    add_once(habitat.warning_of_corners(species.lives_on.place), result.warnings);
    for (const BoundaryList* list : {&species.fixed_values.list(), &species.flux.list()}) {
      for (const std::string& doubt : list->doubts(domain.mesh)) add_once(doubt, result.warnings);
    }
  }
  build_operators(residents, domain.communicator);
  for (const Resident& resident : residents) {
    Field initial = resident.initial_values(width() / species_.size());
    std::move(initial.begin(), initial.end(), std::back_inserter(result.initial));
  }
  const std::vector<Interval> ranges = ranges_of(result.initial, domain.communicator);
  for (Resident* resident : builders(residents)) {
    resident->lift(ranges);
    for (const std::string& note : resident->own_op->notes) add_once(note, result.notes);
    if (const Medium* medium = resident->sections.model->medium()) {
      const Domain& own = resident->own_domain();
      add_once(warning_of_divergence(own, *medium), result.warnings);
      add_once(warning_of_leaks(own, *medium), result.warnings);
      add_once(warning_of_flat_cells(own, *medium, *resident->own_op), result.warnings);
    }
  }
  for (Resident& resident : residents) {
    resident.op = residents[resident.sections.operator_of].op;
    result.volumes.push_back(resident.op->control_volumes);
  }

  System& system = result.system = kinetics_.on(store_operators(residents, domain));
  if (has_places(residents)) {
    const Block volumes =
        system.op().to_storage({corner_volumes(domain, species_[0].model->coordinates())});
    system.mesh_volumes.emplace(volumes[0], volumes[0] + system.rows());
  }
  for (std::size_t k = 0; k < residents.size(); ++k)
    add_material_of(residents[k], k, result.initial, system);
  LocalParts parts(domain, residents, kinetics_, system);
  parts.add_to_system();
  result.flows = parts.flows(flows);
  domain.fixed = std::move(residents.front().fixed);
  return result;
}

}  // namespace ifrk
