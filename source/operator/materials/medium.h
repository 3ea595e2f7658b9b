#pragma once

#include "operator/materials/capacity.h"
#include "operator/materials/coordinates.h"
#include "operator/materials/diffusivity.h"
#include "operator/materials/velocity.h"

namespace ifrk {

/// What div(D grad u) - c b . grad u takes from the parameters.
struct Medium {
  /// From the section Operator. By default D = c = 1, at rest.
  explicit Medium(const Parameters& section = {})
      : diffusivity(section),
        capacity(read_capacity(section)),
        velocity(section),
        coordinates(section.parent()) {}

  /// Throws an InputError unless it suits the mesh.
  void check(const Domain& domain) const {
    coordinates.check(domain.mesh);
    diffusivity.check(domain.mesh);
    velocity.check(domain);
  }
  /// Whether anything needs the part of a node's volume that lies in each region.
  bool needs_portions(const Domain& domain) const {
    return (domain.by_region || capacity.by_region()) && !domain.mesh.regions().empty();
  }

  Diffusivity diffusivity;
  Coefficient capacity;
  Velocity velocity;
  Coordinates coordinates;
};

}  // namespace ifrk
