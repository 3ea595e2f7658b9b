#include <numeric>

#include "mesh/distribution/draft.h"

namespace ifrk {
namespace {

constexpr Index absent = std::numeric_limits<Index>::max();
constexpr std::uint8_t far = 255;

/// The cells within some layers of the nodes of depth 0. Their other nodes get their depths.
std::vector<Index> grow(const Mesh& mesh, std::vector<std::uint8_t>& depths, unsigned layers) {
  std::vector<Index> taken;
  std::vector<Index> rest(mesh.n_cells());
  std::iota(rest.begin(), rest.end(), 0);
  for (unsigned layer = 0; layer < layers; ++layer) {
    const auto take = [&](Index number) {
      const Cell cell = mesh.cell(number);
      const auto is_inside = [&](Index vertex) { return depths[mesh.node_of(vertex)] <= layer; };
      if (std::none_of(cell.begin(), cell.end(), is_inside)) return false;
      for (const Index vertex : cell) {
        std::uint8_t& depth = depths[mesh.node_of(vertex)];
        depth = std::min<unsigned>(depth, layer + 1);
      }
      taken.push_back(number);
      return true;
    };
    const std::size_t before = taken.size();
    rest.erase(std::remove_if(rest.begin(), rest.end(), take), rest.end());
    std::inplace_merge(taken.data(), taken.data() + before, taken.data() + taken.size());
  }
  return taken;
}

/// In the order of their nodes, so that those keep theirs where a first image is left out.
std::vector<Index> vertices_of(const Mesh& mesh, const std::vector<Index>& cells) {
  std::vector<bool> is_used(mesh.n_vertices());
  for (const Index cell : cells) {
    for (const Index vertex : mesh.cell(cell)) is_used[vertex] = true;
  }
  std::vector<Index> vertices;
  for (Index vertex = 0; vertex < is_used.size(); ++vertex) {
    if (is_used[vertex]) vertices.push_back(vertex);
  }
  if (mesh.n_nodes() < mesh.n_vertices()) {
    std::stable_sort(vertices.begin(), vertices.end(),
                     [&](Index a, Index b) { return mesh.node_of(a) < mesh.node_of(b); });
  }
  return vertices;
}

std::vector<Index> places_in(const std::vector<Index>& kept, std::size_t all) {
  std::vector<Index> places(all, absent);
  for (Index place = 0; place < kept.size(); ++place) places[kept[place]] = place;
  return places;
}

void append_if_present(Cell cell, const std::vector<Index>& new_vertices, std::vector<Cell>& kept) {
  std::transform(cell.begin(), cell.end(), cell.vertices.begin(),
                 [&](Index vertex) { return new_vertices[vertex]; });
  if (std::find(cell.begin(), cell.end(), absent) == cell.end()) kept.push_back(cell);
}

Group rest_of(const Group& group, const std::vector<Index>& new_members,
              const std::vector<Index>& new_vertices) {
  Group kept{group.name, group.number, {}};
  for (const Index member : group.members) {
    if (new_members[member] != absent) kept.members.push_back(new_members[member]);
  }
  std::sort(kept.members.begin(), kept.members.end());
  kept.members.erase(std::unique(kept.members.begin(), kept.members.end()), kept.members.end());
  if (group.facets) {
    kept.facets.emplace();
    for (const Cell& facet : *group.facets) append_if_present(facet, new_vertices, *kept.facets);
  }
  return kept;
}

}  // namespace

Draft restricted(const Mesh& mesh, const MeshPiece& numbering, int first, int end,
                 unsigned layers) {
  std::vector<std::uint8_t> depths(mesh.n_nodes());
  std::transform(numbering.owners.begin(), numbering.owners.end(), depths.begin(),
                 [&](int owner) { return first <= owner && owner < end ? 0 : far; });
  const std::vector<Index> cells = grow(mesh, depths, layers);
  const std::vector<Index> vertices = vertices_of(mesh, cells);

  Draft draft;
  auto& [data, piece] = draft;
  data.notes = mesh.notes();
  piece.ranks = numbering.ranks;
  piece.whole = numbering.whole;
  for (Index k = 0; k < vertices.size(); ++k) {
    data.vertices.push_back(mesh.vertex(vertices[k]));
    piece.vertices.push_back(numbering.vertices[vertices[k]]);
    const Index node = mesh.node_of(vertices[k]);
    if (k > 0 && node == mesh.node_of(vertices[k - 1])) {
      data.periodic_pairs.push_back({k - 1, k});
      continue;
    }
    piece.nodes.push_back(numbering.nodes[node]);
    piece.owners.push_back(numbering.owners[node]);
    piece.on_rim.push_back(depths[node] == layers ? 1 : 0);
  }
  const std::vector<Index> new_vertices = places_in(vertices, mesh.n_vertices());
  data.cells.reserve(cells.size());
  for (const Index cell : cells) {
    append_if_present(mesh.cell(cell), new_vertices, data.cells);
    piece.cells.push_back(numbering.cells[cell]);
  }
  for (const Group& group : mesh.boundaries())
    data.boundaries.push_back(rest_of(group, new_vertices, new_vertices));
  const std::vector<Index> new_cells = places_in(cells, mesh.n_cells());
  for (const Group& group : mesh.regions())
    data.regions.push_back(rest_of(group, new_cells, new_vertices));
  return draft;
}

}  // namespace ifrk
