#include "operator/finite_element/patch.h"

#include <algorithm>
#include <unordered_map>

#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

/// The corners in a frame of the cell's own. A warped quadrilateral is projected onto the plane of
/// its diagonals.
Corners laid_flat(const Mesh& mesh, const Cell& cell) {
  Corners p = corner_points(mesh, cell);
  const Point origin = p[0];
  for (Point& corner : p) corner = corner - origin;
  if (mesh.dimension() == 1) return {Point{}, Point{norm(p[1]), 0, 0}};
  if (mesh.dimension() == mesh.space_dimension()) return p;
  const Point normal = cross(p[2], p[cell.type == CellType::triangle ? 0 : 3] - p[1]);
  const Point x = (1 / norm(p[2])) * p[2];
  const Point y = cross((1 / norm(normal)) * normal, x);
  for (Point& corner : p) corner = {dot(corner, x), dot(corner, y), 0};
  return p;
}

/// The place of each vertex along Morton's curve through the mesh's bounding cube.
std::vector<std::uint32_t> places_on_curve(const Mesh& mesh) {
  Extent extent;
  for (Index i = 0; i < mesh.n_vertices(); ++i) extent.add(mesh.vertex(i));
  const unsigned axes = mesh.space_dimension();
  const unsigned bits = 30 / axes;
  const double scale = ((1U << bits) - 1) / extent.diameter();
  std::vector<std::uint32_t> places(mesh.n_vertices());
  for (Index i = 0; i < mesh.n_vertices(); ++i) {
    const Point offset = scale * (mesh.vertex(i) - extent.lower);
    for (unsigned axis = 0; axis < axes; ++axis) {
      const auto digits = static_cast<std::uint32_t>(offset[axis]);
      for (unsigned bit = 0; bit < bits; ++bit)
        places[i] |= (digits >> bit & 1) << (bit * axes + axis);
    }
  }
  return places;
}

}  // namespace

std::vector<Index> cells_by_position(const Mesh& mesh) {
  const std::vector<std::uint32_t> places = places_on_curve(mesh);
  std::vector<std::uint64_t> keys(mesh.n_cells());
  for (Index i = 0; i < mesh.n_cells(); ++i)
    keys[i] = std::uint64_t{places[mesh.cell(i).vertices[0]]} << 32 | i;
  std::sort(keys.begin(), keys.end());
  return {keys.begin(), keys.end()};  // The low halves.
}

std::vector<Cell> copy_cells(const Mesh& mesh, Span<const Index> numbers) {
  std::vector<Cell> cells(numbers.size());
  std::transform(numbers.begin(), numbers.end(), cells.begin(),
                 [&](Index number) { return mesh.cell(number); });
  return cells;
}

Patch::Patch(const Mesh& mesh, const std::vector<Index>& numbers)
    : cells(copy_cells(mesh, numbers)) {
  const bool plane = mesh.space_dimension() == 2;
  std::unordered_map<Index, Index> shared;
  for (Cell& cell : cells) {
    if (cell.type == CellType::tetrahedron || (cell.type == CellType::triangle && plane)) {
      for (unsigned k = 0; k < corners_of(cell.type); ++k) {
        const auto [entry, is_new] = shared.try_emplace(cell.vertices[k], vertices.size());
        if (is_new) vertices.push_back(mesh.vertex(cell.vertices[k]));
        cell.vertices[k] = entry->second;
      }
    } else {
      const Corners corners = laid_flat(mesh, cell);
      for (unsigned k = 0; k < corners_of(cell.type); ++k) {
        cell.vertices[k] = vertices.size();
        vertices.push_back(corners[k]);
      }
    }
  }
}

int owner_of(const Domain& domain, const Cell& cell) {
  return domain.owners[domain.mesh.node_of(cell.vertices[0])];
}

std::vector<Index> owned_and_ghost_cells(const Domain& domain) {
  const Mesh& mesh = domain.mesh;
  std::vector<bool> touched(mesh.n_nodes());
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    if (owner_of(domain, cell) != domain.communicator.rank()) continue;
    for (const Index vertex : cell) touched[mesh.node_of(vertex)] = true;
  }
  std::vector<Index> numbers;
  const auto is_touched = [&](Index vertex) -> bool { return touched[mesh.node_of(vertex)]; };
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    if (std::any_of(cell.begin(), cell.end(), is_touched)) numbers.push_back(i);
  }
  return numbers;
}

}  // namespace ifrk
