// exp(tL) v = v + phi_1(tL) w, with w = tLv. L is self-adjoint in the weights m on vectors that
// vanish at the fixed nodes, as w does. So a polynomial within d of phi_1 on the spectrum errs by
// at most d ||w||_m / sqrt(min m) in the maximum norm. Any polynomial keeps steady states and the
// mass.
#include "exponential/series/increments.h"

#include <algorithm>
#include <cmath>

#include "algebra/layout.h"
#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "exponential/series/chebyshev_coefficients.h"

namespace ifrk {
namespace {

/// The shares of the tolerance for the dropped terms, and for rounding in single precision.
constexpr double share_of_tail = 0.5;
constexpr double share_of_rounding = 0.5;

/// The step multiplies the error of phi_1 by tL, and must still damp the stiffest modes.
constexpr double most_amplification = 0.2;

/// In a recurrence, as a share of its input.
template <class Real>
double rounding_in(double t, const LinearOperator& op) {
  return std::numeric_limits<Real>::epsilon() * (4 + t * op.facts().norm);
}

}  // namespace

Increments::Increments(const LinearOperator& op)
    : op_(op),
      kernel_(std::vector(pass_width, &op.kernel()), op.communicator()),
      products_(op.make_block(pass_width)),
      largest_(pass_width * range_count(op.size(), task_size)),
      squares_(largest_.size()) {}

bool Increments::serves(double t, Span<const double> sizes) const {
  constexpr Interval arguments{1e-12, 1e8};
  constexpr Interval rates{1e-100, 1e100};
  return arguments.contains(t * op_.spectral_radius()) &&
         std::all_of(sizes.begin(), sizes.end(),
                     [&](double size) { return rates.contains(size / t); });
}

ActionReport Increments::apply(double t, Columns in, Columns out, const Demand& demand) {
  exponential_.clear();
  add_scaled_bessel(t * op_.spectral_radius() / 2, 1, exponential_, scratch_);
  ActionReport total;
  for (std::size_t first = 0; first < in.size(); first += pass_width) {
    const std::size_t width = std::min(pass_width, in.size() - first);
    const ActionReport report =
        apply_to_pass(t, {&in[first], width}, {&out[first], width},
                      {demand.tolerance, {&demand.sizes[first], width}, demand.may_be_single});
    total = {std::max(total.error, report.error), total.matvecs + report.matvecs};
  }
  return total;
}

Increments::Norms Increments::measure(double t, Span<const double> sizes) {
  std::fill(largest_.begin(), largest_.end(), 0.0);
  std::fill(squares_.begin(), squares_.end(), 0.0);
  const double* const weights = op_.weights().data();
  for_each_patch(op_.size(), [&](std::size_t task, std::size_t first, std::size_t size) {
    for (std::size_t j = 0; j < sizes.size(); ++j) {
      const double* const values = products_[j] + first;
      const std::size_t k = task * pass_width + j;
      largest_[k] = std::max(largest_[k], simd::largest(size, values));
      squares_[k] += simd::weighted_dot(size, weights + first, values, values);
    }
  });
  std::array<double, pass_width> largest{};
  std::array<double, pass_width> squares{};
  for (std::size_t k = 0; k < largest_.size(); ++k) {
    largest[k % pass_width] = std::max(largest[k % pass_width], largest_[k]);
    squares[k % pass_width] += squares_[k];
  }
  op_.communicator().max_each(largest);
  op_.communicator().sum_each(squares);
  Norms norms;
  for (std::size_t j = 0; j < sizes.size(); ++j) {
    const double weighted = std::sqrt(squares[j] / op_.facts().least_weight);
    norms.largest = std::max(norms.largest, t / sizes[j] * largest[j]);
    norms.weighted = std::max(norms.weighted, t / sizes[j] * weighted);
  }
  return norms;
}

ActionReport Increments::apply_to_pass(double t, Columns in, Columns out, const Demand& demand) {
  const Columns products{products_.columns().data(), in.size()};
  op_.multiply(in, products);
  const Norms norms = measure(t, demand.sizes);

  const double radius = op_.spectral_radius();
  divide_series(exponential_, 1, t * radius / 2, series_);
  // What is dropped goes into the last term, at the price of twice the error. The polynomial is
  // then exact at zero, where smooth fields are.
  const double budget = std::min(share_of_tail * demand.tolerance / norms.weighted,
                                 most_amplification / (1 + t * radius));
  const double dropped = truncate(series_, budget / 2);
  for (std::size_t k = 0; k < series_.size(); ++k) series_[k] *= k > 0 ? 2 * t : t;
  series_.back() += t * dropped;

  const double single_rounding = rounding_in<float>(t, op_) * norms.largest;
  const bool is_single =
      demand.may_be_single && single_rounding <= share_of_rounding * demand.tolerance;
  const double one = 1;
  const std::array<SeriesInput, 2> inputs{{{series_, products}, {{&one, 1}, in}}};
  kernel_.apply({-radius, 0}, {}, inputs, out, is_single ? demand.sizes : Span<const double>());
  const double rounding = rounding_in<double>(t, op_) * (2 + norms.largest);
  return {2 * dropped * norms.weighted + rounding + (is_single ? single_rounding : 0),
          series_.size() * in.size()};
}

}  // namespace ifrk
