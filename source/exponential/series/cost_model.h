#pragma once

#include <algorithm>
#include <cmath>

#include "ifrk/exponential/exponential.h"

namespace ifrk {

/// A time for each node, in the unit of an Assessment: one Chebyshev term on one column. Long rows
/// off a box come from tetrahedra, whose neighbours lie far apart in memory.
inline double cost_of_nanoseconds(const LinearOperator& op, double nanoseconds) {
  const double row = std::max(1.0, static_cast<double>(op.facts().entries) / op.facts().nodes);
  return nanoseconds / (row * (op.box_laplacian() || row < 10 ? 0.1 : 0.4));
}

/// About the degree of a polynomial that meets the tolerance on the whole spectrum.
inline double polynomial_degree(const LinearOperator& op, const Action& action, double tolerance) {
  const double digits = 7 - std::log(tolerance);
  return std::sqrt(std::abs(action.t) * op.spectral_radius() * digits) + digits / 4;
}

}  // namespace ifrk
