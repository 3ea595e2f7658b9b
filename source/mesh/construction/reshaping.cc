#include "mesh/construction/reshaping.h"

#include <numeric>

#include "mesh/construction/cutting.h"
#include "mesh/distribution/piece.h"
#include "mesh/geometry/cell_weights.h"
#include "mesh/geometry/extent_tree.h"
#include "mesh/geometry/mesh_lengths.h"
#include "mesh/groups/labelled_formulas.h"
#include "text/text.h"

namespace ifrk {

namespace {

constexpr Index none = std::numeric_limits<Index>::max();
/// Of the shortest edge at a vertex.
constexpr double touching = 1e-3;

/// For each node, the lowest of its piece.
std::vector<Index> pieces_of(const Mesh& mesh) {
  std::vector<Index> parents(mesh.n_nodes());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root = [&](Index node) {
    while (parents[node] != node) node = parents[node] = parents[parents[node]];
    return node;
  };
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    Index lowest = root(mesh.node_of(cell.vertices[0]));
    for (const Index vertex : cell) {
      const Index other = root(mesh.node_of(vertex));
      parents[std::max(lowest, other)] = std::min(lowest, other);
      lowest = std::min(lowest, other);
    }
  }
  for (Index node = 0; node < parents.size(); ++node) parents[node] = parents[parents[node]];
  return parents;
}

/// The box round a cell, with room for what touches it.
Extent reach_of(const Mesh& mesh, const Cell& cell) {
  Extent extent;
  for (const Index vertex : cell) extent.add(mesh.vertex(vertex));
  const Point margin = touching * extent.diameter() * Point{1, 1, 1};
  return {extent.lower - margin, extent.upper + margin};
}

/// The cells that may touch another piece: all but those of the largest that are near no other.
/// In a porous solid they are few.
std::vector<Index> cells_near_others(const Mesh& mesh, const std::vector<Index>& pieces) {
  std::vector<Index> sizes(pieces.size());
  for (const Index piece : pieces) ++sizes[piece];
  const Index largest = std::max_element(sizes.begin(), sizes.end()) - sizes.begin();
  const auto is_in_largest = [&](Index i) {
    return pieces[mesh.node_of(mesh.cell(i).vertices[0])] == largest;
  };
  std::vector<Extent> others;
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    if (!is_in_largest(i)) others.push_back(reach_of(mesh, mesh.cell(i)));
  }
  const ExtentTree tree(std::move(others));
  std::vector<Index> near;
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    double radius = is_in_largest(i) ? 0 : -1;
    tree.search(reach_of(mesh, mesh.cell(i)), radius, [&](Index) { radius = -1; });
    if (radius < 0) near.push_back(i);
  }
  return near;
}

std::string name_of_piece(const Mesh& mesh, Index cell, std::size_t number) {
  for (const Group& region : mesh.regions()) {
    if (std::binary_search(region.members.begin(), region.members.end(), cell))
      return concat("piece ", number, " (\"", label_of(region), "\")");
  }
  return concat("piece ", number);
}

}  // namespace

MeshData without_cells(const Mesh& mesh, std::string source) {
  MeshData data{std::move(source),
                vertex_points(mesh),
                {},
                mesh.boundaries(),
                mesh.regions(),
                {},
                mesh.notes(),
                {}};
  std::vector<Index> first_vertices;
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex) {
    if (mesh.node_of(vertex) == first_vertices.size()) {
      first_vertices.push_back(vertex);
    } else {
      data.periodic_pairs.push_back({first_vertices[mesh.node_of(vertex)], vertex});
    }
  }
  return data;
}

MeshData data_of(const Mesh& mesh, std::string source) {
  MeshData data = without_cells(mesh, std::move(source));
  data.cells.reserve(mesh.n_cells());
  for (Index i = 0; i < mesh.n_cells(); ++i) data.cells.push_back(mesh.cell(i));
  return data;
}

Mesh scaled(const Mesh& mesh, double factor) {
  MeshData data = data_of(mesh, "the scaled mesh");
  for (Point& vertex : data.vertices) vertex = factor * vertex;
  return Mesh(std::move(data));
}

