#include "mesh/geometry/box_grid.h"

#include <string>

namespace ifrk {

BoxGrid::BoxGrid(const Box& box) : box_(box) {
  for (unsigned axis = 0; axis < box.dimension; ++axis) {
    cells_[axis] = box.cells[axis];
    vertices_[axis] = box.cells[axis] + 1;
    nodes_[axis] = box.nodes(axis);
  }
}

Point BoxGrid::point(const Triple& at) const {
  Point point{};
  for (unsigned axis = 0; axis < box_.dimension; ++axis) {
    const double length = box_.upper[axis] - box_.lower[axis];
    point[axis] = at[axis] == cells_[axis] ? box_.upper[axis]
                                           : box_.lower[axis] + length * at[axis] / cells_[axis];
  }
  return point;
}

Index BoxGrid::node_of(Index vertex) const {
  Triple at = split(vertex, vertices_);
  for (unsigned axis = 0; axis < 3; ++axis) {
    if (at[axis] == nodes_[axis]) at[axis] = 0;
  }
  return number(at, nodes_);
}

Cell BoxGrid::cell(Index cell) const {
  const Index v = number(split(cell, cells_), vertices_);
  const Index y = vertices_[0];
  const Index z = y * vertices_[1];
  if (box_.dimension == 1) return {CellType::line, {v, v + 1}};
  if (box_.dimension == 2) return {CellType::quadrilateral, {v, v + 1, v + y + 1, v + y}};
  return {CellType::hexahedron,
          {v, v + 1, v + y + 1, v + y, v + z, v + z + 1, v + z + y + 1, v + z + y}};
}

std::vector<Group> BoxGrid::walls() const {
  std::vector<Group> groups;
  for (unsigned side = 0; side < 2 * box_.dimension; ++side) {
    const unsigned axis = side / 2;
    const bool upper = side % 2 == 1;
    if (box_.periodic[axis]) continue;
    Group wall{"xyz"[axis] + std::string(upper ? "max" : "min"), side, {}};
    Triple sizes = vertices_;
    sizes[axis] = 1;
    for (Index i = 0; i < count(sizes); ++i) {
      Triple at = split(i, sizes);
      at[axis] = upper ? cells_[axis] : 0;
      wall.members.push_back(number(at, vertices_));
    }
    groups.push_back(std::move(wall));
  }
  return groups;
}

}  // namespace ifrk
