#pragma once

#include <vector>

#include "picture/surface.h"

namespace ifrk {

/// What can be drawn of a field that has values at only some spots of a surface.
struct Remnant {
  /// A line between two spots, or a lone point if they are the same.
  struct Stroke {
    std::array<Index, 2> spots;
    /// A triangle that it lies on.
    Index triangle;
  };

  Remnant(const Surface& surface, const std::vector<bool>& has_value);

  /// For each triangle, whether it is coloured.
  std::vector<bool> is_filled;
  std::vector<Stroke> strokes;
};

}  // namespace ifrk
