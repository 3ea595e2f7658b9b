#include "mesh/construction/cell_splitter.h"

#include <algorithm>
#include <bitset>

#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

/// Each corner of a child is the mean of some corners of its parent, given as bits.
using Pattern = std::vector<Cell>;

template <class Corners>
unsigned bits(const Corners& corners) {
  unsigned set = 0;
  for (const unsigned corner : corners) set |= 1U << corner;
  return set;
}

/// The least corner, edge or face that holds two corners, or else the whole cell.
unsigned least_part_with(CellType type, unsigned a, unsigned b) {
  const unsigned both = 1U << a | 1U << b;
  if (a == b) return both;
  for (const Edge& edge : edges_of(type)) {
    if (bits(edge) == both) return both;
  }
  for (const Face& face : faces_of(type)) {
    if ((bits(face) & both) == both) return bits(face);
  }
  return (1U << corners_of(type)) - 1;
}

/// What is left between the children at the corners. Of a tetrahedron that is an octahedron, which
/// is cut along the line between the edges 01 and 23.
Pattern inner_children(CellType type) {
  constexpr CellType tetrahedron = CellType::tetrahedron;
  switch (type) {
    case CellType::triangle:
      return {{type, {0b011, 0b110, 0b101}}};
    case CellType::tetrahedron:
      return {{type, {0b0011, 0b1100, 0b0101, 0b0110}},
              {type, {0b0011, 0b1100, 0b0110, 0b1010}},
              {type, {0b0011, 0b1100, 0b1010, 0b1001}},
              {type, {0b0011, 0b1100, 0b1001, 0b0101}}};
    case CellType::pyramid:
      return {{type, {0b10001, 0b10010, 0b10100, 0b11000, 0b01111}},
              {tetrahedron, {0b00011, 0b10001, 0b10010, 0b01111}},
              {tetrahedron, {0b00110, 0b10010, 0b10100, 0b01111}},
              {tetrahedron, {0b01100, 0b10100, 0b11000, 0b01111}},
              {tetrahedron, {0b01001, 0b11000, 0b10001, 0b01111}}};
    case CellType::wedge:
      return {{type, {0b000011, 0b000110, 0b000101, 0b011011, 0b110110, 0b101101}},
              {type, {0b011011, 0b110110, 0b101101, 0b011000, 0b110000, 0b101000}}};
    default:
      return {};
  }
}

const Pattern& pattern_of(CellType type) {
  static const auto patterns = [] {
    std::array<Pattern, 7> all;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const auto parent = static_cast<CellType>(i);
      all[i] = inner_children(parent);
      for (unsigned a = 0; a < corners_of(parent); ++a) {
        Cell& child = all[i].emplace_back(Cell{parent, {}});
        for (unsigned b = 0; b < corners_of(parent); ++b) {
          child.vertices[b] = least_part_with(parent, a, b);
        }
      }
    }
    return all;
  }();
  return patterns[static_cast<std::size_t>(type)];
}

/// Cutting the octahedron along its shortest diagonal keeps the children from getting thinner.
Cell with_shortest_diagonal(Cell tetrahedron, const std::vector<Point>& points) {
  auto& v = tetrahedron.vertices;
  const auto diagonal = [&](unsigned b, unsigned c, unsigned d) {
    return norm((points[v[0]] - points[v[c]]) + (points[v[b]] - points[v[d]]));
  };
  const std::array<double, 3> lengths{diagonal(1, 2, 3), diagonal(2, 1, 3), diagonal(3, 1, 2)};
  std::swap(v[1], v[1 + (std::min_element(lengths.begin(), lengths.end()) - lengths.begin())]);
  return tetrahedron;
}

}  // namespace

std::size_t CellSplitter::Hash::operator()(const Key& key) const {
  std::size_t hash = 0;
  for (const Index vertex : key) hash = hash * 1000003 + vertex;
  return hash;
}

CellSplitter::CellSplitter(std::vector<Point>& vertices) : vertices_(vertices) {
  centres_.reserve(4 * vertices.size());
}

void CellSplitter::split(const Cell& cell, std::vector<Cell>& children) {
  const Cell parent =
      cell.type == CellType::tetrahedron ? with_shortest_diagonal(cell, vertices_) : cell;
  std::bitset<256> known;
  std::array<Index, 256> centres;
  for (Cell child : pattern_of(parent.type)) {
    for (unsigned k = 0; k < corners_of(child.type); ++k) {
      const unsigned corners = child.vertices[k];
      if (!known[corners]) centres[corners] = centre(parent, corners);
      known[corners] = true;
      child.vertices[k] = centres[corners];
    }
    children.push_back(child);
  }
}

Index CellSplitter::centre(const Cell& cell, unsigned corners) {
  Key key{};
  Point sum{};
  unsigned count = 0;
  for (unsigned k = 0; k < 8; ++k) {
    if ((corners >> k & 1) == 0) continue;
    sum = sum + vertices_[cell.vertices[k]];
    key[count++ % 4] = cell.vertices[k];
  }
  if (count == 1) return key[0];
  const Index next = vertices_.size();
  if (count < 8) {
    std::sort(key.begin(), key.end());
    const auto [entry, is_new] = centres_.try_emplace(key, next);
    if (!is_new) return entry->second;
  }
  vertices_.push_back((1.0 / count) * sum);
  return next;
}

}  // namespace ifrk
