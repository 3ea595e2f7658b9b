#pragma once

#include <vector>

#include "algebra/coupled_kernel.h"
#include "ifrk/exponential/exponential.h"

namespace ifrk {

/// exp(tL) v as v + t phi_1(tL) (Lv), for an operator that `chebyshev` serves. The series is only
/// as long as the size of Lv needs, and may run in single precision.
class Increments {
 public:
  struct Demand {
    double tolerance;
    /// For each column. Its error is relative to this, or to its maximum norm if that is more.
    Span<const double> sizes;
    bool may_be_single;
  };

  /// The operator outlives it.
  explicit Increments(const LinearOperator& op);

  /// Whether the time and the sizes are far from what would overflow or underflow.
  bool serves(double t, Span<const double> sizes) const;

  /// Overwrites the ghosts of `in`, and out[j] may be in[j]. All ranks call it together.
  ActionReport apply(double t, Columns in, Columns out, const Demand& demand);

 private:
  /// Of t L v, the largest over the columns, each as a share of its size.
  struct Norms {
    double largest = 0;
    /// In the inner product of the weights, over the root of the least weight.
    double weighted = 0;
  };

  ActionReport apply_to_pass(double t, Columns in, Columns out, const Demand& demand);
  Norms measure(double t, Span<const double> sizes);

  const LinearOperator& op_;
  CoupledKernel kernel_;
  Block products_;
  /// For each task and column.
  std::vector<double> largest_;
  std::vector<double> squares_;
  std::vector<double> exponential_;
  std::vector<double> series_;
  std::vector<double> scratch_;
};

}  // namespace ifrk
