#pragma once

#include <algorithm>

#include "ifrk/operator/linear_operator.h"

namespace ifrk {

/// A time for each node, in the unit of all counted work: one Chebyshev term on one column. Long
/// rows off a box come from tetrahedra, whose neighbours lie far apart in memory.
inline double cost_of_nanoseconds(const LinearOperator& op, double nanoseconds) {
  const double row = std::max(1.0, static_cast<double>(op.facts().entries) / op.facts().nodes);
  return nanoseconds / (row * (op.box_laplacian() || row < 10 ? 0.1 : 0.4));
}

}  // namespace ifrk
