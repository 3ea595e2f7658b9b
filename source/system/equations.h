#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "boundary/fixed_values.h"
#include "boundary/flux.h"
#include "ifrk/initial/initial_condition.h"
#include "operator/materials/coefficient.h"
#include "system/flows.h"
#include "system/kinetics.h"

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
  /// Of one species, or of the unnamed field.
  struct Sections {
    std::unique_ptr<OperatorModel> model;
    FixedValues fixed_values;
    Flux flux;
    std::unique_ptr<InitialCondition> initial;
    Coefficient capacity;
    /// The first species with the same section Operator and the same fixed boundaries.
    std::size_t operator_of;
  };

  /// Adds what acts on some nodes only: reactions by region, fluxes and moving values.
  void add_local_parts(const Domain& domain, const std::vector<std::optional<Operator>>& sources,
                       const Placed<std::vector<std::string>>& flows, Discretised& result) const;

  Kinetics kinetics_;
  std::vector<Sections> species_;
};

}  // namespace ifrk
