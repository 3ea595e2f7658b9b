#pragma once

#include <memory>
#include <vector>

#include "ifrk/algebra/communicator.h"

namespace ifrk {

class SparseKernel;

/// One entry of the small block J that couples the columns at each node.
struct Coupling {
  std::size_t row;
  std::size_t column;
  /// A column of a Block.
  const double* values;
};

/// The vector sum_k coefficients[k] T_k(X) columns.
struct SeriesInput {
  Span<const double> coefficients;
  ConstColumns columns;
};

/// Polynomials of A = diag(L_0, L_1, ...) + J, by one recurrence for all inputs.
class CoupledKernel {
 public:
  /// A kernel for each column. They store their rows in one order, and may repeat. All ranks call
  /// this together.
  CoupledKernel(const std::vector<const SparseKernel*>& kernels, const Communicator& ranks);
  ~CoupledKernel();

  /// out = the sum of the inputs' series, where X maps `spectrum` of A onto [-1, 1]. An input with
  /// few coefficients joins only for the last terms. `out` may be an input, and may have fewer
  /// columns than there are kernels: A is then that of the first ones.
  void apply(Interval spectrum, Span<const Coupling> couplings, Span<const SeriesInput> inputs,
             Columns out);

 private:
  class Recurrence;
  std::unique_ptr<Recurrence> recurrence_;
};

}  // namespace ifrk
