#include "mesh/construction/mesh_checks.h"

#include <algorithm>
#include <stdexcept>

#include "algebra/threads.h"
#include "mesh/construction/collapsed_cell.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr Index unused = std::numeric_limits<Index>::max();
/// A length below this share of the coordinates is their rounding error.
constexpr double rounding = 8 * std::numeric_limits<double>::epsilon();

constexpr double single_rounding = 8 * std::numeric_limits<float>::epsilon();

double shortest_edge(const MeshData& data) {
  double shortest = infinity;
  for (const Cell& cell : data.cells) {
    for (const auto& [a, b] : edges_of(cell.type)) {
      if (cell.vertices[a] != cell.vertices[b])
        shortest = std::min(
            shortest, norm(data.vertices[cell.vertices[a]] - data.vertices[cell.vertices[b]]));
    }
  }
  return shortest;
}

[[noreturn]] void fail_at(const MeshData& data, Index cell, const std::string& cause) {
  const std::string place =
      data.place_of_cell ? data.place_of_cell(cell) : concat(data.source, ": cell ", cell);
  throw InputError(place, concat("this ", name_of(data.cells[cell].type), " ", cause),
                   "Repair or remove the cell, or mesh the geometry again.");
}

template <class Numbers>
bool all_below(const Numbers& numbers, std::size_t size) {
  return std::all_of(numbers.begin(), numbers.end(), [&](Index i) { return i < size; });
}

/// Drops the cells that have an unused vertex.
void renumber(std::vector<Cell>& cells, const std::vector<Index>& numbers) {
  for (Cell& cell : cells) {
    std::transform(cell.begin(), cell.end(), cell.vertices.begin(),
                   [&](Index vertex) { return numbers[vertex]; });
  }
  const auto is_loose = [](const Cell& cell) { return !all_below(cell, unused); };
  cells.erase(std::remove_if(cells.begin(), cells.end(), is_loose), cells.end());
}

void tidy(std::vector<Group>& groups) {
  for (Group& group : groups) {
    auto& members = group.members;
    if (!std::is_sorted(members.begin(), members.end())) std::sort(members.begin(), members.end());
    members.erase(std::unique(members.begin(), members.end()), members.end());
    if (!members.empty() && members.back() == unused) members.pop_back();
  }
  const auto is_empty = [](const Group& group) { return group.members.empty(); };
  groups.erase(std::remove_if(groups.begin(), groups.end(), is_empty), groups.end());
}

/// A bow tie: neither diagonal cuts it into two triangles that face the same way.
bool is_twisted(const Corners& p) {
  const auto folds = [](const Point& a, const Point& b, const Point& c, const Point& d) {
    return dot(cross(b - a, c - a), cross(c - a, d - a)) < 0;
  };
  return folds(p[0], p[1], p[2], p[3]) && folds(p[1], p[2], p[3], p[0]);
}

/// A task leaves the message to its caller, since `place_of_cell` need not be safe for threads.
struct BadCell : std::runtime_error {
  BadCell(Index cell, const std::string& cause) : std::runtime_error(cause), number(cell) {}
  Index number;
};

void repair_cell(MeshData& data, Index number, unsigned space_dimension) {
  Cell& cell = data.cells[number];
  const unsigned dimension = dimension_of(cell.type);
  Corners corners{};
  Extent extent;
  const std::optional<Cell> proper = without_repeated_corners(cell);
  if (proper) cell = *proper;
  for (unsigned k = 0; k < corners_of(cell.type); ++k) {
    corners[k] = data.vertices[cell.vertices[k]];
    extent.add(corners[k]);
  }
  const auto fail = [&](const char* cause) {
    throw BadCell(number, concat("at ", describe(corners[0]), " ", cause));
  };
  if (cell.type == CellType::quadrilateral && is_twisted(corners)) fail("crosses itself.");
  double noise = rounding * extent.reach();
  for (unsigned k = 1; k < dimension; ++k) noise *= extent.diameter();
  const double measure =
      (dimension == space_dimension ? signed_measure : cell_measure)(cell.type, corners);
  if (std::abs(measure) <= noise) fail("has zero size.");
  if (!proper) fail("repeats a corner.");
  if (measure < 0) cell = mirrored(cell);
}

}  // namespace

