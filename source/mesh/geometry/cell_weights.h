#pragma once

#include <array>
#include <optional>

#include "mesh/geometry/cell_geometry.h"

/// Points of a cell as convex combinations of its corners, by the shape functions of first order:
/// linear on simplices, and multilinear on the other cells.
namespace ifrk {

struct CellPoint {
  /// One for each corner. None is negative, and their sum is 1.
  std::array<double, 8> weights{};
  /// From the point that was asked for.
  double distance = infinity;
};

/// Spreads the unit cube evenly over a cell.
Point spread_into(CellType type, const Corners& corners, Point unit);

/// The point itself, or its foot on a line or a face in space, if that lies within the cell.
std::optional<CellPoint> point_within(CellType type, const Corners& corners, const Point& point);
/// The nearest point of the cell, its border included.
CellPoint nearest_point(CellType type, const Corners& corners, const Point& point);

}  // namespace ifrk