Mesh with_regions(const Mesh& mesh, std::vector<Group> regions, const std::string& source) {
  if (const std::optional<Box>& box = mesh.box()) return {*box, std::move(regions)};
  MeshData data = data_of(mesh, source);
  data.regions = std::move(regions);
  return mesh.piece() != nullptr ? Mesh(std::move(data), *mesh.piece()) : Mesh(std::move(data));
}

Mesh joined(const Mesh& mesh, const std::string& source) {
  MeshData data = data_of(mesh, source);
  const ExtentTree tree(data.vertices);
  const std::vector<double> edges = shortest_edges(mesh);
  std::vector<Index> first(data.vertices.size());
  for (Index vertex = 0; vertex < first.size(); ++vertex) {
    Index lowest = vertex;
    const Point& at = data.vertices[vertex];
    tree.search({at, at}, touching * edges[vertex], [&](Index other) {
      if (norm(data.vertices[other] - at) <= touching * edges[other])
        lowest = std::min(lowest, other);
    });
    first[vertex] = lowest < vertex ? first[lowest] : vertex;
  }
  const auto renumber = [&](auto& vertices, std::size_t count) {
    std::transform(vertices.begin(), vertices.begin() + count, vertices.begin(),
                   [&](Index vertex) { return first[vertex]; });
  };
  for (Cell& cell : data.cells) renumber(cell.vertices, corners_of(cell.type));
  for (std::array<Index, 2>& pair : data.periodic_pairs) renumber(pair, 2);
  for (Group& group : data.boundaries) {
    renumber(group.members, group.members.size());
    if (!group.facets) continue;
    for (Cell& facet : *group.facets) renumber(facet.vertices, corners_of(facet.type));
  }
  return Mesh(std::move(data));
}

Pieces examine_pieces(const Mesh& mesh) {
  if (mesh.box() || mesh.n_cells() == 0) return {};
  const std::vector<Index> pieces = pieces_of(mesh);
  std::vector<Index> firsts;
  for (Index node = 0; node < pieces.size(); ++node) {
    if (pieces[node] == node) firsts.push_back(node);
  }
  if (firsts.size() == 1) return {};
  Pieces result{
      concat("the mesh is in ", firsts.size(), " pieces, and nothing diffuses between them."), ""};
  const auto piece_of = [&](Index vertex) { return pieces[mesh.node_of(vertex)]; };
  const std::vector<Index> near = cells_near_others(mesh, pieces);
  std::vector<Extent> extents;
  extents.reserve(near.size());
  std::vector<Index> homes(mesh.n_vertices(), none);
  for (const Index i : near) {
    extents.push_back(reach_of(mesh, mesh.cell(i)));
    for (const Index vertex : mesh.cell(i)) homes[vertex] = i;
  }
  // Pieces that touch at a cut were parted on purpose.
  if (const Group* cut = cut_of(mesh)) {
    for (const Index vertex : cut->members) homes[vertex] = none;
  }
  const ExtentTree tree(std::move(extents));
  const std::vector<double> edges = shortest_edges(mesh, near);
  for (Index vertex = 0; vertex < homes.size(); ++vertex) {
    if (homes[vertex] == none) continue;
    const Point at = mesh.vertex(vertex);
    double radius = touching * edges[vertex];
    tree.search({at, at}, radius, [&](Index place) {
      const Index number = near[place];
      const Cell cell = mesh.cell(number);
      if (piece_of(cell.vertices[0]) == piece_of(vertex) ||
          nearest_point(cell.type, corner_points(mesh, cell), at).distance > radius)
        return;
      const auto name = [&](Index own) {
        return name_of_piece(
            mesh, own,
            std::lower_bound(firsts.begin(), firsts.end(), piece_of(mesh.cell(own).vertices[0])) -
                firsts.begin() + 1);
      };
      result.warning = concat(name(homes[vertex]), " and ", name(number), " of the mesh's ",
                              firsts.size(), " pieces touch at ", describe(at),
                              ", but share no node. If their nodes match there, set Mesh/File/Join "
                              "= true; if not, mesh them as one body.");
      radius = -1;
    });
    if (radius < 0) break;
  }
  return result;
}

}  // namespace ifrk
