#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// Tells which nodes lie within a radius of each other. Distances wrap where the mesh is periodic.
class Proximity {
 public:
  /// Throws an InputError at `place` if the mesh is periodic by anything but translations.
  Proximity(const Mesh& mesh, double radius, const std::string& place);

  /// The number of ordered pairs of near nodes, from a fixed sample. It allocates nothing.
  double estimated_pairs(const Mesh& mesh) const;

  /// A little above the radius asked for, so that rounding decides no node that lies just on it.
  double radius() const { return radius_; }
  /// From a point to its periodic images, and zero.
  const std::vector<Point>& shifts() const { return shifts_; }

 private:
  double radius_;
  std::vector<Point> shifts_;
};

/// Finds the nodes near a node, among those sorted into the cubes around it.
class Neighbourhoods {
 public:
  Neighbourhoods(const Mesh& mesh, Proximity proximity);

  /// The other nodes within the radius, each once, by rising number.
  void find(Index node, std::vector<Index>& found) const;

 private:
  /// The place of a cube along z, y and x.
  using Cube = std::array<std::int64_t, 3>;
  struct Entry {
    Cube cube;
    Point position;
    Index node;
  };

  Cube cube_of(const Point& point) const;
  void gather(const Point& centre, std::vector<Index>& found) const;

  Mesh mesh_;
  Proximity proximity_;
  Point origin_{};
  double side_;
  std::vector<Entry> entries_;
};

}  // namespace ifrk
