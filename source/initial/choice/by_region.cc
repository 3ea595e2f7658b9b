#include "initial/choice/by_region.h"

namespace ifrk {

bool has_regions(const InitialCondition& initial) {
  const auto* const regional = dynamic_cast<const InitialByRegion*>(&initial);
  return regional != nullptr && regional->has_regions();
}

Field initial_values(const InitialCondition& initial, const Domain& domain, const Operator& op,
                     const Coefficient& capacity, unsigned components) {
  if (!has_regions(initial) || domain.mesh.regions().empty())
    return initial.values(domain.mesh, domain.owned, components);
  return dynamic_cast<const InitialByRegion&>(initial).means(
      domain.mesh, domain.owned, components, fractions_of_capacity(domain, op, capacity));
}

}  // namespace ifrk
