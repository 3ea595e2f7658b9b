#include "mesh/distribution/dealing.h"

#include <numeric>

#include <utility>
#include "algebra/mpi.h"
#include "algebra/ranks.h"
#include "mesh/construction/mesh_checks.h"
#include "mesh/construction/mesh_size.h"
#include "mesh/construction/refinement.h"
#include "mesh/construction/reshaping.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {

namespace {

constexpr Index absent = std::numeric_limits<Index>::max();

/// A piece while it is being made. It is not periodic, so its vertices are its nodes.
struct Draft {
  MeshData data;
  MeshPiece piece;
};

/// The layers of cells that a piece needs before it is refined so many times. Three serve the
/// operators. The number of a new vertex is known two layers inside a piece.
unsigned layers_for(unsigned refinements) { return std::min(3 + refinements, 5U); }

/// The cells within some layers of a rank's vertices.
Draft restricted(const Draft& from, int rank, unsigned layers) {
  const std::vector<Cell>& cells = from.data.cells;
  std::vector<std::uint8_t> depths(from.data.vertices.size());
  std::transform(from.piece.owners.begin(), from.piece.owners.end(), depths.begin(),
                 [rank](int owner) { return owner == rank ? 0 : 255; });
  std::vector<Index> new_cells(cells.size(), absent);
  for (unsigned layer = 0; layer < layers; ++layer) {
    for (Index i = 0; i < cells.size(); ++i) {
      if (new_cells[i] != absent ||
          std::none_of(cells[i].begin(), cells[i].end(),
                       [&](Index vertex) { return depths[vertex] <= layer; }))
        continue;
      new_cells[i] = 0;
      for (const Index vertex : cells[i])
        depths[vertex] = std::min<unsigned>(depths[vertex], layer + 1);
    }
  }
  Draft to{{from.data.source, {}, {}, {}, {}, {}, from.data.notes, {}},
           {from.piece.ranks, from.piece.whole, {}, {}, {}, {}}};
  std::vector<Index> new_vertices(depths.size(), absent);
  for (Index vertex = 0; vertex < depths.size(); ++vertex) {
    if (depths[vertex] > layers) continue;
    new_vertices[vertex] = to.data.vertices.size();
    to.data.vertices.push_back(from.data.vertices[vertex]);
    to.piece.nodes.push_back(from.piece.nodes[vertex]);
    to.piece.owners.push_back(from.piece.owners[vertex]);
    to.piece.on_rim.push_back(depths[vertex] == layers ? 1 : 0);
  }
  const auto keep = [&](Cell cell, std::vector<Cell>& kept) {
    std::transform(cell.begin(), cell.end(), cell.vertices.begin(),
                   [&](Index vertex) { return new_vertices[vertex]; });
    if (std::find(cell.begin(), cell.end(), absent) == cell.end()) kept.push_back(cell);
  };
  to.data.cells.reserve(std::count(new_cells.begin(), new_cells.end(), 0));
  for (Index i = 0; i < cells.size(); ++i) {
    if (new_cells[i] == absent) continue;
    new_cells[i] = to.data.cells.size();
    keep(cells[i], to.data.cells);
    to.piece.cells.push_back(from.piece.cells[i]);
  }
  const auto keep_group = [&](const Group& group, const std::vector<Index>& numbers) {
    Group kept{group.name, group.number, {}};
    for (const Index member : group.members) {
      if (numbers[member] != absent) kept.members.push_back(numbers[member]);
    }
    std::sort(kept.members.begin(), kept.members.end());
    kept.members.erase(std::unique(kept.members.begin(), kept.members.end()), kept.members.end());
    if (group.facets) {
      kept.facets.emplace();
      for (const Cell& facet : *group.facets) keep(facet, *kept.facets);
    }
    return kept;
  };
  for (const Group& group : from.data.boundaries)
    to.data.boundaries.push_back(keep_group(group, new_vertices));
  for (const Group& group : from.data.regions)
    to.data.regions.push_back(keep_group(group, new_cells));
  return to;
}

/// Moves values from rank 0 to another, by the same calls on both.
class Channel {
 public:
  Channel(const Communicator& ranks, int receiver) : ranks_(ranks), receiver_(receiver) {}

  template <class... Values>
  void pass(Values&... values) const {
    (pass_one(values), ...);
  }

 private:
  template <class T>
  void pass_one(T& value) const {
    if constexpr (std::is_trivially_copyable_v<T>) {
      pass_bytes(&value, sizeof value);
    } else if constexpr (std::is_same_v<T, Group>) {
      bool has_facets = value.facets.has_value();
      pass(value.name, value.number, value.members, has_facets);
      if (has_facets) pass(value.facets ? *value.facets : value.facets.emplace());
    } else {
      std::size_t size = value.size();
      pass(size);
      value.resize(size);
      if constexpr (std::is_trivially_copyable_v<typename T::value_type>) {
        pass_bytes(value.data(), size * sizeof *value.data());
      } else {
        for (auto& element : value) pass(element);
      }
    }
  }

  void pass_bytes(void* bytes, std::size_t size) const {
    constexpr std::size_t most = 1 << 30;
    for (std::size_t first = 0; first < size; first += most) {
      char* const start = static_cast<char*>(bytes) + first;
      const auto count = static_cast<int>(std::min(most, size - first));
      ranks_.rank() == 0 ? MPI_Send(start, count, MPI_BYTE, receiver_, 0, raw(ranks_))
                         : MPI_Recv(start, count, MPI_BYTE, 0, 0, raw(ranks_), MPI_STATUS_IGNORE);
    }
  }

