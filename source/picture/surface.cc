#include "picture/surface.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "algebra/ranks.h"
#include "mesh/distribution/piece.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/mesh_lengths.h"
#include "mesh/geometry/points.h"
#include "mesh/geometry/topology.h"

namespace ifrk {
namespace {

Surface::Spot spot_at(const Mesh& mesh, Index vertex) {
  const Index node = whole_node(mesh, mesh.node_of(vertex));
  return {mesh.vertex(vertex), {node, node}};
}

void add_polygon(Span<const Index> spots, unsigned section, Surface& surface) {
  for (std::size_t k = 2; k < spots.size(); ++k) {
    surface.triangles.push_back({{spots[0], spots[k - 1], spots[k]}, section, k > 2});
  }
}

void add_polygon(const Cell& cell, Surface& surface) {
  add_polygon({cell.begin(), corners_of(cell.type)}, Surface::outside, surface);
}

/// The grid plane `layer` across `axis`, with no more cells along a side than the picture resolves.
void add_grid_plane(const Mesh& mesh, const Box& box, unsigned axis, Index layer, unsigned section,
                    Index resolution, Surface& surface) {
  const unsigned across = (axis + 1) % 3;
  const unsigned along = (axis + 2) % 3;
  const std::array<Index, 3> strides{1, box.cells[0] + 1, (box.cells[0] + 1) * (box.cells[1] + 1)};
  const Index columns = std::min(box.cells[across], resolution);
  const Index rows = std::min(box.cells[along], resolution);
  for (std::uint64_t j = 0; j <= rows; ++j) {
    for (std::uint64_t i = 0; i <= columns; ++i) {
      const Index spot = surface.spots.size();
      surface.spots.push_back(spot_at(mesh, layer * strides[axis] +
                                                i * box.cells[across] / columns * strides[across] +
                                                j * box.cells[along] / rows * strides[along]));
      if (i == 0 || j == 0) continue;
      const std::array<Index, 4> corners{spot - columns - 2, spot - columns - 1, spot, spot - 1};
      add_polygon(corners, section, surface);
    }
  }
}

void add_box(const Mesh& mesh, const Box& box, const View& view, Surface& surface) {
  if (box.dimension == 2) {
    return add_grid_plane(mesh, box, 2, 0, Surface::outside, view.size, surface);
  }
  for (unsigned axis = 0; axis < 3; ++axis) {
    const Index cells = box.cells[axis];
    const bool from_above = view.eye[axis] >= 0;
    add_grid_plane(mesh, box, axis, from_above ? cells : 0, Surface::outside, view.size, surface);
    if (!view.cut[axis] || cells == 1) continue;
    add_grid_plane(mesh, box, axis, cells / 2, axis, view.size, surface);
    surface.cut_at[axis] = surface.spots.back().position[axis];
    surface.cut_side[axis] = from_above ? 1 : -1;
  }
}

/// A line is drawn as a narrow strip that faces the viewer.
void add_strip(const Cell& line, const Point& eye, double width, Surface& surface) {
  const Surface::Spot from = surface.spots[line.vertices[0]];
  const Surface::Spot to = surface.spots[line.vertices[1]];
  const Point side = cross(to.position - from.position, eye);
  if (norm(side) == 0) return;
  const Point half = width / 2 / norm(side) * side;
  const Index first = surface.spots.size();
  surface.spots.insert(surface.spots.end(), {{from.position - half, from.nodes},
                                             {from.position + half, from.nodes},
                                             {to.position + half, to.nodes},
                                             {to.position - half, to.nodes}});
  add_polygon(Cell{CellType::quadrilateral, {first, first + 1, first + 2, first + 3}}, surface);
}

void add_outside(const Mesh& mesh, Surface& surface) {
  const Topology topology(mesh);
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    const Span<const Face> faces = faces_of(cell.type);
    for (unsigned k = 0; k < faces.size(); ++k) {
      const Neighbour& neighbour = topology.across(i, k);
      if ((neighbour.exists() && !neighbour.periodic) || !owns_cell(mesh, cell)) continue;
      add_polygon(face_cell(cell, faces[k]), surface);
    }
  }
}

/// The polygon in which the cut across `axis` meets a cell, if it does.
void add_section(const Cell& cell, unsigned axis, Surface& surface) {
  std::vector<Index> corners;
  Point sum{};
  for (const auto& [first, second] : edges_of(cell.type)) {
    const Surface::Spot& a = surface.spots[cell.vertices[first]];
    const Surface::Spot& b = surface.spots[cell.vertices[second]];
    const double a_height = a.position[axis] - surface.cut_at[axis];
    const double b_height = b.position[axis] - surface.cut_at[axis];
    if ((a_height < 0) == (b_height < 0)) continue;
    const double share = a_height / (a_height - b_height);
    const Point position = a.position + share * (b.position - a.position);
    sum = sum + position;
    corners.push_back(surface.spots.size());
    surface.spots.push_back({position, {a.nodes[0], b.nodes[0]}, share});
  }
  const auto angle = [&](Index spot) {
    const Point arm = surface.spots[spot].position - 1.0 / corners.size() * sum;
    return std::atan2(arm[(axis + 1) % 3], arm[(axis + 2) % 3]);
  };
  std::sort(corners.begin(), corners.end(), [&](Index a, Index b) { return angle(a) < angle(b); });
  add_polygon(corners, axis, surface);
}

void add_solid(const Mesh& mesh, const View& view, const Extent& extent, Surface& surface) {
  add_outside(mesh, surface);
  for (unsigned axis = 0; axis < 3; ++axis) {
    if (!view.cut[axis]) continue;
    const double side = view.eye[axis] >= 0 ? 1 : -1;
    // Just behind the middle, where a symmetric mesh has faces of its own.
    const double share = 0.5 - 1e-5 * side;
    surface.cut_at[axis] = (1 - share) * extent.lower[axis] + share * extent.upper[axis];
    surface.cut_side[axis] = side;
    for (Index i = 0; i < mesh.n_cells(); ++i) {
      if (owns_cell(mesh, mesh.cell(i))) add_section(mesh.cell(i), axis, surface);
    }
  }
}

/// In a plane, makes one of the spots within each square of side `grain`.
void merge_near_spots(Surface& surface, double grain) {
  std::map<Point, Index> firsts;
  for (Surface::Triangle& triangle : surface.triangles) {
    triangle.continues_fan = false;
    for (Index& number : triangle.spots) {
      Point& position = surface.spots[number].position;
      for (const unsigned axis : {0, 1})
        position[axis] = grain * std::round(position[axis] / grain);
      number = firsts.try_emplace(position, number).first->second;
    }
  }
  const auto is_flat = [](const Surface::Triangle& triangle) {
    const auto [a, b, c] = triangle.spots;
    return a == b || b == c || c == a;
  };
  auto& triangles = surface.triangles;
  triangles.erase(std::remove_if(triangles.begin(), triangles.end(), is_flat), triangles.end());
}

void drop_unused_spots(Surface& surface) {
  std::vector<std::optional<Index>> numbers(surface.spots.size());
  std::vector<Surface::Spot> used;
  for (Surface::Triangle& triangle : surface.triangles) {
    for (Index& number : triangle.spots) {
      std::optional<Index>& new_number = numbers[number];
      if (!new_number) {
        new_number = used.size();
        used.push_back(surface.spots[number]);
      }
      number = *new_number;
    }
  }
  surface.spots = std::move(used);
}

/// Gives every rank the surfaces of all.
void unite(Surface& surface, const Communicator& ranks) {
  const std::vector<Surface::Spot> own_spots = std::exchange(surface.spots, {});
  const std::vector<Surface::Triangle> own_triangles = std::exchange(surface.triangles, {});
  for (int rank = 0; rank < ranks.size(); ++rank) {
    auto spots = own_spots;
    auto triangles = own_triangles;
    broadcast(ranks, spots, rank);
    broadcast(ranks, triangles, rank);
    for (Surface::Triangle triangle : triangles) {
      for (Index& spot : triangle.spots) spot += surface.spots.size();
      surface.triangles.push_back(triangle);
    }
    surface.spots.insert(surface.spots.end(), spots.begin(), spots.end());
  }
}

}  // namespace

