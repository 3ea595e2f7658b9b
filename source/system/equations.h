#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "system/flows.h"
#include "system/kinetics.h"
#include "system/resident.h"

namespace ifrk {

/// The equations that some settings describe, before there is a mesh.
class Equations {
 public:
  explicit Equations(const Parameters& root);

  std::size_t width() const { return kinetics_.width(); }
  /// The nodes that an operator brings with it, in place of the section Mesh.
  std::optional<Mesh> own_mesh() const;

  bool works_on_pieces() const;

  struct Discretised {
    System system;
    Field initial;
    /// What the operators have to tell the user.
    std::vector<std::string> notes;
    std::vector<std::string> warnings;
    std::vector<Flow> flows;
    /// For each species, how its operator shares regions and faces among the nodes.
    std::vector<std::shared_ptr<const ControlVolumes>> volumes;
  };
  /// Leaves the first species' fixed nodes in the domain. `flows` are the boundaries to measure.
  Discretised discretise(Domain& domain, const Placed<std::vector<std::string>>& flows = {}) const;

 private:
  Kinetics kinetics_;
  std::vector<Sections> species_;
};

}  // namespace ifrk
