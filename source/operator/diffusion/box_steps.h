#pragma once

#include <array>
#include <optional>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// Steps from node to node along the axes of a box.
class BoxSteps {
 public:
  using Coordinates = std::array<Index, 3>;

  explicit BoxSteps(const Box& box)
      : periodic_(box.periodic),
        sizes_{box.nodes(0), box.nodes(1), box.nodes(2)},
        strides_{1, sizes_[0], sizes_[0] * sizes_[1]} {}

  Coordinates coordinates(Index node) const {
    return {node % sizes_[0], node / strides_[1] % sizes_[1], node / strides_[2]};
  }

  bool on_wall(const Coordinates& at, unsigned axis) const {
    return !periodic_[axis] && (at[axis] == 0 || at[axis] + 1 == sizes_[axis]);
  }

  /// The next node up or down an axis. There is none beyond a wall, or on an axis of one node.
  std::optional<Index> next(Index node, const Coordinates& at, unsigned axis, bool up) const {
    const Index last = sizes_[axis] - 1;
    if (at[axis] != (up ? last : 0)) return up ? node + strides_[axis] : node - strides_[axis];
    if (!periodic_[axis] || last == 0) return std::nullopt;
    return up ? node - last * strides_[axis] : node + last * strides_[axis];
  }

 private:
  std::array<bool, 3> periodic_;
  Coordinates sizes_;
  Coordinates strides_;
};

}  // namespace ifrk
