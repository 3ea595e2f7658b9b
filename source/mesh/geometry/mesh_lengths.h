#pragma once

#include <vector>

#include "ifrk/mesh/mesh.h"
#include "mesh/geometry/points.h"

namespace ifrk {

/// The box around a mesh.
/// For a piece, that of the whole.
Extent extent_of(const Mesh& mesh);
std::vector<Point> vertex_points(const Mesh& mesh);
/// For each vertex, the length of its shortest edge.
std::vector<double> shortest_edges(const Mesh& mesh);
/// The same among some of the cells.
std::vector<double> shortest_edges(const Mesh& mesh, Span<const Index> cells);

}  // namespace ifrk
