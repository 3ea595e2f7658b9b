#pragma once

#include <array>
#include <optional>

#include "ifrk/mesh/mesh.h"
#include "mesh/geometry/extent_tree.h"

namespace ifrk {

/// A point of a mesh, as a convex combination of the vertices of one cell.
struct Location {
  /// The cell's number.
  Index index;
  Cell cell;
  /// One for each corner. None is negative, and their sum is 1. At a vertex, its own is exactly 1.
  std::array<double, 8> weights;
  /// From the point that was asked for; 0, up to rounding, if that lies in the mesh.
  double distance;
};

/// Finds the cells at points. It may be shared between threads.
class CellLocator {
 public:
  /// Straight edges cut a curved boundary short by less than this share of their length, as long
  /// as four of them go round a circle.
  static constexpr double margin = 0.25;

  explicit CellLocator(Mesh mesh);

  /// The point, or the nearest point of the mesh if that is within the margin of its cell's size.
  /// A box and a mesh on a line have no curved boundary, and allow only for rounded coordinates.
  /// Coordinates past the mesh's space dimension are ignored.
  std::optional<Location> locate(Point point) const;

  const Mesh& mesh() const { return mesh_; }

 private:
  std::optional<Location> locate_in_box(const Point& point) const;

  Mesh mesh_;
  ExtentTree cells_;
  /// No point further from the mesh is located.
  double reach_ = 0;
};

}  // namespace ifrk
