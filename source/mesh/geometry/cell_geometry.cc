#include "mesh/geometry/cell_geometry.h"

#include <vector>

#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

struct ReferenceCell {
  const char* name;
  std::vector<Face> faces;
  std::vector<Edge> edges;
  /// The exchanges of corners that turn it inside out.
  std::vector<Edge> mirror;
};

const ReferenceCell& reference(CellType type) {
  // clang-format off
  static const std::array<ReferenceCell, 7> cells{{
      {"line", {{1, {0}}, {1, {1}}}, {{0, 1}}, {{0, 1}}},
      {"triangle", {{2, {0, 1}}, {2, {1, 2}}, {2, {2, 0}}}, {{0, 1}, {1, 2}, {2, 0}}, {{1, 2}}},
      {"quadrilateral", {{2, {0, 1}}, {2, {1, 2}}, {2, {2, 3}}, {2, {3, 0}}},
       {{0, 1}, {1, 2}, {2, 3}, {3, 0}}, {{1, 3}}},
      {"tetrahedron", {tetrahedron_faces.begin(), tetrahedron_faces.end()},
       {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}, {{1, 2}}},
      {"pyramid",
       {{4, {0, 3, 2, 1}}, {3, {0, 1, 4}}, {3, {1, 2, 4}}, {3, {2, 3, 4}}, {3, {3, 0, 4}}},
       {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 4}, {1, 4}, {2, 4}, {3, 4}}, {{1, 3}}},
      {"wedge",
       {{3, {0, 2, 1}}, {3, {3, 4, 5}}, {4, {0, 1, 4, 3}}, {4, {1, 2, 5, 4}}, {4, {2, 0, 3, 5}}},
       {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}, {0, 3}, {1, 4}, {2, 5}}, {{1, 2}, {4, 5}}},
      {"hexahedron",
       {{4, {0, 3, 2, 1}}, {4, {4, 5, 6, 7}}, {4, {0, 1, 5, 4}},
        {4, {1, 2, 6, 5}}, {4, {2, 3, 7, 6}}, {4, {3, 0, 4, 7}}},
       {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {4, 5}, {5, 6}, {6, 7}, {7, 4},
        {0, 4}, {1, 5}, {2, 6}, {3, 7}}, {{1, 3}, {5, 7}}}}};
  // clang-format on
  return cells[static_cast<std::size_t>(type)];
}

/// Half the cross product of the diagonals. A triangle's fourth corner is its first.
Point area_vector(const Point& a, const Point& b, const Point& c, const Point& d) {
  return 0.5 * cross(c - a, d - b);
}

Point area_vector(CellType type, const Corners& p) {
  return area_vector(p[0], p[1], p[2], p[type == CellType::triangle ? 0 : 3]);
}

/// By the divergence theorem. The flux of x through a bilinear face is exactly the mean of its
/// corners times its area vector.
double volume(CellType type, const Corners& p) {
  if (type == CellType::tetrahedron) return dot(cross(p[1] - p[0], p[2] - p[0]), p[3] - p[0]) / 6;
  double flux = 0;
  for (const Face& face : faces_of(type)) {
    Point sum{};
    for (const unsigned corner : face) sum = sum + (p[corner] - p[0]);
    const auto& c = face.corners;
    flux += dot(sum, area_vector(p[c[0]], p[c[1]], p[c[2]], p[c[3 % face.size]])) / face.size;
  }
  return flux / 3;
}

}  // namespace

unsigned dimension_of(CellType type) {
  if (type == CellType::line) return 1;
  return type == CellType::triangle || type == CellType::quadrilateral ? 2 : 3;
}

unsigned corners_of(CellType type) {
  static constexpr std::array<unsigned, 7> corners{2, 3, 4, 4, 5, 6, 8};
  return corners[static_cast<std::size_t>(type)];
}

Span<const Face> faces_of(CellType type) { return reference(type).faces; }
Span<const Edge> edges_of(CellType type) { return reference(type).edges; }
const char* name_of(CellType type) { return reference(type).name; }

Cell face_cell(const Cell& cell, const Face& face) {
  Cell result{face.size == 2   ? CellType::line
              : face.size == 3 ? CellType::triangle
                               : CellType::quadrilateral,
              {}};
  std::transform(face.begin(), face.end(), result.vertices.begin(),
                 [&](unsigned corner) { return cell.vertices[corner]; });
  return result;
}

Corners corner_points(const Mesh& mesh, const Cell& cell) {
  Corners corners{};
  std::transform(cell.begin(), cell.end(), corners.begin(),
                 [&](Index vertex) { return mesh.vertex(vertex); });
  return corners;
}

double signed_measure(CellType type, const Corners& corners) {
  if (dimension_of(type) == 1) return corners[1][0] - corners[0][0];
  return dimension_of(type) == 2 ? area_vector(type, corners)[2] : volume(type, corners);
}

double cell_measure(CellType type, const Corners& corners) {
  if (dimension_of(type) == 1) return norm(corners[1] - corners[0]);
  return dimension_of(type) == 2 ? norm(area_vector(type, corners))
                                 : std::abs(volume(type, corners));
}

Cell mirrored(Cell cell) {
  for (const auto& [a, b] : reference(cell.type).mirror) {
    std::swap(cell.vertices[a], cell.vertices[b]);
  }
  return cell;
}

Point centre_of(const Mesh& mesh, const Cell& cell) {
  if (mesh.box() && cell.type == CellType::hexahedron)
    return 0.5 * (mesh.vertex(cell.vertices[0]) + mesh.vertex(cell.vertices[6]));
  Point sum{};
  for (const Index vertex : cell) sum = sum + mesh.vertex(vertex);
  return (1.0 / corners_of(cell.type)) * sum;
}

}  // namespace ifrk
