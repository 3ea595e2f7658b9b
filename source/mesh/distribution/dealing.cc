#include "mesh/distribution/dealing.h"

#include <numeric>
#include <utility>

#include "algebra/mpi.h"
#include "algebra/ranks.h"
#include "mesh/construction/mesh_checks.h"
#include "mesh/construction/mesh_size.h"
#include "mesh/construction/refinement.h"
#include "mesh/distribution/draft.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// The layers of cells that a piece needs before it is refined so many times. Three serve the
/// operators. The number of a new vertex is known two layers inside a piece.
unsigned layers_for(unsigned refinements) { return std::min(3 + refinements, 5U); }

std::vector<Index> numbers_below(Index count) {
  std::vector<Index> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

/// Each rank that has the pieces of several hands half of them on, so that none passes over much
/// more than twice the mesh.
Mesh dealt(std::optional<Mesh> mesh, std::vector<int> owners, unsigned layers,
           const Communicator& ranks) {
  const int rank = ranks.rank();
  MeshPiece all;
  if (rank == 0) {
    all = {ranks,
           whole_of(mesh.value()),
           numbers_below(mesh->n_nodes()),
           numbers_below(mesh->n_vertices()),
           numbers_below(mesh->n_cells()),
           std::move(owners),
           {}};
  }
  for (int first = 0, end = ranks.size(); end - first > 1;) {
    const int middle = (first + end) / 2;
    if (rank == middle) mesh = receive_draft(ranks, first).finish();
    if (rank == first) {
      const MeshPiece& numbering = mesh->piece() != nullptr ? *mesh->piece() : all;
      send_draft(restricted(*mesh, numbering, middle, end, layers), middle);
      mesh = restricted(*mesh, numbering, first, middle, layers).finish();
    }
    (rank < middle ? end : first) = middle;
  }
  return mesh.value();
}

/// For each coarse cell, and then once more: the first node that it adds.
std::vector<Index> first_nodes(const Mesh& fine, const std::vector<Index>& first_vertices) {
  std::vector<Index> firsts;
  Index vertex = 0, nodes = 0;
  for (const Index end : first_vertices) {
    for (; vertex < end; ++vertex) nodes = std::max(nodes, fine.node_of(vertex) + 1);
    firsts.push_back(nodes);
  }
  return firsts;
}

/// New cells, vertices and nodes are numbered in the order of the coarse cells that make them,
/// from `next` on, and appended to `numbers`. The ranks tell how many their own cells make, a run
/// of cells at a time. Returns the next number.
Index number_anew(const Mesh& coarse, const std::vector<Index>& firsts, Index next,
                  std::vector<Index>& numbers) {
  constexpr Index run = 1 << 20;
  const MeshPiece& piece = *coarse.piece();
  std::vector<std::uint8_t> counts;
  for (Index start = 0, i = 0; start < piece.whole.n_cells; start += run) {
    counts.assign(std::min(run, piece.whole.n_cells - start), 0);
    for (Index k = i; k < coarse.n_cells() && piece.cells[k] < start + run; ++k) {
      if (owns_cell(coarse, coarse.cell(k)))
        counts[piece.cells[k] - start] = firsts[k + 1] - firsts[k];
    }
    MPI_Allreduce(MPI_IN_PLACE, counts.data(), static_cast<int>(counts.size()), MPI_UINT8_T,
                  MPI_MAX, raw(piece.ranks));
    for (Index k = 0; k < counts.size(); next += counts[k++]) {
      if (i == coarse.n_cells() || piece.cells[i] != start + k) continue;
      for (Index made = 0; made < firsts[i + 1] - firsts[i]; ++made) numbers.push_back(next + made);
      ++i;
    }
  }
  return next;
}

/// A new node goes to the rank of the lowest old one with which it shares a child.
std::vector<int> inherited_owners(const Mesh& fine, std::vector<int> owners) {
  const std::size_t old_nodes = owners.size();
  std::vector<Index> parents(fine.n_nodes(), fine.n_nodes());
  for (Index i = 0; i < fine.n_cells(); ++i) {
    Cell nodes = fine.cell(i);
    std::transform(nodes.begin(), nodes.end(), nodes.vertices.begin(),
                   [&](Index vertex) { return fine.node_of(vertex); });
    const Index lowest = *std::min_element(nodes.begin(), nodes.end());
    for (const Index node : nodes) parents[node] = std::min(parents[node], lowest);
  }
  for (std::size_t node = old_nodes; node < parents.size(); ++node)
    owners.push_back(parents[node] < old_nodes ? owners[parents[node]] : -1);
  return owners;
}

Mesh refined_piece(const Mesh& coarse, unsigned layers, const std::string& place) {
  const MeshPiece& old = *coarse.piece();
  Refined halved = refine(coarse, place);
  repair_cells(halved.data, old.whole.space_dimension);
  MeshPiece piece{old.ranks, old.whole, old.nodes, old.vertices, {}, {}, {}};
  const Mesh fine(std::move(halved.data), {old.ranks, old.whole, {}, {}, {}, {}, {}});
  piece.whole.n_cells = number_anew(coarse, halved.first_children, 0, piece.cells);
  piece.whole.n_vertices =
      number_anew(coarse, halved.first_vertices, old.whole.n_vertices, piece.vertices);
  piece.whole.n_nodes =
      number_anew(coarse, first_nodes(fine, halved.first_vertices), old.whole.n_nodes, piece.nodes);
  piece.owners = inherited_owners(fine, old.owners);
  return restricted(fine, piece, old.ranks.rank(), old.ranks.rank() + 1, layers).finish();
}

bool can_be_dealt_out(const Mesh& mesh, int ranks) {
  constexpr std::size_t least_nodes = 64;
  if (mesh.box() || mesh.dimension() < 2 || mesh.n_nodes() < least_nodes * ranks) return false;
  // What these labels mean depends on groups that a piece may lack.
  const std::vector<Group>& groups = mesh.boundaries();
  return std::none_of(groups.begin(), groups.end(), [&](const Group& group) {
    return canonical(group.name) == "all" ||
           std::any_of(groups.data(), &group, [&](const Group& other) {
             return group.number && other.number == group.number;
           });
  });
}

bool leaves_no_rank_out(const std::vector<int>& owners, int ranks) {
  std::vector<bool> has_node(ranks);
  for (const int owner : owners) has_node[owner] = true;
  return std::find(has_node.begin(), has_node.end(), false) == has_node.end();
}

}  // namespace

Mesh deal_out(std::optional<Mesh> whole, unsigned times, const Communicator& ranks,
              const std::string& place) {
  std::vector<int> owners;
  on_first_rank(ranks, [&] {
    if (can_be_dealt_out(whole.value(), ranks.size())) owners = partition(*whole, ranks.size());
  });
  if (!ranks.any(leaves_no_rank_out(owners, ranks.size()))) throw NeedsWholeMesh();
  Mesh mesh = dealt(std::move(whole), std::move(owners), layers_for(times), ranks);
  const double growth = std::exp2(times * mesh.dimension());
  if (whole_of(mesh).n_cells * growth > limits::nodes)
    require_room_for_cells(whole_of(mesh).n_cells * growth, place);
  require_room_for_cells(ranks.max(static_cast<double>(mesh.n_cells())) * growth, place);
  for (unsigned left = times; left-- > 0;) mesh = refined_piece(mesh, layers_for(left), place);
  return mesh;
}

}  // namespace ifrk
