#include "mesh/geometry/mesh_lengths.h"

#include <numeric>

#include "mesh/distribution/piece.h"
#include "mesh/geometry/cell_geometry.h"

namespace ifrk {

Extent extent_of(const Mesh& mesh) {
  if (mesh.piece() != nullptr) return mesh.piece()->whole.extent;
  if (mesh.box()) return {mesh.vertex(0), mesh.vertex(mesh.n_vertices() - 1)};
  Extent extent;
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex) extent.add(mesh.vertex(vertex));
  return extent;
}

std::vector<Point> vertex_points(const Mesh& mesh) {
  std::vector<Point> points(mesh.n_vertices());
  for (Index vertex = 0; vertex < points.size(); ++vertex) points[vertex] = mesh.vertex(vertex);
  return points;
}

std::vector<double> shortest_edges(const Mesh& mesh) {
  std::vector<Index> cells(mesh.n_cells());
  std::iota(cells.begin(), cells.end(), 0);
  return shortest_edges(mesh, cells);
}

std::vector<double> shortest_edges(const Mesh& mesh, Span<const Index> cells) {
  std::vector<double> lengths(mesh.n_vertices(), infinity);
  for (const Index i : cells) {
    const Cell cell = mesh.cell(i);
    const Corners corners = corner_points(mesh, cell);
    for (const Edge& edge : edges_of(cell.type)) {
      const double length = norm(corners[edge[1]] - corners[edge[0]]);
      for (const unsigned end : edge) {
        double& shortest = lengths[cell.vertices[end]];
        shortest = std::min(shortest, length);
      }
    }
  }
  return lengths;
}

}  // namespace ifrk
