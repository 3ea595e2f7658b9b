#pragma once

#include <string>
#include <vector>

#include "ifrk/mesh/mesh.h"
#include "mesh/groups/labelled_formulas.h"

namespace ifrk {

/// The key Mesh/Regions: each region has the cells where its formula is not zero at the centre, and
/// no later one's is.
class TypedRegions {
 public:
  explicit TypedRegions(const Parameters& root);

  /// The mesh with these regions after its own, and in place of those of the same name. A box stays
  /// a box. All ranks that hold a piece call it together.
  Mesh added_to(Mesh mesh) const;

 private:
  std::vector<Group> find(const Mesh& mesh) const;

  std::vector<LabelledFormulas> entries_;
  std::string place_;
};

/// Whether a region comes from a formula, so that its border may be stairs. Those alone have a list
/// of facets, which is empty.
inline bool is_typed(const Group& region) { return region.facets.has_value(); }

}  // namespace ifrk
