#pragma once

#include <cmath>

#include "ifrk/exponential/exponential.h"
#include "solver/product_cost.h"

namespace ifrk {

/// About the degree of a polynomial that meets the tolerance on the whole spectrum.
inline double polynomial_degree(const LinearOperator& op, const Action& action, double tolerance) {
  const double digits = 7 - std::log(tolerance);
  return std::sqrt(std::abs(action.t) * op.spectral_radius() * digits) + digits / 4;
}

}  // namespace ifrk
