#include "solver/edge_product.h"

#include <cmath>

#include "algebra/slice_product.h"
#include "solver/row_passes.h"

namespace ifrk {

EdgeProduct::EdgeProduct(const SparseKernel& kernel, bool sums_vanish) : kernel_(kernel) {
  if (sums_vanish) return;
  // Assembly leaves less than this in a row that should sum to zero.
  constexpr double rounding = 1e-14;
  sums_.resize(kernel.matrix().rows());
  std::vector<double> sizes(sums_.size());
  for_each_entry(kernel.matrix(), [&](std::size_t row, std::size_t, double value) {
    sums_[row] += value;
    sizes[row] += std::abs(value);
  });
  for (std::size_t row = 0; row < sums_.size(); ++row) {
    if (std::abs(sums_[row]) <= rounding * sizes[row]) sums_[row] = 0;
  }
}

void EdgeProduct::fetch_ghosts(double* x) const {
  kernel_.exchange().start({&x, 1});
  kernel_.exchange().finish({&x, 1});
}

void EdgeProduct::multiply(double* x, double* y) const {
  fetch_ghosts(x);
  for_rows(kernel_.matrix().rows(),
           [&](std::size_t first, std::size_t count) { multiply(x, y, first, count); });
}

void EdgeProduct::multiply(const double* x, double* y, std::size_t first, std::size_t count) const {
  multiply_differences(kernel_.matrix(), x, y, slices_of(first, count));
  if (!sums_.empty()) add_products(count, 1, &sums_[first], x + first, y + first);
}

RowSizes::RowSizes(const SliceMatrix& matrix) : diagonal(matrix.rows()), others(matrix.rows()) {
  for_each_entry(matrix, [&](std::size_t row, std::size_t column, double value) {
    (row == column ? diagonal : others)[row] += std::abs(value);
  });
}

}  // namespace ifrk
