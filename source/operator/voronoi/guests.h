#pragma once

#include <vector>

#include "algebra/buckets.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/topology.h"
#include "operator/materials/diffusivity.h"

namespace ifrk {

/// A node as one tetrahedron sees it: behind its stretch, and across a periodic face, at the
/// position of an image.
struct Site {
  Point position;
  Index node;
};

/// A cell behind its stretch.
struct Tetrahedron {
  Tetrahedron(const Mesh& mesh, Index number, const Stretch* stretch);

  std::array<Index, 4> vertices{};
  std::array<Point, 4> points{};
};

/// The corner of a tetrahedron that a face lacks.
constexpr unsigned opposite_corner(unsigned face) {
  const auto& corners = tetrahedron_faces[face].corners;
  return 0 + 1 + 2 + 3 - corners[0] - corners[1] - corners[2];
}

/// For each tetrahedron, the nodes besides its corners whose Voronoi cells may reach into it.
///
/// A Voronoi cell holds the straight way from its node to each of its points. So each node walks
/// outwards from face to face for as long as it is nearer to some point of a face than that face's
/// corners are. It never crosses the boundary, however narrow the gap, nor from one material into
/// another.
class Guests {
 public:
  Guests(const Mesh& mesh, const Topology& topology, const std::vector<Index>& materials,
         const Stretches& stretches);

  /// By the numbers of their nodes, so that ties fall alike on every piece of a mesh.
  Span<const Site> of(Index cell) const { return sites_[cell]; }

 private:
  Buckets<Site> sites_;
};

}  // namespace ifrk
