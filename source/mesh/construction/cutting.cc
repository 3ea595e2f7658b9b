#include "mesh/construction/cutting.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "mesh/construction/mesh_size.h"
#include "mesh/construction/reshaping.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/topology.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr Index none = std::numeric_limits<Index>::max();
constexpr const char* name_of_cut = "cut";

/// For each cell its number among those that are kept, or none.
std::vector<Index> numbers_of_kept(const Mesh& mesh, const Expression& formula,
                                   const std::string& place) {
  std::vector<Point> centres(mesh.n_cells());
  for (Index i = 0; i < mesh.n_cells(); ++i) centres[i] = centre_of(mesh, mesh.cell(i));
  const std::vector<double> values = formula.at(centres);
  std::vector<Index> numbers(mesh.n_cells(), none);
  Index count = 0;
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    if (std::isnan(values[i]))
      throw InputError(place, "the formula is no number at " + describe(centres[i]) + ".",
                       "Give one that holds in the whole mesh.");
    if (values[i] != 0) numbers[i] = count++;
  }
  if (count == 0)
    throw InputError(place, "no cell is kept.",
                     "Give a formula that is not zero at the centre of some cell.");
  return numbers;
}

class Cutting {
 public:
  Cutting(const Mesh& mesh, std::vector<Index> numbers, const std::string& place)
      : mesh_(mesh),
        topology_(mesh),
        numbers_(std::move(numbers)),
        data_(without_cells(mesh, place)),
        starts_(mesh.n_nodes() + 1) {
    for (Index i = 0; i < mesh.n_cells(); ++i) {
      if (numbers_[i] == none) continue;
      old_numbers_.push_back(i);
      data_.cells.push_back(mesh.cell(i));
    }
    for (Group& region : data_.regions) {
      for (Index& cell : region.members) cell = numbers_[cell];
      region.members.erase(std::remove(region.members.begin(), region.members.end(), none),
                           region.members.end());
    }
  }

  MeshData finish() && {
    find_new_faces();
    list_cells_at_cut();
    for (Index node = 0; node < mesh_.n_nodes(); ++node) separate(node);
    pair_images();
    for (Group& boundary : data_.boundaries) follow(boundary);
    add_cut();
    return std::move(data_);
  }

 private:
  /// The kept cell across a face of another, or none.
  Index kept_across(Index cell, unsigned face) const {
    const Index old = old_numbers_[cell];
    Neighbour other = topology_.across(old, face);
    while (other.exists() && numbers_[other.cell] == none)
      other = topology_.across(other.cell, other.face);
    return other.exists() && (other.cell != old || other.face != face) ? numbers_[other.cell]
                                                                       : none;
  }

  void find_new_faces() {
    for (Index i = 0; i < data_.cells.size(); ++i) {
      for (std::uint8_t k = 0; k < faces_of(data_.cells[i].type).size(); ++k) {
        const Neighbour& other = topology_.across(old_numbers_[i], k);
        if (other.exists() && numbers_[other.cell] == none) new_faces_.push_back({i, k});
      }
    }
  }

