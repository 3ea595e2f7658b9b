#pragma once

#include "solver/multigrid/multigrid.h"

namespace ifrk {

/// Conjugate gradients for a symmetric system, as long as it shows no negative curvature, and else
/// restarted GMRES (Saad, Iterative Methods for Sparse Linear Systems, sections 9.2 and 9.3).
class KrylovSolver {
 public:
  struct Goal {
    /// Of the error against x, in the system's units.
    double reduction;
    /// By how much the error may exceed the preconditioned residual.
    double amplification;
    std::size_t most_iterations;
  };
  struct Outcome {
    bool has_converged = false;
    std::size_t iterations = 0;
  };

  KrylovSolver(const MobileSystem& system, Multigrid& preconditioner);

  /// Replaces b by x if it converges, and else leaves it.
  Outcome solve(Columns b, const Goal& goal);

 private:
  /// Fields, which are made as they are needed.
  Columns field(std::size_t number);
  double dot(ConstColumns x, ConstColumns y) const;
  /// out = factor * x + kept * out
  void update(Columns out, double kept, double factor, ConstColumns x) const;
  double maximum(ConstColumns x) const;
  /// r = scale * b - (B - L) x
  void find_residual(double scale, ConstColumns b, Columns x, Columns r) const;
  void precondition(ConstColumns b, Columns x);

  /// Both solve for scale * b, and leave x in field 0.
  Outcome conjugate_gradients(double scale, const double* b, const Goal& goal);
  Outcome gmres(double scale, ConstColumns b, const Goal& goal);

  const MobileSystem& system_;
  Multigrid& preconditioner_;
  std::vector<Block> fields_;
};

}  // namespace ifrk
