#pragma once

#include "ifrk/initial/initial_condition.h"
#include "operator/materials/control_volumes.h"

namespace ifrk {

/// An initial condition whose values may differ from one region to the next.
class InitialByRegion : public InitialCondition {
 public:
  virtual bool has_regions() const = 0;
  /// At each of the `nodes`, the mean over its `fractions`, whose rows are places among them.
  virtual Field means(const Mesh& mesh, Span<const Index> nodes, unsigned components,
                      const std::vector<Portion>& fractions) const = 0;
};

bool has_regions(const InitialCondition& initial);

/// At the owned nodes. One between regions has the mean that keeps the integral of c u.
Field initial_values(const InitialCondition& initial, const Domain& domain, const Operator& op,
                     const Coefficient& capacity, unsigned components);

}  // namespace ifrk
