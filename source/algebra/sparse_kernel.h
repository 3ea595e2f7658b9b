#pragma once

#include "algebra/bands.h"
#include "algebra/ghost_exchange.h"

namespace ifrk {

/// Products with a distributed matrix, on all threads. Each row is always summed in the same
/// order, so no result depends on how the work is shared out.
class SparseKernel {
 public:
  SparseKernel(SliceMatrix matrix, GhostExchange exchange);

  const SliceMatrix& matrix() const { return matrix_; }
  const GhostExchange& exchange() const { return exchange_; }
  const Bands& bands() const { return bands_; }
  /// The length of a column, with its ghosts.
  std::size_t column_length() const { return first_ghost(matrix_.rows()) + exchange_.ghosts(); }

  void multiply(Columns x, Columns y) const;
  /// This rank's share of x^T diag(weights) L x. Leaves the ghosts of x up to date.
  double quadratic_form(Span<const double> weights, double* x) const;

 private:
  SliceMatrix matrix_;
  GhostExchange exchange_;
  Bands bands_;
  mutable std::vector<double> partial_sums_;
};

}  // namespace ifrk