  Communicator ranks_;
  int receiver_;
};

void pass(Draft& draft, const Channel& channel) {
  auto& [data, piece] = draft;
  channel.pass(data.vertices, data.cells, data.boundaries, data.regions, data.notes, piece.whole,
               piece.nodes, piece.cells, piece.owners, piece.on_rim);
}

Draft dealt(std::optional<Mesh> whole, unsigned layers, const Communicator& ranks) {
  Draft all;
  all.piece.ranks = ranks;
  if (ranks.rank() != 0) return pass(all, {ranks, ranks.rank()}), all;
  all.piece.whole = whole_of(whole.value());
  all.piece.owners = partition(*whole, ranks.size());
  all.data = data_of(*std::exchange(whole, std::nullopt), "");
  all.piece.nodes.resize(all.data.vertices.size());
  all.piece.cells.resize(all.data.cells.size());
  for (std::vector<Index>* numbers : {&all.piece.nodes, &all.piece.cells})
    std::iota(numbers->begin(), numbers->end(), 0);
  for (int rank = 1; rank < ranks.size(); ++rank) {
    Draft other = restricted(all, rank, layers);
    pass(other, {ranks, rank});
  }
  return restricted(all, 0, layers);
}

/// Children and new vertices are numbered in the order of the cells that make them. Each rank tells
/// how many its own cells make, which takes two bytes for each coarse cell.
Draft refined(Draft draft, const std::string& place) {
  const Mesh coarse(std::move(draft.data), std::move(draft.piece));
  const MeshPiece& old = *coarse.piece();
  Refined fine = refine(coarse, place);
  const std::vector<Index>& first_children = fine.first_children;
  const std::vector<Index>& first_vertices = fine.first_vertices;
  std::vector<std::array<std::uint8_t, 2>> counts(old.whole.n_cells);
  for (Index i = 0; i < coarse.n_cells(); ++i) {
    if (!old.owns(coarse.cell(i))) continue;
    counts[old.cells[i]] = {static_cast<std::uint8_t>(first_children[i + 1] - first_children[i]),
                            static_cast<std::uint8_t>(first_vertices[i + 1] - first_vertices[i])};
  }
  MPI_Allreduce(MPI_IN_PLACE, counts.data(), static_cast<int>(counts.size()), MPI_UINT16_T, MPI_MAX,
                raw(old.ranks));

  MeshPiece piece{old.ranks, old.whole, old.nodes, {}, old.owners, {}};
  piece.whole.n_cells = 0;
  for (Index number = 0, i = 0; number < counts.size(); ++number) {
    if (i < old.cells.size() && old.cells[i] == number) {
      for (Index k = first_children[i]; k < first_children[i + 1]; ++k)
        piece.cells.push_back(piece.whole.n_cells + k - first_children[i]);
      for (Index k = first_vertices[i]; k < first_vertices[i + 1]; ++k)
        piece.nodes.push_back(piece.whole.n_nodes + k - first_vertices[i]);
      ++i;
    }
    piece.whole.n_cells += counts[number][0];
    piece.whole.n_nodes += counts[number][1];
  }
  // A new vertex goes to the rank of the lowest old one with which it shares a child.
  std::vector<Index> parents(fine.data.vertices.size(), absent);
  for (const Cell& child : fine.data.cells) {
    const Index lowest = *std::min_element(child.begin(), child.end());
    for (const Index vertex : child) parents[vertex] = std::min(parents[vertex], lowest);
  }
  for (Index vertex = coarse.n_vertices(); vertex < parents.size(); ++vertex)
    piece.owners.push_back(parents[vertex] < coarse.n_vertices() ? old.owners[parents[vertex]]
                                                                 : -1);
  return {std::move(fine.data), std::move(piece)};
}

}  // namespace

bool can_be_dealt_out(const Mesh& mesh, int ranks) {
  constexpr std::size_t least_nodes = 64;
  if (mesh.box() || mesh.dimension() < 2 || mesh.n_nodes() < mesh.n_vertices() ||
      mesh.n_nodes() < least_nodes * ranks)
    return false;
  // What these labels mean depends on groups that a piece may lack.
  const std::vector<Group>& groups = mesh.boundaries();
  return std::none_of(groups.begin(), groups.end(), [&](const Group& group) {
    return canonical(group.name) == "all" ||
           std::any_of(groups.data(), &group, [&](const Group& other) {
             return group.number && other.number == group.number;
           });
  });
}

Mesh deal_out(std::optional<Mesh> whole, unsigned times, const Communicator& ranks,
              const std::string& place) {
  Draft draft = dealt(std::move(whole), layers_for(times), ranks);
  if (ranks.any(draft.data.cells.empty())) throw NeedsWholeMesh();
  const double growth = std::exp2(times * dimension_of(draft.data.cells[0].type));
  if (draft.piece.whole.n_cells * growth > limits::nodes)
    require_room_for_cells(draft.piece.whole.n_cells * growth, place);
  require_room_for_cells(ranks.max(static_cast<double>(draft.data.cells.size())) * growth, place);
  for (unsigned left = times; left-- > 0;) {
    draft = restricted(refined(std::move(draft), place), ranks.rank(), layers_for(left));
    repair_cells(draft.data, draft.piece.whole.space_dimension);
  }
  return {std::move(draft.data), std::move(draft.piece)};
}

}  // namespace ifrk
