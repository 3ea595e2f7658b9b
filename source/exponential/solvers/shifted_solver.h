#pragma once

#include <memory>

#include "ifrk/operator/linear_operator.h"

namespace ifrk {

/// Solves (I - sL) x = b for one s > 0 and a self-adjoint L, where b is zero at fixed nodes.
class ShiftedSolver {
 public:
  virtual ~ShiftedSolver() = default;
  /// Replaces b by x.
  virtual void solve(double* column) = 0;
};

/// The symmetric matrix M - s M L, with fixed nodes left only their diagonal. Rows and columns are
/// numbered in storage order, on this rank from `first` on.
SparseRows shifted_rows(const LinearOperator& op, double s, Index first);

/// For one rank: a sparse Cholesky factor.
std::unique_ptr<ShiftedSolver> make_cholesky_solver(const LinearOperator& op, double s);

struct FactorSize {
  double entries;
  double operations;
};
/// From the pattern alone, without factorising.
FactorSize cholesky_size(const LinearOperator& op);

/// For any number of ranks: conjugate gradients with algebraic multigrid, to a relative tolerance.
std::unique_ptr<ShiftedSolver> make_multigrid_solver(const LinearOperator& op, double s,
                                                     double tolerance);

}  // namespace ifrk
