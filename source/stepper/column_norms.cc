#include "stepper/column_norms.h"

#include "algebra/patches.h"
#include "algebra/vector_operations.h"

namespace ifrk {

ColumnNorms::ColumnNorms(const System& system, std::size_t fields)
    : system_(system),
      stride_(fields * system.width()),
      values_(stride_ * std::max<std::size_t>(range_count(system.rows(), task_size), 1)) {}

void ColumnNorms::add(std::size_t task, std::size_t field, std::size_t column, std::size_t size,
                      const double* values) {
  double& largest = values_[task * stride_ + field * system_.width() + column];
  largest = std::max(largest, simd::largest(size, values));
}

void ColumnNorms::finish() {
  for (std::size_t k = stride_; k < values_.size(); ++k)
    values_[k % stride_] = std::max(values_[k % stride_], values_[k]);
  system_.ranks().max_each({values_.data(), stride_});
}

double ColumnNorms::relative(std::size_t field, Span<const double> units) const {
  double largest = 0;
  for (std::size_t c = 0; c < units.size(); ++c) {
    const double norm = (*this)(field, c);
    if (norm == infinity) return infinity;
    largest = std::max(largest, norm / units[c]);
  }
  return largest;
}

ColumnNorms distances(const System& system, const Block& a, const Block& b, const Weigh& weigh) {
  ColumnNorms norms(system, 1);
  for_each_patch(system.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    double difference[patch_size];
    for (std::size_t c = 0; c < system.width(); ++c) {
      simd::subtract(size, a[c] + first, b[c] + first, difference);
      if (weigh) weigh(c, first, size, difference);
      norms.add(task, 0, c, size, difference);
    }
  });
  norms.finish();
  return norms;
}

void copy_field(const System& system, ConstColumns from, Columns to) {
  for_each_patch(system.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    for (std::size_t c = 0; c < to.size(); ++c) std::copy_n(from[c] + first, size, to[c] + first);
  });
}

}  // namespace ifrk
