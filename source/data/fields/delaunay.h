#pragma once

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// Delaunay's triangles or tetrahedra on some points, by Qhull, without the flat ones. `numbers`
/// gets the point of each vertex.
MeshData delaunay(const std::vector<Point>& points, unsigned dimension, const std::string& path,
                  std::vector<Index>& numbers);

}  // namespace ifrk
