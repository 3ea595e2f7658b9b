#pragma once

#include <vector>

#include "algebra/slice_matrix.h"

namespace ifrk {

/// How the slices of some matrices depend on each other. Rim slices read ghosts, are read by other
/// ranks, or are coupled across a periodic box. All other couplings lie within a band or between
/// neighbouring bands, which lets a band run several terms ahead of the rim.
struct Bands {
  Bands(const std::vector<const SliceMatrix*>& matrices, const std::vector<Index>& sent_rows);

  std::vector<SliceRange> ranges;
  /// For each band, the distance in bands to the nearest one with a rim slice.
  std::vector<std::size_t> rim_distance;
  /// The bands by rising rim_distance.
  std::vector<std::size_t> by_rim_distance;

  /// The same slices cut into tasks for a single product: those free of the rim, and the others.
  std::vector<SliceRange> inner_tasks;
  std::vector<SliceRange> rim_tasks;
};

}  // namespace ifrk
