#include "boundary/faces.h"

#include <map>
#include <set>

#include "boundary/boundary_list.h"
#include "mesh/distribution/piece.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"
#include "mesh/groups/typed_regions.h"
#include "text/text.h"

namespace ifrk {
namespace {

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
        faces.push_back(face_of(cell, side));
      }
    }
  }
  return faces;
}

std::vector<FaceVertices> faces_without_neighbour(const Mesh& mesh, const Topology& topology) {
  std::vector<FaceVertices> faces;
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    const Span<const Face> sides = faces_of(cell.type);
    for (unsigned k = 0; k < sides.size(); ++k) {
      if (!topology.across(i, k).exists()) faces.push_back(face_of(cell, k));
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
  std::vector<FaceVertices> found;
  std::map<FaceVertices, unsigned> counts;
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    if (std::none_of(cell.begin(), cell.end(), listed)) continue;
    for (unsigned k = 0; k < faces_of(cell.type).size(); ++k) {
      FaceVertices face = face_of(cell, k);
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

Point area_vector(const FaceVertices& face, const Mesh& mesh) {
  const auto way = [&](Index from, Index to) { return mesh.vertex(to) - mesh.vertex(from); };
  if (face.size() <= 2) return way(face[0], face.back());
  return 0.5 * cross(way(face[0], face[2]), way(face[1], face.back()));
}

FaceVertices face_of(const Cell& cell, unsigned face) {
  FaceVertices vertices;
  for (const unsigned corner : faces_of(cell.type)[face]) vertices.push_back(cell.vertices[corner]);
  return vertices;
}

const Topology& BoundaryFaces::topology() {
  return topology_ ? *topology_ : topology_.emplace(mesh_);
}

const std::vector<FaceVertices>& BoundaryFaces::outer() {
  if (outer_) return *outer_;
  const auto& box = mesh_.box();
  return outer_.emplace(box ? walls_of(mesh_, *box) : faces_without_neighbour(mesh_, topology()));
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

std::vector<FaceVertices> BoundaryFaces::between(const std::vector<JointSide>& sides) {
  const Topology& links = topology();
  std::vector<FaceVertices> faces;
  std::set<FaceVertices> taken;
  for (Index i = 0; i < mesh_.n_cells(); ++i) {
    if (sides[i] == JointSide::neither) continue;
    const Cell cell = mesh_.cell(i);
    for (unsigned k = 0; k < faces_of(cell.type).size(); ++k) {
      // The lower cell gives the face, so that A|B and B|A have the same image of a periodic one.
      for (Neighbour other = links.across(i, k); other.exists() && other.cell != i;
           other = links.across(other.cell, other.face)) {
        if (other.cell < i || sides[other.cell] == sides[i] ||
            sides[other.cell] == JointSide::neither)
          continue;
        FaceVertices face = face_of(cell, k);
        if (taken.insert(sorted(face)).second) faces.push_back(std::move(face));
      }
    }
  }
  return faces;
}

std::vector<FaceVertices> BoundaryFaces::of_joint(const std::string& label,
                                                  const std::string& place) {
  const std::vector<std::string> names = names_of_sides(label);
  std::vector<FaceVertices> faces = between(sides_of(names, mesh_, place));
  const bool has_typed_side = std::any_of(names.begin(), names.end(), [&](const std::string& name) {
    const std::vector<const Group*> regions = groups_of(name, mesh_.regions());
    return std::any_of(regions.begin(), regions.end(),
                       [](const Group* region) { return is_typed(*region); });
  });
  if (!holders_of(mesh_).any(!faces.empty())) {
    throw InputError(
        place,
        concat("the regions \"", unquoted(names[0]), "\" and \"", unquoted(names[1]),
               "\" do not touch."),
        has_typed_side
            ? "Name two that share a face, or check their formulas in Mesh/Regions."
            : "Name two that share a face. If the mesh has two nodes at each point between "
              "them, set Mesh/File/Join = true.");
  }
  if (has_typed_side) typed_joints_.try_emplace(label, faces);
  return faces;
}

std::vector<std::string> BoundaryFaces::parts_with_joint(const std::string& label) const {
  if (!groups_of(label, mesh_.boundaries()).empty()) return {};
  std::vector<std::string> parts = split(label, ',');
  const auto is_joint = [](const std::string& part) { return !names_of_sides(part).empty(); };
  return std::any_of(parts.begin(), parts.end(), is_joint) ? parts : std::vector<std::string>();
}

std::vector<FaceVertices> BoundaryFaces::of(const std::string& label, const std::string& place) {
  const std::vector<std::string> parts = parts_with_joint(label);
  if (parts.size() == 1) return of_joint(label, place);
  std::vector<FaceVertices> faces;
  for (const std::string& part : parts) {
    const std::vector<FaceVertices> more = of(part, place);
    faces.insert(faces.end(), more.begin(), more.end());
  }
  if (!parts.empty()) return faces;
  const std::vector<const Group*> boundaries = boundaries_of(label, mesh_, place);
  if (boundaries.empty()) return outer();
  for (const Group* boundary : boundaries) append(*boundary, faces);
  return faces;
}

std::vector<Index> BoundaryFaces::vertices(const std::string& label, const std::string& place) {
  const std::vector<std::string> parts = parts_with_joint(label);
  std::vector<Index> all;
  const auto add = [&](const std::vector<Index>& more) {
    all.insert(all.end(), more.begin(), more.end());
  };
  if (parts.size() == 1) {
    for (const FaceVertices& face : of_joint(label, place)) add(face);
  } else if (!parts.empty()) {
    for (const std::string& part : parts) add(vertices(part, place));
  } else {
    const std::vector<const Group*> boundaries = boundaries_of(label, mesh_, place);
    if (boundaries.empty()) return boundary_vertices(mesh_);
    for (const Group* boundary : boundaries) add(boundary->members);
  }
  return all;
}

std::optional<std::vector<JointSide>> BoundaryFaces::sides(const std::string& label,
                                                           const std::string& place) {
  const std::vector<std::string> names = names_of_sides(label);
  if (names.empty()) return std::nullopt;
  const auto is_region = [&](const std::string& name) {
    return !groups_of(name, mesh_.regions()).empty();
  };
  const bool is_own = parts_with_joint(label).empty();
  if (is_own && !std::all_of(names.begin(), names.end(), is_region)) return std::nullopt;
  // The mesh's own boundary of this name has a direction too, if it is that very joint.
  std::set<FaceVertices> named;
  for (const FaceVertices& face : of(label, place)) named.insert(sorted(face));
  std::vector<JointSide> found = sides_of(names, mesh_, place);
  if (!is_own) return found;
  std::set<FaceVertices> joint;
  for (const FaceVertices& face : between(found)) joint.insert(sorted(face));
  const auto is_inside = [&](const FaceVertices& face) { return !may_be_cut(mesh_, face); };
  std::vector<FaceVertices> others;
  std::set_symmetric_difference(named.begin(), named.end(), joint.begin(), joint.end(),
                                std::back_inserter(others));
  if (holders_of(mesh_).any(std::any_of(others.begin(), others.end(), is_inside)))
    return std::nullopt;
  return found;
}

}  // namespace ifrk
