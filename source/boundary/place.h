#pragma once

#include <optional>

#include "ifrk/mesh/mesh.h"
#include "text/placed.h"

namespace ifrk {

/// What a label means where both regions and boundaries can be named. `boundary 1` and `region 1`
/// tell them apart, and `boundary` alone is the whole boundary.
struct Place {
  /// Throws an InputError if the label names nothing, or could mean either kind.
  Place(const Placed<std::string>& label, const Mesh& mesh);

  bool is_whole() const { return !cells && boundaries.empty(); }

  /// If it means regions.
  std::optional<std::vector<Index>> cells;
  /// If it means boundaries: a label for those.
  std::string boundaries;
};

}  // namespace ifrk
