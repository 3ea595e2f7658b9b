#pragma once

#include <array>
#include <vector>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// The numbering of a box's vertices, nodes and cells, each with x running fastest.
class BoxGrid {
 public:
  explicit BoxGrid(const Box& box);

  Index n_vertices() const { return count(vertices_); }
  Index n_cells() const { return count(cells_); }
  Index n_nodes() const { return count(nodes_); }
  Point vertex(Index vertex) const { return point(split(vertex, vertices_)); }
  Point position(Index node) const { return point(split(node, nodes_)); }
  Index node_of(Index vertex) const;
  Index first_vertex_of(Index node) const { return number(split(node, nodes_), vertices_); }
  Cell cell(Index cell) const;

  /// xmin to zmax, numbered 0 to 5, on the axes that are not periodic.
  std::vector<Group> walls() const;

 private:
  using Triple = std::array<Index, 3>;

  static Index count(const Triple& sizes) { return sizes[0] * sizes[1] * sizes[2]; }
  static Index number(const Triple& at, const Triple& sizes) {
    return at[0] + sizes[0] * (at[1] + sizes[1] * at[2]);
  }
  static Triple split(Index i, const Triple& sizes) {
    return {i % sizes[0], i / sizes[0] % sizes[1], i / sizes[0] / sizes[1]};
  }
  Point point(const Triple& at) const;

  Box box_;
  Triple cells_{1, 1, 1};
  Triple vertices_{1, 1, 1};
  Triple nodes_{1, 1, 1};
};

}  // namespace ifrk
