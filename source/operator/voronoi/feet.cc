#include "operator/voronoi/feet.h"

#include <algorithm>
#include <optional>

#include "mesh/geometry/cell_weights.h"

namespace ifrk {
namespace {

/// On a curved boundary a foot may lie between two faces, each of which sends it to the other.
constexpr unsigned longest_walk = 16;

Corners corners_of_face(const Tetrahedron& cell, unsigned face) {
  Corners points{};
  for (unsigned k = 0; k < 3; ++k) points[k] = cell.points[tetrahedron_faces[face].corners[k]];
  return points;
}

Point outward(const Corners& p) {
  const Point normal = cross(p[1] - p[0], p[2] - p[0]);
  return (1 / norm(normal)) * normal;
}

/// The next outer face round the edge of one that lies opposite its k-th corner.
std::optional<Neighbour> beyond_edge(Neighbour side, unsigned k, const Mesh& mesh,
                                     const Topology& topology) {
  const auto& corners = tetrahedron_faces[side.face].corners;
  const Index a = mesh.cell(side.cell).vertices[corners[(k + 1) % 3]];
  const Index b = mesh.cell(side.cell).vertices[corners[(k + 2) % 3]];
  for (const Index first = side.cell; !side.periodic;) {
    const Cell cell = mesh.cell(side.cell);
    std::uint8_t exit = 0;
    while (exit == side.face || cell.vertices[opposite_corner(exit)] == a ||
           cell.vertices[opposite_corner(exit)] == b)
      ++exit;
    if (!topology.across(side.cell, exit).exists()) return Neighbour{side.cell, exit};
    side = topology.across(side.cell, exit);
    if (side.cell == first) break;
  }
  return std::nullopt;
}

}  // namespace

double height_over(const Tetrahedron& cell, unsigned face, const Point& point) {
  const Corners p = corners_of_face(cell, face);
  return dot(outward(p), p[0] - point);
}

Foot foot_of(const Point& point, Neighbour start, const Mesh& mesh, const Topology& topology,
             const Stretch& stretch, const std::function<bool(Neighbour)>& allowed) {
  const auto corners = [&](Neighbour side) {
    return corners_of_face({mesh, side.cell, &stretch}, side.face);
  };
  const Point normal = outward(corners(start));
  Neighbour side = start;
  for (unsigned steps = 0; steps < longest_walk; ++steps) {
    const Corners p = corners(side);
    std::array<double, 3> areas{};
    for (unsigned k = 0; k < 3; ++k)
      areas[k] = dot(cross(p[(k + 1) % 3] - point, p[(k + 2) % 3] - point), normal);
    const unsigned least = std::min_element(areas.begin(), areas.end()) - areas.begin();
    if (areas[least] >= 0) break;
    const std::optional<Neighbour> next = beyond_edge(side, least, mesh, topology);
    if (!next || !allowed(*next) || dot(outward(corners(*next)), normal) < 0.5) break;
    side = *next;
  }
  const CellPoint nearest = nearest_point(CellType::triangle, corners(side), point);
  const Cell face = face_cell(mesh.cell(side.cell), tetrahedron_faces[side.face]);
  Foot foot{};
  for (unsigned k = 0; k < 3; ++k) {
    foot.nodes[k] = mesh.node_of(face.vertices[k]);
    foot.weights[k] = nearest.weights[k];
  }
  return foot;
}

}  // namespace ifrk
