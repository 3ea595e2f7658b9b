#pragma once

#include <vector>

#include "algebra/sparse_kernel.h"

namespace ifrk {

/// A matrix as (L x)_i = s_i x_i + sum_j L_ij (x_j - x_i). Its rounding is at the size of the
/// differences, and a row sum s_i that is only rounding is exactly zero.
class EdgeProduct {
 public:
  /// With `sums_vanish`, the rows are known to sum to zero.
  EdgeProduct(const SparseKernel& kernel, bool sums_vanish);

  const SparseKernel& kernel() const { return kernel_; }
  double row_sum(std::size_t row) const { return sums_.empty() ? 0 : sums_[row]; }
  /// y = L x. Overwrites the ghosts of x.
  void multiply(double* x, double* y) const;
  /// The same for some rows, from a multiple of eight on. The ghosts of x are up to date.
  void multiply(const double* x, double* y, std::size_t first, std::size_t count) const;
  void fetch_ghosts(double* x) const;

 private:
  const SparseKernel& kernel_;
  std::vector<double> sums_;
};

/// Calls visit(row, column, value) for each entry that is not zero, in no useful order.
template <class Visit>
void for_each_entry(const SliceMatrix& matrix, const Visit& visit) {
  for (std::size_t slice = 0; slice < matrix.slices().size(); ++slice) {
    matrix.for_each_lane(slice, [&](std::ptrdiff_t row, std::ptrdiff_t column, double value) {
      if (value != 0) visit(static_cast<std::size_t>(row), static_cast<std::size_t>(column), value);
    });
  }
}

struct RowSizes {
  explicit RowSizes(const SliceMatrix& matrix);

  /// |L_ii|, and the sum of the other |L_ij|.
  std::vector<double> diagonal;
  std::vector<double> others;
};

/// The slices of some rows, from a multiple of eight on.
inline SliceRange slices_of(std::size_t first, std::size_t count) {
  return {first / slice_rows, padded(first + count) / slice_rows};
}

}  // namespace ifrk