Surface::Surface(const Mesh& mesh, const View& view) {
  if (const auto& box = mesh.box()) {
    add_box(mesh, *box, view, *this);
    return;
  }
  const Extent extent = extent_of(mesh);
  spots.reserve(mesh.n_vertices());
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
    spots.push_back(spot_at(mesh, vertex));
  if (mesh.dimension() == 3) add_solid(mesh, view, extent, *this);
  if (mesh.dimension() == 2) triangles.reserve(mesh.n_cells());
  const double strip_width = extent.diameter() / 150;
  for (Index i = 0; mesh.dimension() < 3 && i < mesh.n_cells(); ++i) {
    if (!owns_cell(mesh, mesh.cell(i))) continue;
    if (mesh.dimension() == 2) {
      add_polygon(mesh.cell(i), *this);
    } else {
      add_strip(mesh.cell(i), view.eye, strip_width, *this);
    }
  }
  if (mesh.piece() == nullptr) return;
  const bool is_finer_than_pixels =
      mesh.space_dimension() == 2 &&
      whole_node_count(mesh) > static_cast<Index>(view.size * view.size);
  if (is_finer_than_pixels) merge_near_spots(*this, extent.diameter() / view.size / M_SQRT2);
  drop_unused_spots(*this);
  unite(*this, mesh.piece()->ranks);
}

bool Surface::remains(const Triangle& triangle, const Point& point) const {
  bool in_corner = is_cut();
  for (unsigned axis = 0; axis < 3; ++axis) {
    if (axis != triangle.section && cut_side[axis] * (point[axis] - cut_at[axis]) < 0) {
      in_corner = false;
    }
  }
  return in_corner == (triangle.section != outside);
}

}  // namespace ifrk
