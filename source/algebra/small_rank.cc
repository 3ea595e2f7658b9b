#include "algebra/small_rank.h"

#include <cmath>
#include <numeric>

namespace ifrk {
namespace {

/// Of a row's length, what may be left of one that depends on others.
constexpr double dependent = 1e-6;

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

/// Scales the rows and then the columns to a length of 1, so that no unit hides another.
SmallRank::SmallRank(Rows matrix) : matrix_(std::move(matrix)) {
  for (std::vector<double>& row : matrix_) {
    const double length = std::sqrt(dot(row, row));
    for (double& entry : row) entry /= length > 0 ? length : 1;
  }
  for (std::size_t c = 0; c < matrix_.size(); ++c) {
    double squares = 0;
    for (const std::vector<double>& row : matrix_) squares += row[c] * row[c];
    for (std::vector<double>& row : matrix_) row[c] /= squares > 0 ? std::sqrt(squares) : 1;
  }
}

/// Builds an orthonormal basis, after Gram and Schmidt.
std::size_t SmallRank::of(const std::vector<std::size_t>& chosen) const {
  Rows basis;
  for (const std::size_t k : chosen) {
    std::vector<double> row = matrix_[k];
    for (const std::vector<double>& unit : basis) {
      const double along = dot(row, unit);
      for (std::size_t c = 0; c < row.size(); ++c) row[c] -= along * unit[c];
    }
    const double length = std::sqrt(dot(row, row));
    if (!(length > dependent * std::sqrt(dot(matrix_[k], matrix_[k])))) continue;
    for (double& entry : row) entry /= length;
    basis.push_back(std::move(row));
  }
  return basis.size();
}

std::size_t SmallRank::of_all() const {
  std::vector<std::size_t> all(matrix_.size());
  std::iota(all.begin(), all.end(), 0);
  return of(all);
}

}  // namespace ifrk
