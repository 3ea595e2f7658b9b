#include "exponential/krylov/lanczos_process.h"

#include <algorithm>
#include <cmath>

#include "text/text.h"

namespace ifrk {
namespace {

/// The same on all ranks, since they make their second passes together.
std::size_t vectors_to_keep(const LinearOperator& op) {
  constexpr double budget = 128 << 20;
  const double bytes = sizeof(double) * (1.0 + op.facts().nodes) / op.communicator().size();
  return static_cast<std::size_t>(std::clamp(budget / bytes, 8.0, 512.0));
}

}  // namespace

LanczosProcess::LanczosProcess(const LinearOperator& op, Product product)
    : product_(std::move(product)), vectors_(op), kept_(vectors_to_keep(op)) {
  if (!product_) product_ = [&op](double* from, double* to) { op.multiply({&from, 1}, {&to, 1}); };
}

double* LanczosProcess::vector(std::size_t j) {
  return vectors_[j < kept_ ? j : kept_ + (j - kept_) % 3];
}

std::array<double, 3> LanczosProcess::recurrence(std::size_t j) const {
  const double norm = norms_[j].mean;
  return {1 / norm, -matrix_[j - 1].diagonal / norm, j == 1 ? 0 : -norm / norms_[j - 1].mean};
}

std::array<const double*, 3> LanczosProcess::recurrence_terms(std::size_t j) {
  return {vector(j + 1), vector(j), vector(j - 1)};
}

void LanczosProcess::start(const double* v, const Rational& g) {
  matrix_.clear();
  size_ = vectors_.normalise(v, vector(0));
  product_(vector(0), vector(1));
  norms_.assign({{1, 1}, vectors_.measure(vector(1))});
  replace(g);
}

void LanczosProcess::replace(const Rational& g) {
  at_zero_ = g.at_zero;
  projection_.start(g);
  projection_.follow(matrix_);
}

void LanczosProcess::extend(double most) {
  const std::size_t j = matrix_.size() + 1;
  const double norm = norms_[j].mean;
  if (j > most || norm == 0) {
    throw RunError(
        concat("Lanczos's method has not converged in ", j - 1, " steps."),
        "Use a mesh whose cells differ less in size, or a looser Exponential/Tolerance.");
  }
  product_(vector(j), vector(j + 1));
  matrix_.push_back({norm, vectors_.dot(vector(j), vector(j + 1)) / (norm * norm)});
  norms_.push_back(vectors_.combine_and_measure(recurrence(j), recurrence_terms(j), vector(j + 1)));
  projection_.follow(matrix_);
}

ActionReport LanczosProcess::finish(double* out) {
  const std::size_t last = matrix_.size();
  projection_.coefficients(matrix_, coefficients_);
  factors_.assign(1, at_zero_ * size_);
  double spread = std::abs(at_zero_);
  for (std::size_t j = 1; j <= last; ++j) {
    const double factor = coefficients_[j - 1] / norms_[j].mean;
    factors_.push_back(factor * size_);
    spread += std::abs(factor) * norms_[j].maximum;
  }
  const std::size_t stored = std::min(last + 1, kept_);
  vectors_.combine({factors_.data(), stored}, vectors_.range(0, stored), out);
  for (std::size_t j = stored; j <= last; ++j) {
    product_(vector(j - 1), vector(j));
    vectors_.combine(recurrence(j - 1), recurrence_terms(j - 1), vector(j));
    vectors_.combine(std::array{1.0, factors_[j]}, std::array<const double*, 2>{out, vector(j)},
                     out);
  }
  return {8 * std::numeric_limits<double>::epsilon() * spread, 2 * (last + 1) - stored};
}

}  // namespace ifrk
