#include "operator/voronoi/simplices.h"

#include <algorithm>
#include <cmath>

#include "mesh/construction/reshaping.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

bool is_simplex(CellType type) { return corners_of(type) == dimension_of(type) + 1; }

/// Along the diagonal that leaves the smaller triangle largest, which is one inside the cell.
std::vector<Cell> cut_quadrilateral(const Mesh& mesh, const Cell& cell) {
  const Corners p = corner_points(mesh, cell);
  const Point normal = cross(p[2] - p[0], p[3] - p[1]);
  const auto area_at = [&](unsigned k) {
    return dot(cross(p[(k + 1) % 4] - p[k], p[(k + 3) % 4] - p[k]), normal);
  };
  const unsigned k = std::min(area_at(1), area_at(3)) >= std::min(area_at(0), area_at(2)) ? 0 : 1;
  const auto& v = cell.vertices;
  return {{CellType::triangle, {v[k], v[k + 1], v[k + 2]}},
          {CellType::triangle, {v[k], v[k + 2], v[(k + 3) % 4]}}};
}

/// Cones from the cell's lowest node over the faces away from it. Every face is then cut through
/// its own lowest node, so the cells on its two sides agree.
std::vector<Cell> cut_solid(const Mesh& mesh, const Cell& cell) {
  const auto is_lower = [&](Index a, Index b) {
    return std::pair(mesh.node_of(a), a) < std::pair(mesh.node_of(b), b);
  };
  const Index apex = *std::min_element(cell.begin(), cell.end(), is_lower);
  std::vector<Cell> pieces;
  for (const Face& face : faces_of(cell.type)) {
    std::array<Index, 4> v{};
    Index* const end = std::transform(face.begin(), face.end(), v.data(),
                                      [&](unsigned corner) { return cell.vertices[corner]; });
    std::rotate(v.data(), std::min_element(v.data(), end, is_lower), end);
    for (unsigned k = 2; k < face.size && v[0] != apex; ++k) {
      pieces.push_back({CellType::tetrahedron, {apex, v[0], v[k - 1], v[k]}});
    }
  }
  return pieces;
}

/// Appends the tetrahedra of a solid, but for the flat ones, and returns their share.
double append_solid(const Mesh& mesh, const Cell& cell, std::vector<Cell>& cells) {
  Extent extent;
  for (const Index vertex : cell) extent.add(mesh.vertex(vertex));
  const double flat = 1e-14 * extent.reach() * extent.diameter() * extent.diameter();
  double net = 0;
  double gross = 0;
  for (const Cell& piece : cut_solid(mesh, cell)) {
    const double volume = signed_measure(piece.type, corner_points(mesh, piece));
    if (std::abs(volume) <= flat) continue;
    cells.push_back(piece);
    net += volume;
    gross += std::abs(volume);
  }
  return std::abs(net) / gross;
}

}  // namespace

Simplices cut_into_simplices(const Mesh& mesh) {
  Index simplices = 0;
  while (simplices < mesh.n_cells() && is_simplex(mesh.cell(simplices).type)) ++simplices;
  if (simplices == mesh.n_cells()) return {mesh, {}};

  MeshData data = without_cells(mesh, "the mesh, cut into simplices for voronoi");
  data.boundaries.clear();
  data.regions.clear();
  std::vector<double> shares;
  std::vector<Index> parents;
  std::vector<Index> starts{0};
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    double share = 1;
    if (is_simplex(cell.type)) {
      data.cells.push_back(cell);
    } else if (cell.type == CellType::quadrilateral) {
      for (const Cell& piece : cut_quadrilateral(mesh, cell)) data.cells.push_back(piece);
    } else {
      share = append_solid(mesh, cell, data.cells);
    }
    shares.resize(data.cells.size(), share);
    parents.resize(data.cells.size(), i);
    starts.push_back(data.cells.size());
  }
  for (const Group& region : mesh.regions()) {
    data.regions.push_back({region.name, region.number, {}});
    for (const Index cell : region.members) {
      for (Index k = starts[cell]; k < starts[cell + 1]; ++k)
        data.regions.back().members.push_back(k);
    }
  }
  Mesh pieces(std::move(data));
  if (pieces.n_vertices() != mesh.n_vertices()) {
    throw InputError("", "Some cells of the mesh are too flat to be cut into tetrahedra.",
                     "Repair them, or move the mesh nearer to the origin.");
  }
  return {std::move(pieces), std::move(shares), std::move(parents)};
}

}  // namespace ifrk
