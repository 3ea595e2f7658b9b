#include "operator/finite_element/patch.h"

#include <algorithm>
#include <unordered_map>

#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

/// The corners in a frame of the cell's own. A warped quadrilateral is projected onto the plane of
/// its diagonals.
Corners laid_flat(const Mesh& mesh, const Cell& cell, Corners p) {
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

std::vector<Index> cells_by_position(const Mesh& mesh,
                                     const std::function<bool(const Cell&)>& wanted) {
  const std::vector<std::uint32_t> places = places_on_curve(mesh);
  std::vector<std::uint64_t> keys;
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    if (const Cell cell = mesh.cell(i); wanted(cell))
      keys.push_back(std::uint64_t{places[cell.vertices[0]]} << 32 | i);
  }
  std::sort(keys.begin(), keys.end());
  return {keys.begin(), keys.end()};  // The low halves.
}

Patch::Patch(const Mesh& mesh, Span<const Index> numbers, const Stretches& stretches)
    : cells(numbers.size()) {
  // In a loop of its own, where the reads from memory overlap.
  std::transform(numbers.begin(), numbers.end(), cells.begin(),
                 [&](Index number) { return mesh.cell(number); });
  const bool plane = mesh.space_dimension() == 2;
  std::unordered_map<Index, Index> shared;
  for (Cell& cell : cells) {
    const Index number = numbers[&cell - cells.data()];
    if (stretches.of(number) == nullptr &&
        (cell.type == CellType::tetrahedron || (cell.type == CellType::triangle && plane))) {
      for (unsigned k = 0; k < corners_of(cell.type); ++k) {
        const auto [entry, is_new] = shared.try_emplace(cell.vertices[k], vertices.size());
        if (is_new) vertices.push_back(mesh.vertex(cell.vertices[k]));
        cell.vertices[k] = entry->second;
      }
    } else {
      const Corners corners = laid_flat(mesh, cell, stretches.corners(mesh, number));
      for (unsigned k = 0; k < corners_of(cell.type); ++k) {
        cell.vertices[k] = vertices.size();
        vertices.push_back(corners[k]);
      }
    }
  }
}

}  // namespace ifrk
