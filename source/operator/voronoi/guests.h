#pragma once

#include <vector>

#include "mesh/geometry/topology.h"
#include "operator/materials/diffusivity.h"

namespace ifrk {

/// A node as one tetrahedron sees it: behind its stretch, and across a periodic face, at the
/// position of an image.
struct Site {
  Point position;
  Index node;
};

/// The corner of a tetrahedron that a face lacks.
unsigned opposite_corner(unsigned face);

/// For each tetrahedron, the nodes besides its corners whose Voronoi cells may reach into it.
///
/// A Voronoi cell holds the straight way from its node to each of its points. So each node walks
/// outwards from face to face for as long as no corner of a face is nearer to all of that face. It
/// never crosses the boundary, however narrow the gap, nor from one material into another.
class Guests {
 public:
  Guests(const Mesh& mesh, const Topology& topology, const std::vector<Index>& materials,
         const Stretches& stretches);

  Span<const Site> of(Index cell) const {
    return {sites_.data() + starts_[cell], starts_[cell + 1] - starts_[cell]};
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<Site> sites_;
};

}  // namespace ifrk
