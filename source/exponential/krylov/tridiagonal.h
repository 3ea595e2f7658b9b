#pragma once

#include <vector>

#include "exponential/krylov/rational.h"

namespace ifrk {

/// A row of Lanczos's matrix T. The first row's `lower` is the norm of the starting vector.
struct TridiagonalRow {
  double lower;
  double diagonal;
};
using Tridiagonal = std::vector<TridiagonalRow>;

/// A rational function of a growing T. Following one more row costs a few operations a pole.
class Projection {
 public:
  /// Starts again from no rows. The function outlives its use here.
  void start(const Rational& g);
  void follow(const Tridiagonal& matrix);

  /// The error is G(L) r, with r the next Lanczos vector before it is normalised. This is |G| at
  /// the eigenvalue x / scale.
  double error_factor(double x) const;
  /// The residual of the conjugate gradient method for the last pole, as a multiple of r.
  double last_residual() const { return std::abs(corners_.back()); }
  /// Those of g(L) v - g(0) v in the normalised Lanczos vectors.
  void coefficients(const Tridiagonal& matrix, std::vector<double>& values);

 private:
  const Rational* g_ = nullptr;
  std::size_t rows_ = 0;
  /// For each pole, the inverse of the last pivot of pole - T, and the last entry of the solution.
  std::vector<Complex> inverses_;
  std::vector<Complex> corners_;
  std::vector<Complex> workspace_;
};

/// Tells whether all eigenvalues of scale * T lie below a level, by the signs of the pivots.
class RitzCeiling {
 public:
  RitzCeiling(double scale, double level) : scale_(scale), level_(level) {}

  double level() const { return level_; }
  bool holds(const Tridiagonal& matrix);

 private:
  double scale_;
  double level_;
  std::size_t rows_ = 0;
  double pivot_ = infinity;
};

}  // namespace ifrk
