#pragma once

#include <memory>
#include <vector>

#include "ifrk/algebra/communicator.h"

namespace ifrk {

class SparseKernel;

/// One entry of the small block J that couples the columns at each node.
template <class Real>
struct CouplingOf {
  std::size_t row;
  std::size_t column;
  /// A column of a Block.
  const Real* values;
};
using Coupling = CouplingOf<double>;

/// The vector sum_k coefficients[k] T_k(X) columns / divisor.
template <class Real>
struct SeriesInputOf {
  Span<const double> coefficients;
  Span<const Real* const> columns;
  double divisor = 1;
};
using SeriesInput = SeriesInputOf<double>;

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
  ///
  /// With `units`, a typical size for each column, the recurrence runs in single precision. Inputs
  /// of one coefficient do not enter it, and keep all their digits.
  void apply(Interval spectrum, Span<const Coupling> couplings, Span<const SeriesInput> inputs,
             Columns out, Span<const double> units = {});

 private:
  struct Workspace;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace ifrk