void check_numbering(const MeshData& data) {
  if (data.cells.empty()) {
    throw InputError(data.source, "the mesh has no cells.",
                     "Mesh the geometry, and save its lines, surfaces or volumes too.");
  }
  const unsigned dimension = dimension_of(data.cells[0].type);
  for (Index i = 0; i < data.cells.size(); ++i) {
    const Cell& cell = data.cells[i];
    if (dimension_of(cell.type) != dimension)
      fail_at(data, i, "is among cells of another dimension.");
    if (!all_below(cell, data.vertices.size()))
      fail_at(data, i, "has a vertex that does not exist.");
  }
  const auto require = [&](const auto& numbers, std::size_t size, const std::string& owner) {
    if (all_below(numbers, size)) return;
    throw InputError(data.source, owner + " has a member that does not exist.",
                     "Number vertices and cells from 0.");
  };
  for (const Group& group : data.boundaries) {
    require(group.members, data.vertices.size(), "a boundary");
    if (!group.facets) continue;
    for (const Cell& facet : *group.facets) require(facet, data.vertices.size(), "a boundary");
  }
  for (const Group& group : data.regions) require(group.members, data.cells.size(), "a region");
  for (const auto& pair : data.periodic_pairs)
    require(pair, data.vertices.size(), "a periodic pair");
}

void drop_unused_vertices(MeshData& data) {
  std::vector<Index> numbers(data.vertices.size(), unused);
  for (const Cell& cell : data.cells) {
    for (const Index vertex : cell) numbers[vertex] = 0;
  }
  Index count = 0;
  for (Index vertex = 0; vertex < numbers.size(); ++vertex) {
    if (numbers[vertex] == unused) continue;
    data.vertices[count] = data.vertices[vertex];
    numbers[vertex] = count++;
  }
  data.vertices.resize(count);
  data.vertices.shrink_to_fit();

  renumber(data.cells, numbers);
  for (Group& group : data.boundaries) {
    for (Index& vertex : group.members) vertex = numbers[vertex];
    if (group.facets) renumber(*group.facets, numbers);
  }
  tidy(data.boundaries);
  if (!data.keeps_empty_regions) tidy(data.regions);
  std::vector<std::array<Index, 2>> pairs;
  for (const auto& [a, b] : data.periodic_pairs) {
    if (numbers[a] != unused && numbers[b] != unused) pairs.push_back({numbers[a], numbers[b]});
  }
  data.periodic_pairs = std::move(pairs);
}

unsigned find_space_dimension(MeshData& data) {
  // Products of lengths must not overflow.
  constexpr double largest = 1e50;
  Extent extent;
  for (const Point& vertex : data.vertices) {
    if (!(norm(vertex) <= largest)) {
      throw InputError(data.source, concat("a vertex lies at ", describe(vertex), "."),
                       concat("Coordinates must be finite, and below ", largest, " in size."));
    }
    extent.add(vertex);
  }
  const Point size = extent.upper - extent.lower;
  unsigned spanned = 3;
  for (; spanned > dimension_of(data.cells[0].type); --spanned) {
    const unsigned axis = spanned - 1;
    if (size[axis] <= rounding * extent.reach()) continue;
    if (size[axis] > single_rounding * extent.reach() || size[axis] > 1e-2 * shortest_edge(data))
      break;
    std::vector<double> values;
    for (const Point& vertex : data.vertices) values.push_back(vertex[axis]);
    std::nth_element(values.begin(), values.begin() + values.size() / 2, values.end());
    for (Point& vertex : data.vertices) vertex[axis] = values[values.size() / 2];
  }
  return spanned;
}

void repair_cells(MeshData& data, unsigned space_dimension) try {
  parallel_ranges(data.cells.size(), 4096, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      constexpr std::size_t ahead = 8;
      for (const Index vertex : data.cells[std::min(i + ahead, end - 1)])
        __builtin_prefetch(&data.vertices[vertex]);
      repair_cell(data, i, space_dimension);
    }
  });
} catch (const BadCell& bad) {
  fail_at(data, bad.number, bad.what());
}

}  // namespace ifrk
