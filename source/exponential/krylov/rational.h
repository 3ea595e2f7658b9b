#pragma once

#include <complex>
#include <functional>
#include <vector>

#include "ifrk/exponential/exponential.h"

namespace ifrk {

using Complex = std::complex<double>;

/// A function of an eigenvalue lambda, from a quadrature of Cauchy's integral:
///
///   g = at_zero + x (constant + Re sum_j weights[j] / (poles[j] - x)),    x = scale * lambda.
///
/// A function of a tridiagonal matrix of any size then costs one solve for each pole.
struct Rational {
  double operator()(double eigenvalue) const;

  double scale = 1;
  double at_zero = 0;
  double constant = 0;
  std::vector<Complex> poles;
  std::vector<Complex> weights;
};

/// The absolute error of the approximations below, for a function of size one.
inline constexpr double rational_error = 1e-13;

/// An action, for t lambda <= top. The error grows as e^top.
void approximate_action(const Action& action, double top, Rational& g);

/// Rewrites an action as a function of the eigenvalue of (I - sL)^-1 - I, which lies in (-1, 0].
void invert_with_shift(double s, Rational& g);

/// Eigenvalues below this share of the largest cannot be told from zero.
inline constexpr double least_eigenvalue = 1e-14;

/// f((-lambda / radius)^exponent) for lambda in [-radius, 0), where f is analytic, and grows at
/// most linearly, in the right half plane.
void approximate_power(const std::function<Complex(Complex)>& f, double exponent, double radius,
                       Rational& g);

}  // namespace ifrk
