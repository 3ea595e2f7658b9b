#pragma once

#include <string>
#include <vector>

#include "mesh/groups/labelled_formulas.h"

namespace ifrk {

/// A key that gives values on boundaries, such as `left: -1; holes: 0.5*x`.
struct BoundaryList {
  BoundaryList(const Parameters& parameters, const std::string& key, const std::string& help,
               const std::vector<std::string>& variables);

  /// Throws an InputError unless every entry has so many values.
  void require_components(std::size_t components) const;

  /// A warning for each label that could also mean something else in this mesh.
  std::vector<std::string> doubts(const Mesh& mesh) const;

  /// For a label that lies wholly outside the place of a species. Throws an InputError unless the
  /// list is set for all species, some of which it may concern.
  void require_reach(const std::string& label) const;

  std::vector<LabelledFormulas> entries;
  std::string place;
};

/// The boundaries that a label names; none for `all`. Any other label is an InputError at `place`.
std::vector<const Group*> boundaries_of(const std::string& label, const Mesh& mesh,
                                        const std::string& place);

}  // namespace ifrk
