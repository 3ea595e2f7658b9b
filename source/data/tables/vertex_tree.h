#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// A k-d tree of a mesh's vertices, laid out in one array: the median of a range is its root.
class VertexTree {
 public:
  explicit VertexTree(const Mesh& mesh);

  /// The nearest vertex within `radius`; of several equally near ones, the first.
  std::optional<Index> nearest(const Point& point, double radius) const;

 private:
  struct Entry {
    Point point;
    Index vertex;
    std::uint8_t axis;
  };
  struct Search;

  void build(std::size_t begin, std::size_t end);
  void descend(std::size_t begin, std::size_t end, Search& search) const;

  std::vector<Entry> entries_;
};

}  // namespace ifrk
