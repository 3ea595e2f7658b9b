#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "stepper/evolution.h"
#include "system/flows.h"

namespace ifrk {

struct MeshSummary {
  unsigned dimension = 0;
  unsigned space_dimension = 0;
  std::size_t cells = 0;
  std::size_t nodes = 0;
  double measure = 0;
};

std::string describe(const MeshSummary& mesh);

/// The equation that some parameters describe, discretised in space.
struct Problem {
  /// Reads all parameters first, so that a mistake in one does not wait for the mesh. If all else
  /// allows it, and the caller's outputs `take_pieces`, the domain has only this rank's piece of
  /// the mesh.
  explicit Problem(const Parameters& root, const Communicator& ranks = {},
                   bool take_pieces = false);

  Evolution evolution() const { return {system, initial, settings}; }

  IntegratorSettings settings;
  /// Stepping needs neither the domain nor the initial field, so a run releases them.
  std::optional<Domain> domain;
  Field initial;
  std::vector<Flow> flows;
  /// For each species, how its operator shares regions and faces among the nodes.
  std::vector<std::shared_ptr<const ControlVolumes>> volumes;
  MeshSummary mesh;
  System system;
  /// What the mesh and the operator have to tell the user.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

 private:
  void discretise(const Parameters& root, const class Equations& equations, Mesh own,
                  const struct Pieces& pieces, const Communicator& ranks);
};

/// Values in the operator's storage order, put into that of a Field.
std::vector<double> by_node(const LinearOperator& op, const std::vector<double>& by_row);

/// For OutputSetup: the weights of each species that lives on a part of the mesh.
std::vector<std::optional<std::vector<double>>> own_weights(const System& system);

}  // namespace ifrk
