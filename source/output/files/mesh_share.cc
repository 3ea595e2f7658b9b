#include "output/files/mesh_share.h"

#include <algorithm>

#include "operator/domain/ghosts.h"
#include "operator/domain/owned_nodes.h"

namespace ifrk {
namespace {

std::vector<Index> marked(const std::vector<bool>& marks) {
  std::vector<Index> numbers;
  numbers.reserve(std::count(marks.begin(), marks.end(), true));
  for (Index i = 0; i < marks.size(); ++i) {
    if (marks[i]) numbers.push_back(i);
  }
  return numbers;
}

}  // namespace

MeshShare::MeshShare(const Domain& domain) {
  const Mesh& mesh = domain.mesh;
  const bool alone = domain.owners.empty();
  std::vector<bool> has_cell(mesh.n_cells(), alone);
  std::vector<bool> has_vertex(mesh.n_vertices(), alone);
  const auto is_own = [&](const Cell& cell) {
    return domain.owners[mesh.node_of(cell.vertices[0])] == domain.communicator.rank();
  };
  for (Index i = 0; !alone && i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    if (!is_own(cell)) continue;
    for (const Index vertex : cell) has_vertex[vertex] = true;
  }
  const std::vector<bool> is_touched = has_vertex;
  for (Index i = 0; !alone && i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    if (std::none_of(cell.begin(), cell.end(), [&](Index vertex) { return is_touched[vertex]; }))
      continue;
    has_cell[i] = true;
    ghost_marks_.push_back(is_own(cell) ? 0 : 1);
    for (const Index vertex : cell) has_vertex[vertex] = true;
  }
  cells_ = marked(has_cell);
  vertices_ = mesh.n_cells() == 0 ? domain.owned : marked(has_vertex);
  find_sources(domain);
}

void MeshShare::find_sources(const Domain& domain) {
  const OwnedNodes owned(domain);
  const auto by_owner = [&](Index a, Index b) {
    return std::pair(domain.owners[a], a) < std::pair(domain.owners[b], b);
  };
  std::vector<Index> ghosts;
  sources_.reserve(vertices_.size());
  for (const Index vertex : vertices_) {
    sources_.push_back(domain.mesh.node_of(vertex));
    if (!owned.contains(sources_.back())) ghosts.push_back(sources_.back());
  }
  std::sort(ghosts.begin(), ghosts.end(), by_owner);
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());

  for (Index& node : sources_) {
    node = owned.contains(node)
               ? owned.row(node)
               : owned.size() + (std::lower_bound(ghosts.begin(), ghosts.end(), node, by_owner) -
                                 ghosts.begin());
  }
  exchange_ =
      exchange_for(domain, ghosts, owned.size(), [&](Index node) { return owned.row(node); });
}

Index MeshShare::place_of(Index vertex) const {
  const Index first = vertices_.front();
  if (vertices_.back() - first == vertices_.size() - 1) return vertex - first;
  return std::lower_bound(vertices_.begin(), vertices_.end(), vertex) - vertices_.begin();
}

void MeshShare::spread(const std::vector<double>& values, double* out, std::size_t stride) const {
  std::vector<double> with_ghosts(values.size() + exchange_.ghosts());
  double* const column = with_ghosts.data();
  std::copy(values.begin(), values.end(), column);
  exchange_.start({&column, 1});
  exchange_.finish({&column, 1});
  for (std::size_t i = 0; i < sources_.size(); ++i) out[i * stride] = column[sources_[i]];
}

}  // namespace ifrk
