#include "mesh/construction/refinement.h"

#include <algorithm>
#include <cmath>

#include "mesh/construction/cell_splitter.h"
#include "mesh/construction/mesh_size.h"
#include "mesh/construction/reshaping.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"
#include "mesh/geometry/topology.h"

namespace ifrk {
namespace {

/// The periodic `image` of a face, with its corners in the face's order. An axis of one periodic
/// cell puts a node twice on a face; the nearer image is then the right one.
Cell aligned(const Mesh& mesh, const Cell& face, const Cell& image) {
  const Point shift = centre_of(mesh, image) - centre_of(mesh, face);
  Cell result = face;
  std::transform(face.begin(), face.end(), result.vertices.begin(), [&](Index vertex) {
    const auto misfit = [&](Index other) {
      return mesh.node_of(other) == mesh.node_of(vertex)
                 ? norm(mesh.vertex(other) - mesh.vertex(vertex) - shift)
                 : infinity;
    };
    return *std::min_element(image.begin(), image.end(),
                             [&](Index a, Index b) { return misfit(a) < misfit(b); });
  });
  return result;
}

/// Halves every edge of a mesh once. New vertices lie on the old cells.
class Refinement {
 public:
  Refinement(const Mesh& coarse, const std::string& place)
      : coarse_(coarse), fine_(with_old_vertices(coarse, place)), splitter_(fine_.vertices) {}

  Refined finish() && {
    split_cells();
    const auto& boundaries = coarse_.boundaries();
    const bool needs_faces =
        coarse_.n_nodes() < coarse_.n_vertices() ||
        std::any_of(boundaries.begin(), boundaries.end(), [](const Group& g) { return !g.facets; });
    if (needs_faces && coarse_.dimension() > 1) visit_faces();
    for (const Group& boundary : boundaries) split_boundary(boundary);
    return {std::move(fine_), std::move(first_children_), std::move(first_vertices_)};
  }

 private:
  static MeshData with_old_vertices(const Mesh& coarse, const std::string& place) {
    MeshData data = without_cells(coarse, place);
    data.boundaries.clear();
    data.regions.clear();
    return data;
  }

  void split_cells() {
    first_vertices_.push_back(fine_.vertices.size());
    fine_.cells.reserve(std::size_t{coarse_.n_cells()} << coarse_.dimension());
    for (Index cell = 0; cell < coarse_.n_cells(); ++cell) {
      splitter_.split(coarse_.cell(cell), fine_.cells);
      first_children_.push_back(fine_.cells.size());
      first_vertices_.push_back(fine_.vertices.size());
    }
    for (const Group& region : coarse_.regions()) {
      Group& children = fine_.regions.emplace_back(Group{region.name, region.number, {}});
      for (const Index cell : region.members) {
        for (Index i = first_children_[cell]; i < first_children_[cell + 1]; ++i)
          children.members.push_back(i);
      }
    }
  }

  /// Collects the outer faces, and pairs the new vertices of periodic ones.
  void visit_faces() {
    const Topology topology(coarse_);
    for (Index i = 0; i < coarse_.n_cells(); ++i) {
      const Cell cell = coarse_.cell(i);
      for (unsigned k = 0; k < faces_of(cell.type).size(); ++k) {
        const Neighbour& neighbour = topology.across(i, k);
        const Cell face = face_cell(cell, faces_of(cell.type)[k]);
        if (!neighbour.exists()) outer_faces_.push_back(face);
        if (!neighbour.periodic) continue;
        const Cell other = coarse_.cell(neighbour.cell);
        pair_children(
            face, aligned(coarse_, face, face_cell(other, faces_of(other.type)[neighbour.face])));
      }
    }
  }

  void pair_children(const Cell& face, const Cell& image) {
    std::vector<Cell> children;
    splitter_.split(face, children);
    splitter_.split(image, children);
    const std::size_t half = children.size() / 2;
    for (std::size_t i = 0; i < half; ++i) {
      for (unsigned k = 0; k < corners_of(face.type); ++k) {
        fine_.periodic_pairs.push_back({children[i].vertices[k], children[half + i].vertices[k]});
      }
    }
  }

  /// A boundary that is only a set of vertices is taken to hold the outer faces between them.
  std::vector<Cell> outer_faces_within(const std::vector<Index>& vertices) const {
    const auto is_member = [&](Index v) {
      return std::binary_search(vertices.begin(), vertices.end(), v);
    };
    std::vector<Cell> faces;
    std::copy_if(
        outer_faces_.begin(), outer_faces_.end(), std::back_inserter(faces),
        [&](const Cell& face) { return std::all_of(face.begin(), face.end(), is_member); });
    return faces;
  }

  void split_boundary(Group boundary) {
    std::vector<Cell> children;
    for (const Cell& facet :
         boundary.facets ? *boundary.facets : outer_faces_within(boundary.members)) {
      splitter_.split(facet, children);
    }
    for (const Cell& child : children) {
      boundary.members.insert(boundary.members.end(), child.begin(), child.end());
    }
    boundary.facets = std::move(children);
    fine_.boundaries.push_back(std::move(boundary));
  }

  const Mesh& coarse_;
  MeshData fine_;
  CellSplitter splitter_;
  std::vector<Index> first_children_{0};
  std::vector<Index> first_vertices_;
  std::vector<Cell> outer_faces_;
};

}  // namespace

Refined refine(const Mesh& coarse, const std::string& place) {
  return Refinement(coarse, place).finish();
}

Mesh MeshModel::build_refined(unsigned times, const std::string& place) const {
  return refined(build(), times, place);
}

Mesh refined(Mesh mesh, unsigned times, const std::string& place) {
  require_room_for_cells(mesh.n_cells() * std::exp2(times * mesh.dimension()), place);
  for (unsigned i = 0; i < times; ++i) {
    MeshData fine = refine(mesh, place).data;
    mesh = Mesh(std::move(fine));
  }
  return mesh;
}

}  // namespace ifrk
