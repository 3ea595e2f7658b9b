#pragma once

#include <vector>

#include "ifrk/plugin/types.h"

namespace ifrk {

/// Two entities of a Gmsh file that are periodic images of each other.
struct PeriodicLink {
  /// The map from the original to the image, as the rows of a 4 by 4 matrix; or empty.
  std::vector<double> affine;
  /// An image and its original.
  std::vector<std::array<Index, 2>> pairs;

  /// After `gmsh -refine` only the coarse pairs are listed, so this finds the others by the map.
  /// `inner` are the vertices within the original, if the file tells.
  void complete(const std::vector<Point>& vertices, const std::vector<Index>* inner);
};

}  // namespace ifrk
