#pragma once

#include <vector>

#include "boundary/faces.h"

namespace ifrk {

/// For each node of the mesh, the shift that takes it from a surface of stairs to the smooth
/// surface. Only the nodes of `stairs`, which are among the `faces`, move.
std::vector<Point> shifts_off_stairs(const std::vector<FaceVertices>& faces,
                                     const std::vector<FaceVertices>& stairs, const Mesh& mesh);

}  // namespace ifrk
