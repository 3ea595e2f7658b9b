#pragma once

#include <functional>

#include "exponential/krylov/krylov_vectors.h"
#include "exponential/krylov/tridiagonal.h"

namespace ifrk {

/// Forms g(X) v = g(0) v + (g(X) - g(0)) X^-1 (X v) by Lanczos's recurrence on X v. That vector is
/// zero at fixed nodes, where X is not self-adjoint, and everywhere for a steady state. Nothing is
/// reorthogonalised. Vectors past a budget of memory are not kept, but made again in a second pass.
class LanczosProcess {
 public:
  /// to = X from
  using Product = std::function<void(double* from, double* to)>;

  /// By default X is the operator's own matrix.
  explicit LanczosProcess(const LinearOperator& op, Product product = {});

  void start(const double* v, const Rational& g);
  /// Adds a row to T. Throws a RunError if that would be more than `most`, which is not expected.
  void extend(double most);
  /// Goes on with another approximation of the same function.
  void replace(const Rational& g);
  /// Writes g(X) v. Reports the products, and the rounding of the last sum as the error.
  ActionReport finish(double* out);

  const Tridiagonal& matrix() const { return matrix_; }
  const Projection& projection() const { return projection_; }
  /// The norms of the next vector, relative to the maximum norm of v.
  const Norms& residual() const { return norms_.back(); }

 private:
  /// Vector 0 is v, and the others are Lanczos's before they are normalised.
  double* vector(std::size_t j);
  /// Of vector j + 1 in X times vector j, vector j and vector j - 1.
  std::array<double, 3> recurrence(std::size_t j) const;
  std::array<const double*, 3> recurrence_terms(std::size_t j);

  Product product_;
  KrylovVectors vectors_;
  std::size_t kept_;
  double size_ = 0;
  double at_zero_ = 0;
  Tridiagonal matrix_;
  std::vector<Norms> norms_;
  Projection projection_;
  std::vector<double> coefficients_;
  std::vector<double> factors_;
};

}  // namespace ifrk
