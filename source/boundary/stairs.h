#pragma once

#include <vector>

#include "boundary/faces.h"

namespace ifrk {

/// For each face of a surface that was cut along the faces of cells, the part of its area that the
/// smooth surface has. It is exactly 1 on flat walls, also at their corners. All ranks that hold a
/// piece call it together, and get what one process would.
std::vector<double> true_parts(const std::vector<FaceVertices>& faces, const Mesh& mesh);

/// The height of such stairs in cells: more than 1 where a picture's pixels were refined.
unsigned cells_per_step(const std::vector<FaceVertices>& faces, const Mesh& mesh);

}  // namespace ifrk
