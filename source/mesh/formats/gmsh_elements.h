#pragma once

#include <cstdint>
#include <optional>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

struct GmshElementType {
  /// None for a point.
  std::optional<CellType> shape;
  unsigned nodes;
};

/// The element with this number in the MSH format, if it is one that we know.
std::optional<GmshElementType> gmsh_element_type(std::int64_t number);

/// Whether Gmsh has an element of this shape with so many nodes. In a format that has no type for
/// it, Gmsh writes the linear type with all of them.
bool is_gmsh_element(CellType shape, std::size_t nodes);

}  // namespace ifrk
