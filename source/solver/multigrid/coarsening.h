#pragma once

#include <memory>
#include <vector>

#include "solver/mobile_system.h"

namespace ifrk {

/// A matrix from the vectors of one level to those of another.
struct Transfer {
  SliceMatrix matrix;
  GhostExchange exchange;
  /// What its argument needs, with the ghosts.
  std::size_t column_length = 0;

  /// y = matrix x, for each column.
  void multiply(Columns x, Columns y) const;
};

/// A level below the mesh. With P the interpolation from it to the mesh and W the weights, it holds
/// P' W L P for each of the distinct operators.
struct CoarseLevel {
  /// From this level to the one above, and its transpose.
  Transfer interpolation;
  Transfer restriction;
  std::vector<std::unique_ptr<SparseKernel>> kernels;
};

/// Classical algebraic coarsening by hypre's BoomerAMG, from the operators alone. All columns share
/// the interpolation, so that they can be coupled on every level.
std::vector<CoarseLevel> coarsen(const MobileSystem& system);

}  // namespace ifrk
