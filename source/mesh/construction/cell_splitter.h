#pragma once

#include <array>
#include <unordered_map>
#include <vector>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// Splits cells by halving their edges. Cells that share an edge or a face share its new vertex.
class CellSplitter {
 public:
  /// New vertices are appended to `vertices`.
  explicit CellSplitter(std::vector<Point>& vertices);

  /// Appends the children of a cell, in either orientation.
  void split(const Cell& cell, std::vector<Cell>& children);

 private:
  /// The corners of an edge or a quadrilateral, rising; an edge has two zeros in front.
  using Key = std::array<Index, 4>;
  struct Hash {
    std::size_t operator()(const Key& key) const;
  };

  /// The vertex at the mean of the corners whose bits are set.
  Index centre(const Cell& cell, unsigned corners);

  std::vector<Point>& vertices_;
  std::unordered_map<Key, Index, Hash> centres_;
};

}  // namespace ifrk
