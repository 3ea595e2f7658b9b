#pragma once

#include <functional>

#include "operator/voronoi/guests.h"

namespace ifrk {

/// A point of the boundary, as a convex combination of the nodes of one face.
struct Foot {
  std::array<Index, 3> nodes;
  std::array<double, 3> weights;
};

/// How far a point lies inside the plane of a tetrahedron's face.
double height_over(const Tetrahedron& cell, unsigned face, const Point& point);

/// Where a point behind a stretch drops on the boundary. The search walks from the outer face
/// `start` over those that are `allowed`, and stops short at their border or at a sharp edge.
Foot foot_of(const Point& point, Neighbour start, const Mesh& mesh, const Topology& topology,
             const Stretch& stretch, const std::function<bool(Neighbour)>& allowed);

}  // namespace ifrk
