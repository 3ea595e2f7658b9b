#include "boundary/faces.h"

#include <algorithm>
#include <map>

#include "boundary/boundary_list.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/topology.h"

namespace ifrk {
namespace {

FaceVertices vertices_of(const Cell& cell, const Face& face) {
  FaceVertices vertices;
  for (const unsigned corner : face) vertices.push_back(cell.vertices[corner]);
  return vertices;
}

std::vector<FaceVertices> walls_of(const Mesh& mesh, const Box& box) {
  std::vector<FaceVertices> faces;
  Index stride = 1;
  for (unsigned axis = 0; axis < box.dimension; stride *= box.cells[axis++]) {
    if (box.periodic[axis]) continue;
    for (Index k = 0; k < mesh.n_cells() / box.cells[axis]; ++k) {
      const Index first = k % stride + k / stride * stride * box.cells[axis];
      for (const unsigned upper : {0, 1}) {
        const Cell cell = mesh.cell(first + upper * stride * (box.cells[axis] - 1));
        const unsigned side = face_of_wall(box.dimension, 2 * axis + upper);
        faces.push_back(vertices_of(cell, faces_of(cell.type)[side]));
      }
    }
  }
  return faces;
}

std::vector<FaceVertices> faces_without_neighbour(const Mesh& mesh) {
  const Topology topology(mesh);
  std::vector<FaceVertices> faces;
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    const Span<const Face> sides = faces_of(cell.type);
    for (unsigned k = 0; k < sides.size(); ++k) {
      if (!topology.across(i, k).exists()) faces.push_back(vertices_of(cell, sides[k]));
    }
  }
  return faces;
}

/// The faces between some vertices that only one cell has. Without periodic faces, these are the
/// outer ones, and they are found without the neighbours of all cells.
void append_unshared_faces(const Mesh& mesh, const std::vector<Index>& vertices,
                           std::vector<FaceVertices>& faces) {
  std::vector<char> is_listed(mesh.n_vertices());
  for (const Index vertex : vertices) is_listed[vertex] = 1;
  const auto listed = [&](Index vertex) { return is_listed[vertex] != 0; };
  const auto sorted = [](FaceVertices face) {
    std::sort(face.begin(), face.end());
    return face;
  };
  std::vector<FaceVertices> found;
  std::map<FaceVertices, unsigned> counts;
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    if (std::none_of(cell.begin(), cell.end(), listed)) continue;
    for (const Face& side : faces_of(cell.type)) {
      FaceVertices face = vertices_of(cell, side);
      if (!std::all_of(face.begin(), face.end(), listed)) continue;
      ++counts[sorted(face)];
      found.push_back(std::move(face));
    }
  }
  for (const FaceVertices& face : found) {
    if (counts[sorted(face)] == 1) faces.push_back(face);
  }
}

}  // namespace

const std::vector<FaceVertices>& BoundaryFaces::outer() {
  if (outer_) return *outer_;
  const auto& box = mesh_.box();
  return outer_.emplace(box ? walls_of(mesh_, *box) : faces_without_neighbour(mesh_));
}

void BoundaryFaces::append(const Group& boundary, std::vector<FaceVertices>& faces) {
  const std::vector<Index>& members = boundary.members;
  if (mesh_.dimension() == 1) {
    for (const Index vertex : members) faces.push_back({vertex});
  } else if (boundary.facets) {
    for (const Cell& facet : *boundary.facets) {
      if (dimension_of(facet.type) + 1 != mesh_.dimension()) continue;
      faces.emplace_back(facet.begin(), facet.end());
    }
  } else if (!outer_ && !mesh_.box() && mesh_.n_nodes() == mesh_.n_vertices()) {
    append_unshared_faces(mesh_, members, faces);
  } else {
    const auto is_member = [&](Index vertex) {
      return std::binary_search(members.begin(), members.end(), vertex);
    };
    for (const FaceVertices& face : outer()) {
      if (std::all_of(face.begin(), face.end(), is_member)) faces.push_back(face);
    }
  }
}

std::vector<FaceVertices> BoundaryFaces::of(const std::string& label, const std::string& place) {
  const std::vector<const Group*> boundaries = boundaries_of(label, mesh_, place);
  if (boundaries.empty()) return outer();
  std::vector<FaceVertices> faces;
  for (const Group* boundary : boundaries) append(*boundary, faces);
  return faces;
}

}  // namespace ifrk
