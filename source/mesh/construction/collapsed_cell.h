#pragma once

#include <optional>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// Some programs write a triangle as a quadrilateral with a corner twice, and a wedge, pyramid or
/// tetrahedron as such a hexahedron. This is the cell that is meant, if there is one of the same
/// dimension. A cell with distinct corners is returned as it is.
std::optional<Cell> without_repeated_corners(const Cell& cell);

}  // namespace ifrk
