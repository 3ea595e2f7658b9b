#include "mesh/construction/collapsed_cell.h"

#include <algorithm>
#include <vector>

#include "mesh/geometry/cell_geometry.h"

namespace ifrk {
namespace {

using Polygon = std::vector<Index>;

unsigned distinct_corners(const Cell& cell) {
  unsigned count = 0;
  for (const Index* corner = cell.begin(); corner != cell.end(); ++corner) {
    count += std::find(cell.begin(), corner, *corner) == corner ? 1 : 0;
  }
  return count;
}

Polygon without_empty_edges(Polygon polygon) {
  polygon.erase(std::unique(polygon.begin(), polygon.end()), polygon.end());
  if (polygon.size() > 1 && polygon.front() == polygon.back()) polygon.pop_back();
  return polygon;
}

/// The faces that still have an area, the smallest first.
std::vector<Polygon> remaining_faces(const Cell& cell) {
  std::vector<Polygon> faces;
  for (const Face& face : faces_of(cell.type)) {
    Polygon polygon;
    for (const unsigned corner : face) polygon.push_back(cell.vertices[corner]);
    polygon = without_empty_edges(polygon);
    if (polygon.size() >= 3) faces.push_back(polygon);
  }
  std::stable_sort(faces.begin(), faces.end(),
                   [](const Polygon& a, const Polygon& b) { return a.size() < b.size(); });
  return faces;
}

/// The far end of an edge that leaves `base` at `vertex`.
Index above(const Cell& cell, const Polygon& base, Index vertex) {
  for (const auto& [a, b] : edges_of(cell.type)) {
    if (cell.vertices[a] != vertex && cell.vertices[b] != vertex) continue;
    const Index other = cell.vertices[cell.vertices[a] == vertex ? b : a];
    if (std::find(base.begin(), base.end(), other) == base.end()) return other;
  }
  return vertex;
}

/// Each of the three smaller solids is a base and the corners above it.
std::optional<Cell> solid_of_type(CellType type, const Cell& collapsed) {
  const std::vector<Polygon> faces = remaining_faces(collapsed);
  if (faces.size() != faces_of(type).size()) return std::nullopt;
  const Polygon& base = type == CellType::pyramid ? faces.back() : faces.front();
  if (base.size() != faces_of(type)[0].size) return std::nullopt;
  Cell cell{type, {}};
  for (std::size_t k = 0; k < corners_of(type); ++k) {
    cell.vertices[k] = k < base.size() ? base[k] : above(collapsed, base, base[k - base.size()]);
  }
  if (distinct_corners(cell) != corners_of(type)) return std::nullopt;
  return cell;
}

}  // namespace

std::optional<Cell> without_repeated_corners(const Cell& cell) {
  const unsigned corners = distinct_corners(cell);
  if (corners == corners_of(cell.type)) return cell;
  if (dimension_of(cell.type) < 3) {
    const Polygon p = without_empty_edges({cell.begin(), cell.end()});
    if (corners != 3 || p.size() != 3) return std::nullopt;
    return Cell{CellType::triangle, {p[0], p[1], p[2]}};
  }
  for (const CellType type : {CellType::tetrahedron, CellType::pyramid, CellType::wedge}) {
    if (corners == corners_of(type)) return solid_of_type(type, cell);
  }
  return std::nullopt;
}

}  // namespace ifrk
