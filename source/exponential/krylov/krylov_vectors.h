#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ifrk/exponential/exponential.h"

namespace ifrk {

struct Norms {
  /// The root of the weighted mean square, and the largest absolute value.
  double mean = 0;
  double maximum = 0;
};

/// A Krylov basis, which grows as it is used, and the threaded, distributed operations on whole
/// columns. The inner product is the mean in the operator's weights.
class KrylovVectors {
 public:
  explicit KrylovVectors(const LinearOperator& op) : op_(op) {}

  double* operator[](std::size_t j);
  /// Vectors that are in use already.
  ConstColumns range(std::size_t first, std::size_t count) const {
    return {&columns_[first], count};
  }

  /// out = sum_j factors[j] * terms[j], and `out` may be the first of the terms.
  void combine(Span<const double> factors, ConstColumns terms, double* out) const;
  /// The same, with the norms of the result. Throws a RunError if it is not finite.
  Norms combine_and_measure(Span<const double> factors, ConstColumns terms, double* out);
  Norms measure(double* x) { return combine_and_measure({}, {}, x); }
  /// Divides `from` by its maximum norm, which is returned, so that no square over- or underflows.
  double normalise(const double* from, double* to);

  void dots(ConstColumns terms, const double* x, Span<double> products);
  double dot(const double* x, const double* y);

 private:
  const LinearOperator& op_;
  std::vector<Block> blocks_;
  std::vector<double*> columns_;
  std::vector<double> partials_;
};

/// Applies `act`, which returns a report, to each column in turn.
template <class Act>
ActionReport for_each_column(ConstColumns in, Columns out, const Act& act) {
  ActionReport total;
  for (std::size_t j = 0; j < in.size(); ++j) {
    const ActionReport report = act(in[j], out[j]);
    total = {std::max(total.error, report.error), total.matvecs + report.matvecs};
  }
  return total;
}

/// What rounding in the products with L adds to the error of any method.
inline double product_rounding(const LinearOperator& op, const Action& action) {
  return 2 * std::numeric_limits<double>::epsilon() * std::abs(action.t) * op.facts().norm;
}

/// Throws a RunError if e^growth, the growth of an action, is near overflow.
void require_representable(double growth);

}  // namespace ifrk
