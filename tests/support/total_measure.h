#pragma once

#include "mesh/geometry/cell_geometry.h"

namespace ifrk {

/// The sum over all cells, each with its sign.
inline double total_measure(const Mesh& mesh) {
  double sum = 0;
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    sum += cell_measure(cell.type, corner_points(mesh, cell));
  }
  return sum;
}

}  // namespace ifrk
