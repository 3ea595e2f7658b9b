#include "exponential/krylov/hessenberg.h"

#include <algorithm>
#include <cmath>

#include "algebra/denormals.h"
#include "algebra/vector_operations.h"

namespace ifrk {
namespace {

using Vector = Hessenberg::Vector;
using Matrix = Hessenberg::Matrix;

/// The product with the first `count` entries of x.
Vector times(const Matrix& matrix, const Vector& x, std::size_t count) {
  std::array<const double*, Hessenberg::capacity> columns{};
  for (std::size_t j = 0; j < count; ++j) columns[j] = matrix[j].data();
  Vector product{};
  simd::combine(product.size(), {x.data(), count}, {columns.data(), count}, product.data());
  return product;
}

/// exp(step H) - I by Horner's rule, for ||step H|| <= 1/2. Without the identity, slow modes keep
/// their digits through the squarings.
Matrix increment(const Matrix& matrix, std::size_t size, double step) {
  Matrix sum{};
  for (int k = 14; k > 0; --k) {
    for (std::size_t j = 0; j < size; ++j) sum[j][j] += 1;
    Matrix next{};
    for (std::size_t j = 0; j < size; ++j) {
      next[j] = times(sum, matrix[j], std::min(size, j + 2));
      for (double& entry : next[j]) entry *= step / k;
    }
    sum = next;
  }
  return sum;
}

/// (I + E)^2 - I
Matrix doubled(const Matrix& change, std::size_t size) {
  Matrix result{};
  for (std::size_t j = 0; j < size; ++j) {
    result[j] = times(change, change[j], size);
    for (std::size_t i = 0; i < size; ++i) result[j][i] += 2 * change[j][i];
  }
  return result;
}

}  // namespace

// The steps double after every eight, so that a stiff system costs a logarithm, and the samples
// stay close together on the scale of the time itself.
Hessenberg::Reach Hessenberg::march(std::size_t size, double end, double allowed) const {
  constexpr int steps_per_octave = 8;
  const FlushDenormals flush;
  double norm = 0;
  for (std::size_t j = 0; j < size; ++j) {
    double sum = 0;
    for (std::size_t i = 0; i < size; ++i) sum += std::abs(matrix_[j][i]);
    norm = std::max(norm, sum);
  }
  double share = 0.5 / steps_per_octave;
  while (share * end * norm > 0.5) share /= 2;

  Matrix change = increment(matrix_, size, share * end);
  Reach reach;
  for (double done = 0; done < 1;) {
    if (done == 2 * steps_per_octave * share) {
      change = doubled(change, size);
      share *= 2;
    }
    done += share;
    Reach next{done * end, reach.integral, times(change, reach.y, size)};
    for (std::size_t i = 0; i < size; ++i) next.y[i] += reach.y[i];
    next.integral +=
        share * end * std::max(std::abs(next.y[size - 1]), std::abs(reach.y[size - 1]));
    if (!(next.integral <= allowed * next.time)) break;
    reach = next;
  }
  return reach;
}

}  // namespace ifrk
