#include "mesh/geometry/cell_locator.h"

#include <algorithm>

#include "mesh/geometry/cell_weights.h"
#include "mesh/geometry/mesh_lengths.h"

namespace ifrk {
namespace {

/// The share of a mesh's size by which coordinates of six digits may miss its ends.
constexpr double rounded_coordinates = 1e-5;

/// What lies along the axes that a mesh does not span is no part of its geometry.
Point flattened(Point point, const Mesh& mesh) {
  std::fill(point.begin() + mesh.space_dimension(), point.end(), 0.0);
  return point;
}

Corners flat_corners(const Mesh& mesh, const Cell& cell) {
  Corners corners{};
  std::transform(cell.begin(), cell.end(), corners.begin(),
                 [&](Index vertex) { return flattened(mesh.vertex(vertex), mesh); });
  return corners;
}

Extent cell_extent(const Mesh& mesh, Index cell) {
  Extent extent;
  for (const Index vertex : mesh.cell(cell)) extent.add(flattened(mesh.vertex(vertex), mesh));
  return extent;
}

std::vector<Extent> cell_extents(const Mesh& mesh) {
  std::vector<Extent> extents(mesh.box() ? 0 : mesh.n_cells());
  for (Index i = 0; i < extents.size(); ++i) extents[i] = cell_extent(mesh, i);
  return extents;
}

}  // namespace

CellLocator::CellLocator(Mesh mesh) : mesh_(std::move(mesh)), cells_(cell_extents(mesh_)) {
  if (mesh_.box() || mesh_.n_cells() == 0) return;
  if (mesh_.space_dimension() == 1) {
    reach_ = rounded_coordinates * extent_of(mesh_).diameter();
    return;
  }
  for (Index i = 0; i < mesh_.n_cells(); ++i)
    reach_ = std::max(reach_, margin * cell_extent(mesh_, i).diameter());
}

std::optional<Location> CellLocator::locate(Point point) const {
  point = flattened(point, mesh_);
  if (!std::isfinite(norm(point))) return std::nullopt;
  if (mesh_.box()) return locate_in_box(point);

  std::optional<Location> best;
  double radius = 0;
  cells_.search({point, point}, radius, [&](Index i) {
    const Cell cell = mesh_.cell(i);
    const Corners corners = flat_corners(mesh_, cell);
    const std::optional<CellPoint> found = point_within(cell.type, corners, point);
    if (!found || found->distance > 1e-10 * norm(corners[1] - corners[0])) return;
    best = {i, cell, found->weights, found->distance};
    radius = -1;
  });
  if (best) return best;

  radius = reach_;
  cells_.search({point, point}, radius, [&](Index i) {
    const Cell cell = mesh_.cell(i);
    const CellPoint found = nearest_point(cell.type, flat_corners(mesh_, cell), point);
    if (!(found.distance <= radius)) return;
    best = {i, cell, found.weights, found.distance};
    radius = found.distance;
  });
  if (best && best->distance > margin * cell_extent(mesh_, best->index).diameter()) best.reset();
  return best;
}

std::optional<Location> CellLocator::locate_in_box(const Point& point) const {
  const Box& box = *mesh_.box();
  Point inside{};
  Index index = 0;
  for (unsigned axis = box.dimension; axis-- > 0;) {
    const double lower = box.lower[axis];
    inside[axis] = std::clamp(point[axis], lower, box.upper[axis]);
    if (std::abs(inside[axis] - point[axis]) > rounded_coordinates * (box.upper[axis] - lower))
      return std::nullopt;
    const auto steps = static_cast<Index>((inside[axis] - lower) / box.spacing(axis));
    index = index * box.cells[axis] + std::min(steps, box.cells[axis] - 1);
  }
  Location location{index, mesh_.cell(index), {}, norm(point - inside)};
  constexpr std::array<unsigned, 3> far_corners{1, 2, 6};
  const Point first = mesh_.vertex(location.cell.vertices[0]);
  const Point last = mesh_.vertex(location.cell.vertices[far_corners[box.dimension - 1]]);
  // For each corner, the axes along which it is at the cell's upper end, as bits.
  constexpr std::array<unsigned, 8> upper_axes{0, 1, 3, 2, 4, 5, 7, 6};
  const unsigned corners = corners_of(location.cell.type);
  std::fill_n(location.weights.begin(), corners, 1.0);
  for (unsigned axis = 0; axis < box.dimension; ++axis) {
    const double share =
        std::clamp((inside[axis] - first[axis]) / (last[axis] - first[axis]), 0.0, 1.0);
    for (unsigned k = 0; k < corners; ++k)
      location.weights[k] *= (upper_axes[k] >> axis & 1) != 0 ? share : 1 - share;
  }
  return location;
}

}  // namespace ifrk
