#pragma once

#include <memory>
#include <string>

#include "ifrk/algebra/communicator.h"
#include "ifrk/mesh/mesh.h"
#include "mesh/construction/reshaping.h"
#include "mesh/geometry/points.h"
#include "mesh/groups/typed_regions.h"
#include "text/placed.h"

namespace ifrk {

/// The section Mesh. Reading it is cheap; the work is in build().
class MeshChoice {
 public:
  explicit MeshChoice(const Parameters& root);
  Mesh build() const;
  /// This rank's piece of it once it is cut, with what is to be said of the whole. Throws
  /// NeedsWholeMesh if it has none.
  Mesh build_piece(const Communicator& ranks, const std::function<void(const Extent&)>& before_cut,
                   Pieces& pieces) const;
  /// What Mesh/Keep leaves of it, with Mesh/Regions.
  Mesh cut(const Mesh& mesh) const;

 private:
  Mesh build(unsigned refinements) const;
  Mesh kept(const Mesh& mesh) const;

  std::shared_ptr<const MeshModel> model_;
  unsigned refinements_;
  std::string place_;
  Placed<std::optional<Expression>> keep_;
  TypedRegions regions_;
};

}  // namespace ifrk
