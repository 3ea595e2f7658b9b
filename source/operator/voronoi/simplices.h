#pragma once

#include <vector>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// A mesh cut into simplices, with the same vertices, nodes and regions.
struct Simplices {
  Mesh mesh;
  /// How much of each simplex counts: less than all where those of a much distorted cell overlap.
  /// Empty if the mesh needed no cutting.
  std::vector<double> shares;
  /// The cell that each was cut from; empty likewise.
  std::vector<Index> parents{};

  Index parent(Index simplex) const { return parents.empty() ? simplex : parents[simplex]; }
};

Simplices cut_into_simplices(const Mesh& mesh);

}  // namespace ifrk
