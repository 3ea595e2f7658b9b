#pragma once

#include <vector>

#include "reaction/term/choose_reaction.h"
#include "system/system.h"

namespace ifrk {

/// What the settings say of the unknowns, apart from space: their names, reactions and bounds.
class Kinetics {
 public:
  /// A `given` reaction, with a component for each column, replaces the sections Reaction.
  explicit Kinetics(const Parameters& root, std::shared_ptr<const Reaction> given = nullptr);

  /// The columns of the field: the species, or the components of the one unnamed field.
  std::size_t width() const { return unknowns_.size(); }
  /// A reaction that differs by region.
  struct Regional {
    Part part;
    std::vector<LabelledFormulas> formulas;
  };
  /// They need a mesh, so `on` leaves them out.
  const std::vector<Regional>& regional() const { return regional_; }

  /// `operators` has one for each species, or one for the unnamed field.
  System on(const std::vector<std::shared_ptr<const LinearOperator>>& operators) const;

  /// The same where there is no mesh. Throws an InputError if a reaction differs by region.
  System without_regions(const std::vector<std::shared_ptr<const LinearOperator>>& operators) const;

 private:
  void add_reaction(const Parameters& own, std::size_t column, const ReactionChoice& choice);

  /// Their operators are still missing.
  std::vector<Unknown> unknowns_;
  std::vector<Part> reactions_;
  std::vector<Regional> regional_;
  Placed<bool> conserve_mass_;
  std::shared_ptr<const Reaction> coupled_;
};

}  // namespace ifrk
