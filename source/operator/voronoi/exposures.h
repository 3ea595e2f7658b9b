#pragma once

#include "mesh/geometry/topology.h"
#include "operator/diffusion/couplings.h"

namespace ifrk {

/// Shares an outer side of a triangle among the nodes whose Voronoi cells reach it. Those are its
/// ends, and any that lie in the circle of which it is a diameter, once the mesh is unfolded.
/// With a tensor that is common, so where the side `is_held` they are coupled to their feet on it.
void expose_side(const Mesh& mesh, const Topology& topology, const std::vector<Index>& materials,
                 const Stretches& stretches, const Coordinates& coordinates, Neighbour side,
                 bool is_held, Couplings::Terms& terms);

}  // namespace ifrk
