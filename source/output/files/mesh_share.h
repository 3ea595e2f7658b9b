#pragma once

#include <vector>

#include "algebra/ghost_exchange.h"
#include "ifrk/operator/operator.h"

namespace ifrk {

/// The cells that this rank writes, and their vertices: those whose first corner it owns, and as
/// ghosts all that touch them. Without cells, its own nodes. All ranks make the same calls.
class MeshShare {
 public:
  explicit MeshShare(const Domain& domain);

  /// Both by rising number.
  const std::vector<Index>& cells() const { return cells_; }
  const std::vector<Index>& vertices() const { return vertices_; }
  /// For each of cells(), 1 for a ghost and else 0. Empty on one rank.
  const std::vector<std::uint8_t>& ghost_marks() const { return ghost_marks_; }
  /// Where one of vertices() stands among them.
  Index place_of(Index vertex) const;

  /// From the values at the owned nodes, those at the vertices: periodic images and other ranks'
  /// nodes are filled in. Vertex i goes to out[i * stride].
  void spread(const std::vector<double>& values, double* out, std::size_t stride) const;

 private:
  void find_sources(const Domain& domain);

  std::vector<Index> cells_;
  std::vector<Index> vertices_;
  std::vector<std::uint8_t> ghost_marks_;
  /// For each vertex, the place of its node among the owned nodes followed by the ghosts.
  std::vector<Index> sources_;
  GhostExchange exchange_;
};

}  // namespace ifrk
