#include "exponential/krylov/tridiagonal.h"

#include <algorithm>

#include "algebra/denormals.h"

namespace ifrk {
namespace {

// The standard operators guard against infinities, at ten times the cost.
Complex inverse(Complex z) {
  return std::conj(z) * (1 / (z.real() * z.real() + z.imag() * z.imag()));
}
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// One row of Gaussian elimination in pole - scale T.
void eliminate(Complex pole, double scale, TridiagonalRow row, Complex& inverse_pivot,
               Complex& corner) {
  const double lower = scale * row.lower;
  inverse_pivot = inverse(pole - scale * row.diagonal - lower * lower * inverse_pivot);
  corner = times(corner, lower * inverse_pivot);
}

}  // namespace

void Projection::start(const Rational& g) {
  g_ = &g;
  rows_ = 0;
  inverses_.assign(g.poles.size(), 0.0);
  corners_.assign(g.poles.size(), 1.0);
}

void Projection::follow(const Tridiagonal& matrix) {
  const FlushDenormals flush;
  for (; rows_ < matrix.size(); ++rows_) {
    for (std::size_t j = 0; j < corners_.size(); ++j) {
      eliminate(g_->poles[j], g_->scale, matrix[rows_], inverses_[j], corners_[j]);
    }
  }
}

double Projection::error_factor(double x) const {
  const FlushDenormals flush;
  double sum = rows_ == 0 ? g_->constant : 0;
  for (std::size_t j = 0; j < corners_.size(); ++j) {
    sum += times(times(g_->weights[j], corners_[j]), inverse(g_->poles[j] - x)).real();
  }
  return std::abs(g_->scale * sum);
}

void Projection::coefficients(const Tridiagonal& matrix, std::vector<double>& values) {
  // Each solve is a chain of divisions, so several run side by side.
  constexpr std::size_t group = 4;
  const FlushDenormals flush;
  const std::size_t size = matrix.size();
  values.assign(size, 0.0);
  if (size == 0) return;
  values[0] = g_->constant * g_->scale * matrix[0].lower;
  workspace_.resize(2 * group * (size + 1));
  const auto inverse_at = [&](std::size_t i, std::size_t k) -> Complex& {
    return workspace_[2 * (group * i + k)];
  };
  const auto entry_at = [&](std::size_t i, std::size_t k) -> Complex& {
    return workspace_[2 * (group * i + k) + 1];
  };
  for (std::size_t first = 0; first < g_->poles.size(); first += group) {
    const std::size_t count = std::min(group, g_->poles.size() - first);
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t k = 0; k < count; ++k) {
        inverse_at(i, k) = i == 0 ? 0 : inverse_at(i - 1, k);
        entry_at(i, k) = i == 0 ? g_->weights[first + k] : entry_at(i - 1, k);
        eliminate(g_->poles[first + k], g_->scale, matrix[i], inverse_at(i, k), entry_at(i, k));
      }
    }
    for (std::size_t i = size; i-- > 0;) {
      for (std::size_t k = 0; k < count; ++k) {
        if (i + 1 < size) {
          entry_at(i, k) +=
              times(g_->scale * matrix[i + 1].lower * inverse_at(i, k), entry_at(i + 1, k));
        }
        values[i] += entry_at(i, k).real();
      }
    }
  }
}

bool RitzCeiling::holds(const Tridiagonal& matrix) {
  for (; rows_ < matrix.size() && pivot_ > 0; ++rows_) {
    const double lower = scale_ * matrix[rows_].lower;
    pivot_ = level_ - scale_ * matrix[rows_].diagonal - lower * lower / pivot_;
  }
  return pivot_ > 0;
}

}  // namespace ifrk
