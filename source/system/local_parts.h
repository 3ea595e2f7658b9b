#pragma once

#include "system/flows.h"
#include "system/kinetics.h"
#include "system/resident.h"

namespace ifrk {

/// Makes the parts that act on some nodes only. All ranks make the same calls.
class LocalParts {
 public:
  /// All outlive it.
  LocalParts(const Domain& domain, const std::vector<Resident>& residents, const Kinetics& kinetics,
             System& system);

  /// Reactions by region, fluxes and moving values.
  void add_to_system();
  /// One for each label and column.
  std::vector<Flow> flows(const Placed<std::vector<std::string>>& labels) const;

 private:
  const Resident& resident(std::size_t column) const {
    return residents_[std::min(column, residents_.size() - 1)];
  }
  std::size_t component(std::size_t column) const { return system_.is_named() ? 0 : column; }

  void add(std::vector<Part>& parts, Part part, const std::vector<LocalFormula>& locals) const;
  void add_entering(const std::vector<FaceVertices>& faces, Flow& flow) const;
  void add_passing(const std::vector<JointSide>& sides, Flow& flow) const;

  const Domain& domain_;
  const std::vector<Resident>& residents_;
  const Kinetics& kinetics_;
  System& system_;
  /// For each owned node.
  std::vector<Index> row_of_;
};

}  // namespace ifrk