  /// At every node of a cell that is dropped.
  void list_cells_at_cut() {
    std::vector<bool> is_touched(mesh_.n_nodes());
    for (Index i = 0; i < mesh_.n_cells(); ++i) {
      if (numbers_[i] != none) continue;
      for (const Index vertex : mesh_.cell(i)) is_touched[mesh_.node_of(vertex)] = true;
    }
    nodes_.resize(mesh_.n_vertices());
    for (Index vertex = 0; vertex < nodes_.size(); ++vertex) nodes_[vertex] = mesh_.node_of(vertex);
    for (const Cell& cell : data_.cells) {
      for (const Index vertex : cell) starts_[nodes_[vertex]] += is_touched[nodes_[vertex]] ? 1 : 0;
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    cells_at_.resize(starts_.back());
    for (Index i = data_.cells.size(); i-- > 0;) {
      for (const Index vertex : data_.cells[i]) {
        if (is_touched[nodes_[vertex]]) cells_at_[--starts_[nodes_[vertex]]] = i;
      }
    }
  }

  Span<Index> cells_at(Index node) {
    return {cells_at_.data() + starts_[node], starts_[node + 1] - starts_[node]};
  }

  /// Each fan of cells that are joined by faces at a node, after the first, gets a copy of it.
  void separate(Index node) {
    const Span<Index> cells = cells_at(node);
    // The cells before `end` are in a fan so far.
    for (std::size_t first = 0, end = 1; first < cells.size(); first = end++) {
      for (std::size_t k = first; k < end && end < cells.size(); ++k) {
        const Cell& cell = data_.cells[cells[k]];
        const Span<const Face> faces = faces_of(cell.type);
        const auto is_at_node = [&](unsigned corner) {
          return nodes_[cell.vertices[corner]] == node;
        };
        for (unsigned face = 0; face < faces.size(); ++face) {
          if (std::none_of(faces[face].begin(), faces[face].end(), is_at_node)) continue;
          const Index other = kept_across(cells[k], face);
          end = std::partition(cells.begin() + end, cells.end(),
                               [&](Index i) { return i == other || i == cells[k]; }) -
                cells.begin();
        }
      }
      if (first > 0) copy_node(node, {&cells[first], end - first});
    }
  }

  void copy_node(Index node, Span<const Index> fan) {
    std::map<Index, Index> own;
    const auto first_copy = static_cast<Index>(data_.vertices.size());
    for (const Index i : fan) {
      for (unsigned k = 0; k < corners_of(data_.cells[i].type); ++k) {
        Index& vertex = data_.cells[i].vertices[k];
        if (nodes_[vertex] != node || vertex >= first_copy) continue;
        const auto [entry, is_new] = own.try_emplace(vertex, data_.vertices.size());
        if (is_new) {
          data_.vertices.push_back(mesh_.vertex(vertex));
          nodes_.push_back(node);
          copies_.emplace(vertex, entry->second);
          if (entry->second != first_copy)
            data_.periodic_pairs.push_back({first_copy, entry->second});
        }
        vertex = entry->second;
      }
    }
  }

  /// The first image of a periodic node, with which the others are paired, may be gone.
  void pair_images() {
    if (data_.periodic_pairs.empty()) return;
    std::vector<bool> is_used(data_.vertices.size());
    for (const Cell& cell : data_.cells) {
      for (const Index vertex : cell) is_used[vertex] = true;
    }
    std::map<Index, Index> heirs;
    for (auto& [first, image] : data_.periodic_pairs) {
      if (!is_used[first] && is_used[image]) first = heirs.try_emplace(first, image).first->second;
    }
  }

  /// With the vertices that a kept cell has for it now. False if it lay only in dropped ones.
  bool renumber(Cell& facet) {
    const auto* const touched = std::find_if(facet.begin(), facet.end(), [&](Index vertex) {
      return !cells_at(nodes_[vertex]).empty();
    });
    if (touched == facet.end()) return true;
    for (const Index i : cells_at(nodes_[*touched])) {
      const Cell old = mesh_.cell(old_numbers_[i]);
      const auto corner = [&](Index vertex) { return std::find(old.begin(), old.end(), vertex); };
      if (std::any_of(facet.begin(), facet.end(), [&](Index v) { return corner(v) == old.end(); }))
        continue;
      std::transform(facet.begin(), facet.end(), facet.vertices.begin(), [&](Index vertex) {
        return data_.cells[i].vertices[corner(vertex) - old.begin()];
      });
      return true;
    }
    return false;
  }

  void follow(Group& boundary) {
    for (std::size_t k = boundary.members.size(); k-- > 0;) {
      const auto [first, last] = copies_.equal_range(boundary.members[k]);
      for (auto copy = first; copy != last; ++copy) boundary.members.push_back(copy->second);
    }
    if (!boundary.facets) return;
    std::vector<Cell> kept;
    for (Cell facet : *boundary.facets) {
      if (renumber(facet)) kept.push_back(facet);
    }
    boundary.facets = std::move(kept);
  }

  void add_cut() {
    Group cut{name_of_cut, std::nullopt, {}, std::vector<Cell>()};
    std::vector<bool> is_on_cut(data_.vertices.size());
    for (const Neighbour& side : new_faces_) {
      const Cell& cell = data_.cells[side.cell];
      const Face& face = faces_of(cell.type)[side.face];
      for (const unsigned corner : face) is_on_cut[cell.vertices[corner]] = true;
      if (face.size > 1) cut.facets->push_back(face_cell(cell, face));
    }
    for (Index vertex = 0; vertex < is_on_cut.size(); ++vertex) {
      if (is_on_cut[vertex]) cut.members.push_back(vertex);
    }
    data_.boundaries.push_back(std::move(cut));
  }

  const Mesh& mesh_;
  Topology topology_;
  /// From the cells of the mesh to the kept ones, and back.
  std::vector<Index> numbers_;
  std::vector<Index> old_numbers_;
  MeshData data_;
  std::vector<Neighbour> new_faces_;
  /// The old node of each vertex and of each copy.
  std::vector<Index> nodes_;
  std::multimap<Index, Index> copies_;
  /// The kept cells at each node of the cut, one node after the other.
  std::vector<std::size_t> starts_;
  std::vector<Index> cells_at_;
};

}  // namespace

Mesh kept_where(const Mesh& mesh, const Expression& formula, const std::string& place) {
  require_room_for_cells(mesh.n_cells(), place);
  MeshData data = Cutting(mesh, numbers_of_kept(mesh, formula, place), place).finish();
  return Mesh(std::move(data));
}

const Group* cut_of(const Mesh& mesh) {
  if (mesh.boundaries().empty()) return nullptr;
  const Group& last = mesh.boundaries().back();
  return last.name == name_of_cut && !last.number && last.facets ? &last : nullptr;
}

}  // namespace ifrk
