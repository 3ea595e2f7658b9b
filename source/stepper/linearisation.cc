#include "stepper/linearisation.h"

#include <atomic>

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "formula/dispatch.h"
#include "formula/intervals.h"

namespace ifrk {

namespace {

IFRK_WIDE void subtract_product(std::size_t size, const double* a, const double* b,
                                double* __restrict out) {
  for (std::size_t i = 0; i < size; ++i) out[i] -= a[i] * b[i];
}

}  // namespace

Linearisation::Linearisation(const System& system, const PointwiseTerm& term,
                             Span<const Interval> bounds, bool may_be_steep)
    : system_(system),
      term_(term),
      moving_(system),
      bounds_(bounds),
      may_be_steep_(may_be_steep),
      takes_differences_(may_be_steep || !term.has_jacobian()),
      entries_(system.make_block(term.entries().size())) {
  for (const auto& [row, column] : term.entries())
    couplings_.push_back({row, column, entries_[couplings_.size()]});
}

void Linearisation::evaluate(std::size_t first, std::size_t size, double time, Columns u,
                             Columns f) const {
  term_.evaluate(first, size, time, u, f);
  for (std::size_t c = 0; c < f.size(); ++c) {
    for (const Index row : rows_within(system_.op(c).fixed_rows(), first, size))
      f[c][row - first] = 0;
  }
  moving_.rate(first, size, time, f);
}

/// Towards the inside of the bounds, so that f is never taken outside them.
void Linearisation::differentiate(std::size_t first, std::size_t size, double time, Columns u,
                                  Columns f, Span<const double> increments, Columns entries) const {
  thread_local Block values;
  if (values.width() != u.size()) values = Block(patch_size, u.size());
  double moved[patch_size];
  for (std::size_t c = 0; c < u.size(); ++c) {
    const Interval bounds = system_.ball      ? Interval{-infinity, 0}
                            : bounds_.empty() ? Interval()
                                              : bounds_[c];
    const double step = std::min(increments[c], (bounds.upper - bounds.lower) / 2);
    for (std::size_t i = 0; i < size; ++i)
      moved[i] = u[c][i] + (u[c][i] + step <= bounds.upper ? step : -step);
    std::array<const double*, limits::components> state{};
    std::copy(u.begin(), u.end(), state.begin());
    state[c] = moved;
    term_.evaluate(first, size, time, {state.data(), u.size()}, values.columns());
    for (std::size_t k = 0; k < couplings_.size(); ++k) {
      const std::size_t row = couplings_[k].row;
      for (std::size_t i = 0; couplings_[k].column == c && i < size; ++i)
        entries[k][i] = (values[row][i] - f[row][i]) / (moved[i] - u[c][i]);
    }
  }
}

std::vector<double> Linearisation::increments(const ErrorScale& scale) const {
  // About the root of the rounding, which balances it against the curvature.
  constexpr double share_of_size = 1e-8;
  // A slope that holds over much less than the tolerance would only make the step costly.
  constexpr double share_of_tolerance = 0.1;
  constexpr double underflow = 1e-100;
  std::vector<double> increments;
  for (std::size_t c = 0; c < system_.width(); ++c) {
    double increment = share_of_size * scale.sizes()[c];
    if (may_be_steep_ && std::isfinite(scale.variation(c)))
      increment = std::max(increment, share_of_tolerance * scale.tolerance() * scale.variation(c));
    increments.push_back(increment > underflow ? increment : share_of_size);
  }
  return increments;
}

void Linearisation::update(double time, Columns u, Columns f, Span<const double> increments) {
  std::atomic<bool> has_gaps = false;
  const std::size_t rows = couplings_.empty() ? 0 : system_.rows();
  for_each_patch(rows, [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    thread_local std::vector<double*> entries;
    entries.clear();
    for (double* column : entries_.columns()) entries.push_back(column + first);
    if (takes_differences_) {
      differentiate(first, size, time, Components(u, first), Components(f, first), increments,
                    entries);
    } else {
      term_.jacobian(first, size, time, Components(u, first), entries);
    }
    for (std::size_t k = 0; k < entries.size(); ++k) {
      for (const Index fixed : rows_within(system_.op(couplings_[k].row).fixed_rows(), first, size))
        entries[k][fixed - first] = 0;
      if (is_bounded(simd::range(size, entries[k]))) continue;
      std::replace_if(
          entries[k], entries[k] + size, [](double value) { return !std::isfinite(value); }, 0.0);
      has_gaps = true;
    }
  });
  is_exact_ = !takes_differences_ && !term_.depends_on_time() && moving_.empty() &&
              !system_.ranks().any(has_gaps);
}

void Linearisation::remainder(std::size_t first, std::size_t size, Columns u, Columns f, Columns v,
                              Columns f_of_v, Columns change, Columns out,
                              std::optional<Span<const Coupling>> taken) const {
  for (std::size_t c = 0; c < u.size(); ++c) {
    simd::subtract(size, v[c] + first, u[c] + first, change[c]);
    simd::subtract(size, f_of_v[c] + first, f[c] + first, out[c]);
  }
  for (const auto& [row, column, values] : taken.value_or(couplings()))
    subtract_product(size, values + first, change[column], out[row]);
}

}  // namespace ifrk
