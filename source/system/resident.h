#pragma once

#include "boundary/fixed_values.h"
#include "boundary/flux.h"
#include "boundary/habitat.h"
#include "ifrk/initial/initial_condition.h"
#include "operator/materials/material.h"

namespace ifrk {

/// The settings of one species, or of the unnamed field.
struct Sections {
  /// `components` are those of each species.
  Sections(const Parameters& own, std::size_t components);

  Placed<std::string> lives_on;
  std::unique_ptr<ChosenOperator> model;
  Material material;
  FixedValues fixed_values;
  Flux flux;
  std::unique_ptr<InitialCondition> initial;
  /// The first species with the same operator, place and fixed boundaries.
  std::size_t operator_of = 0;
};

/// One species on a mesh, on its way into a System. All ranks make the same calls.
struct Resident {
  /// Both outlive it.
  Resident(const Sections& settings, Domain& domain);

  /// The mesh of its own place.
  const Domain& own_domain() const { return habitat->domain(fixed); }

  void build(ChosenOperator::Method method);
  /// At the owned nodes of the whole mesh. Where it does not live, it has its lowest value.
  Field initial_values(std::size_t components) const;
  /// Makes `op`, and puts the skeleton on the whole mesh. `ranges` are those of all initial values.
  void lift(Span<const Interval> ranges);

  const Sections& sections;
  Domain& whole;
  std::shared_ptr<Habitat> habitat;
  FixedValues fixed_values;
  /// The nodes with a fixed value, and those where it does not live.
  std::vector<Index> fixed;
  /// On its own place, and on the whole mesh. They are one if those are, and twins share them.
  std::shared_ptr<Operator> own_op;
  std::shared_ptr<Operator> op;
  Skeleton skeleton;
};

}  // namespace ifrk
