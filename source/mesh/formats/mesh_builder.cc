#include "mesh/formats/mesh_builder.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "algebra/buckets.h"
#include "algebra/huge_pages.h"
#include "mesh/construction/mesh_size.h"
#include "mesh/formats/polygon.h"
#include "text/text.h"

namespace ifrk {
namespace {

std::uint64_t spread(std::uint64_t bits) {
  bits = (bits + 1) * 0x9e3779b97f4a7c15;
  return (bits ^ (bits >> 32)) * bits;
}

/// For each of `size` things, the first that is the same. Such things have the same hash.
template <class HashOf, class Same>
std::vector<Index> first_equals(std::size_t size, const HashOf& hash_of, const Same& same) {
  using Key = std::pair<std::uint32_t, Index>;
  const std::size_t count = size / 16 + 1;
  const Buckets<Key> keys(count, size, [&](std::size_t begin, std::size_t end, const auto& put) {
    for (Index i = begin; i < end; ++i) {
      const std::uint64_t hash = hash_of(i);
      put((hash >> 32) * count >> 32, Key(hash, i));
    }
  });
  std::vector<Index> first(size);
  parallel_ranges(count, 1024, [&](std::size_t begin, std::size_t end) {
    std::vector<Key> distinct;
    for (std::size_t bucket = begin; bucket < end; ++bucket) {
      distinct.clear();
      for (const Key& key : keys[bucket]) {
        const auto known = std::find_if(distinct.begin(), distinct.end(), [&](const Key& earlier) {
          return earlier.first == key.first && same(earlier.second, key.second);
        });
        first[key.second] =
            known != distinct.end() ? known->second : distinct.emplace_back(key).second;
      }
    }
  });
  return first;
}

std::uint64_t hash_of(const Point& point) {
  std::uint64_t hash = 0;
  for (const double coordinate : point) hash = spread(hash + std::hash<double>()(coordinate));
  return hash;
}

/// Points that are no numbers count as one, or each would be compared with all before it.
bool coincide(const Point& a, const Point& b) {
  return std::equal(a.begin(), a.end(), b.begin(),
                    [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); });
}

/// The same for every order of the corners.
std::uint64_t hash_of(const Cell& cell) {
  std::uint64_t sum = 0;
  for (const Index vertex : cell) sum += spread(vertex);
  return sum;
}

}  // namespace

MeshBuilder::MeshBuilder(std::string name, std::function<std::string(std::size_t)> place)
    : place_(std::move(place)) {
  data_.source = std::move(name);
}

void MeshBuilder::expect_vertices(std::size_t more) {
  const std::size_t size = n_vertices();
  if (size + more <= data_.vertices.capacity()) return;
  require_room_for_grid(size + more, data_.source);
  reserve_huge(data_.vertices, size + std::max(size, more));
}

void MeshBuilder::expect_cells(unsigned dimension, std::size_t more) {
  const std::size_t size = cells_[dimension].size();
  if (size + more <= cells_[dimension].capacity()) return;
  require_room_for_cells(size + more, data_.source);
  reserve_huge(cells_[dimension], size + std::max(size, more));
  reserve_huge(origins_[dimension], size + std::max(size, more));
}

Index MeshBuilder::add_vertex(const Point& point) {
  expect_vertices(1);
  data_.vertices.push_back(point);
  return n_vertices() - 1;
}

Element MeshBuilder::add_cell(CellType type, Span<const Index> nodes, std::size_t origin) {
  const unsigned dimension = dimension_of(type);
  std::vector<Cell>& cells = cells_[dimension];
  expect_cells(dimension, 1);
  std::copy_n(nodes.begin(), corners_of(type), cells.emplace_back(Cell{type, {}}).vertices.begin());
  origins_[dimension].push_back(origin);
  higher_order_ = higher_order_ || nodes.size() > corners_of(type);
  return {dimension, static_cast<Index>(cells.size() - 1)};
}

std::vector<Element> MeshBuilder::add_polygon(Span<const Index> corners, std::size_t origin) {
  if (corners.size() == 3) return {add_cell(CellType::triangle, corners, origin)};
  if (corners.size() == 4) return {add_cell(CellType::quadrilateral, corners, origin)};
  std::vector<Element> elements;
  for (const auto& triangle : triangulate(corners, data_.vertices)) {
    elements.push_back(add_cell(CellType::triangle, triangle, origin));
  }
  if (elements.empty()) {
    throw InputError(
        place_(origin),
        concat("this polygon of ", corners.size(), " corners cannot be cut into triangles."),
        concat("It needs 3 to ", most_polygon_corners,
               " corners and an area, and must not cross itself."));
  }
  return elements;
}

ElementSet& MeshBuilder::add_set(std::string name, std::optional<long> number) {
  return sets_.emplace_back(ElementSet{std::move(name), number});
}

void MeshBuilder::note(const std::string& text) {
  auto& notes = data_.notes;
  const std::string line = data_.source + ": " + text;
  if (std::find(notes.begin(), notes.end(), line) == notes.end()) notes.push_back(line);
}

unsigned MeshBuilder::dimension() const {
  unsigned dimension = 3;
  while (dimension > 0 && cells_[dimension].empty()) --dimension;
  return dimension;
}

std::vector<Index> MeshBuilder::first_at_each_point() const {
  return first_equals(
      n_vertices(), [&](Index i) { return hash_of(data_.vertices[i]); },
      [&](Index i, Index j) { return coincide(data_.vertices[i], data_.vertices[j]); });
}

