#pragma once

#include <array>
#include <cstdint>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// A side of a cell, by the cell's own corner numbers: a point, an edge, a triangle or a
/// quadrilateral. On an oriented solid its corners run anticlockwise, seen from outside.
struct Face {
  std::uint8_t size;
  std::array<std::uint8_t, 4> corners;

  const std::uint8_t* begin() const { return corners.data(); }
  const std::uint8_t* end() const { return corners.data() + size; }
};
using Edge = std::array<std::uint8_t, 2>;

inline constexpr std::array<Face, 4> tetrahedron_faces{
    {{3, {0, 2, 1}}, {3, {0, 1, 3}}, {3, {1, 2, 3}}, {3, {2, 0, 3}}}};

Span<const Face> faces_of(CellType type);
Span<const Edge> edges_of(CellType type);
const char* name_of(CellType type);

/// A face of a cell of two or three dimensions, as a cell of its own.
Cell face_cell(const Cell& cell, const Face& face);

/// The positions of a cell's corners. Those past corners_of(type) are unused.
using Corners = std::array<Point, 8>;
Corners corner_points(const Mesh& mesh, const Cell& cell);

/// The length along x, the area in the x-y plane or the volume; negative for an inverted cell.
double signed_measure(CellType type, const Corners& corners);
/// The length, area or volume in space. The quadrilateral faces of a solid are bilinear, so this
/// is the volume of the trilinear hexahedron. A warped quadrilateral has its projected area.
double cell_measure(CellType type, const Corners& corners);

/// The same cell with the opposite orientation.
Cell mirrored(Cell cell);

/// The mean of a cell's corners.
Point centre_of(const Mesh& mesh, const Cell& cell);

}  // namespace ifrk
