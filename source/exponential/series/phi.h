#pragma once

#include <cmath>
#include <complex>

#include "ifrk/exponential/exponential.h"

namespace ifrk {

/// phi_k(z), for a real or a complex z.
template <class Number>
Number phi(unsigned k, Number z) {
  if (k == 0) return std::exp(z);
  double factorial = 1;
  for (unsigned j = 2; j < k; ++j) factorial *= j;
  if (std::norm(z) >= 1) return (phi(k - 1, z) - 1 / factorial) / z;
  // Near zero the recurrence cancels, so sum the series of z^j / (j + k)! instead.
  Number sum = 1;
  for (unsigned j = 18; j > 0; --j) sum = 1.0 + sum * z * (1.0 / (j + k));
  return sum / (factorial * k);
}

/// What an action does to an eigenvector of L.
template <class Number>
Number symbol(const Action& action, Number eigenvalue) {
  return phi(action.phi, action.t * (eigenvalue - action.shift));
}

}  // namespace ifrk