void MeshBuilder::replace_vertices(const std::vector<Index>& substitutes) {
  for (auto& cells : cells_) {
    for (Cell& cell : cells) {
      for (Index& vertex : cell.vertices) vertex = substitutes[vertex];
    }
  }
  for (ElementSet& set : sets_) {
    for (Index& vertex : set.members[0]) vertex = substitutes[vertex];
  }
}

void MeshBuilder::weld() { replace_vertices(first_at_each_point()); }

void MeshBuilder::weld_copies(const std::vector<bool>& copies) {
  const std::vector<Index> first = first_at_each_point();
  std::vector<Index> originals = first;
  for (Index vertex = 0; vertex < first.size(); ++vertex) {
    if (!copies[vertex]) originals[first[vertex]] = vertex;
  }
  std::vector<Index> substitutes(first.size());
  for (Index vertex = 0; vertex < first.size(); ++vertex)
    substitutes[vertex] = copies[vertex] ? originals[first[vertex]] : vertex;
  replace_vertices(substitutes);
}

void MeshBuilder::weld_if_loose() {
  const std::vector<Cell>& cells = cells_[dimension()];
  std::vector<bool> used(n_vertices());
  for (const Cell& cell : cells) {
    if (std::any_of(cell.begin(), cell.end(), [&](Index vertex) { return used[vertex]; })) return;
    for (const Index vertex : cell) used[vertex] = true;
  }
  if (cells.size() < 2) return;
  note("no two cells share a point, so points that coincide are joined.");
  weld();
}

/// Gmsh 2.2 writes a cell once for each group that it is in.
void MeshBuilder::merge_repeated_cells() {
  const unsigned top = dimension();
  std::vector<Cell>& cells = cells_[top];
  std::vector<Index> numbers = first_equals(
      cells.size(), [&](Index i) { return hash_of(cells[i]); },
      [&](Index i, Index j) {
        return std::is_permutation(cells[i].begin(), cells[i].end(), cells[j].begin(),
                                   cells[j].end());
      });
  Index kept = 0;
  for (Index i = 0; i < numbers.size(); ++i) {
    if (numbers[i] != i) {
      numbers[i] = numbers[numbers[i]];
      continue;
    }
    cells[kept] = cells[i];
    origins_[top][kept] = origins_[top][i];
    numbers[i] = kept++;
  }
  cells.resize(kept);
  for (ElementSet& set : sets_) {
    for (Index& cell : set.members[top]) cell = numbers[cell];
  }
}

void MeshBuilder::add_groups(ElementSet& set) {
  const unsigned top = dimension();
  data_.regions.push_back({set.name, set.number, std::move(set.members[top])});
  Group boundary{set.name, set.number, std::move(set.members[0])};
  std::vector<Cell> facets;
  for (unsigned lower = 1; lower < top; ++lower) {
    for (const Index i : set.members[lower]) {
      const Cell& facet = facets.emplace_back(cells_[lower][i]);
      boundary.members.insert(boundary.members.end(), facet.begin(), facet.end());
    }
  }
  if (!facets.empty() || !set.vertices_span_faces) boundary.facets = std::move(facets);
  data_.boundaries.push_back(std::move(boundary));
}

void MeshBuilder::give_cells_their_own_vertices() {
  const std::vector<Point> shared = std::exchange(data_.vertices, {});
  for (Cell& cell : cells_[dimension()]) {
    for (unsigned k = 0; k < corners_of(cell.type); ++k)
      cell.vertices[k] = add_vertex(shared[cell.vertices[k]]);
  }
  sets_.clear();
  data_.periodic_pairs.clear();
}

std::vector<std::size_t> MeshBuilder::kept_items(
    ArrayChoice::Site site, const std::function<std::size_t(std::size_t)>& number_of) const {
  const std::vector<Cell>& cells = cells_[dimension()];
  std::vector<std::size_t> items;
  if (site == ArrayChoice::Site::points) {
    // The mesh keeps the vertices that are in use, in their order.
    std::vector<bool> is_used(n_vertices());
    for (const Cell& cell : cells) {
      for (const Index vertex : cell) is_used[vertex] = true;
    }
    for (std::size_t vertex = 0; vertex < is_used.size(); ++vertex) {
      if (is_used[vertex]) items.push_back(vertex);
    }
    return items;
  }
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const std::size_t origin = origins_[dimension()][cell];
    const std::size_t number = number_of ? number_of(origin) : origin;
    if (site == ArrayChoice::Site::cells) {
      items.push_back(number);
      continue;
    }
    for (unsigned k = 0; k < corners_of(cells[cell].type); ++k)
      items.push_back(number * ArrayChoice::most_corners + k);
  }
  return items;
}

Mesh MeshBuilder::finish(ArrayChoice* arrays,
                         const std::function<std::size_t(std::size_t)>& number_of) && {
  const unsigned top = dimension();
  if (top > 0) merge_repeated_cells();
  if (higher_order_) note("the elements are of second or higher order; using their corners.");
  if (arrays != nullptr) {
    arrays->keep(kept_items(arrays->site(), number_of));
    if (arrays->site() == ArrayChoice::Site::corners) give_cells_their_own_vertices();
    if (higher_order_ && arrays->site() != ArrayChoice::Site::cells)
      arrays->notes.insert("its cells are of a higher order, and only their corners are read.");
  }
  if (top > 0) {
    for (ElementSet& set : sets_) add_groups(set);
  }
  data_.cells = std::move(cells_[top]);
  data_.place_of_cell = [this, top](Index cell) { return place_(origins_[top][cell]); };
  return Mesh(std::move(data_));
}

}  // namespace ifrk
