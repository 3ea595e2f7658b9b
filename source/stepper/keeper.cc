#include "stepper/keeper.h"

#include <cmath>

#include "algebra/patches.h"
#include "algebra/vector_operations.h"

namespace ifrk {

using Failure = StepOutcome::Failure;

Keeper::Keeper(const System& system)
    : system_(system),
      tallies_(range_count(system.rows(), task_size)),
      magnitudes_(tallies_.size() * system.width()) {}

void Keeper::begin_pass() {
  std::fill(tallies_.begin(), tallies_.end(), Tally());
  std::fill(magnitudes_.begin(), magnitudes_.end(), 0.0);
}

Interval Keeper::inspect_column(std::size_t task, std::size_t first, std::size_t size,
                                Columns values, std::size_t column, double weight) {
  const double* const x = values[column];
  const Interval range = simd::range(size, x);
  if (range.upper < infinity) {
    double& magnitude = magnitudes_[task * values.size() + column];
    magnitude = std::max(magnitude, weight * std::max(-range.lower, range.upper));
  } else if (!has_failed(task)) {
    tallies_[task].outcome.failure = Failure::not_finite;
    tallies_[task].row =
        first + (std::find_if(x, x + size, [](double v) { return !std::isfinite(v); }) - x);
  }
  return range;
}

void Keeper::inspect(std::size_t task, std::size_t first, std::size_t size, Columns values,
                     double weight) {
  for (std::size_t c = 0; c < values.size(); ++c)
    inspect_column(task, first, size, values, c, weight);
}

template <class Move>
void Keeper::trim(Tally& tally, std::size_t first, Span<const double> values, Interval bounds,
                  double allowance, const Move& move) {
  StepOutcome& outcome = tally.outcome;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double inside = std::clamp(values[i], bounds.lower, bounds.upper);
    const double excess = std::abs(values[i] - inside);
    if (excess == 0) continue;
    if (!(excess <= allowance)) {
      tally = {{Failure::bound_lost, {}, excess, allowance}, first + i};
      return;
    }
    ++outcome.trimmed;
    outcome.largest_trim = std::max(outcome.largest_trim, excess);
    move(i, inside);
  }
}

void Keeper::keep(std::size_t task, std::size_t first, std::size_t size, Columns u,
                  Span<const Interval> bounds, Span<const double> allowances) {
  for (std::size_t c = 0; c < u.size(); ++c) {
    const Interval range = inspect_column(task, first, size, u, c, 1);
    if (has_failed(task)) return;
    if (bounds.empty() || system_.ball) continue;
    if (range.lower >= bounds[c].lower && range.upper <= bounds[c].upper) continue;
    trim(tallies_[task], first, {u[c], size}, bounds[c], allowances[c],
         [&](std::size_t i, double inside) { u[c][i] = inside; });
  }
  if (bounds.empty() || !system_.ball) return;
  double norms[patch_size];
  system_.ball->norm(size, u, norms);
  trim(tallies_[task], first, {norms, size}, {0, bounds[0].upper},
       allowances[0] * std::sqrt(u.size()), [&](std::size_t i, double inside) {
         // A little inside, so that the rounded norm is too.
         constexpr double almost = 1 - 8 * std::numeric_limits<double>::epsilon();
         for (double* column : u) column[i] *= almost * inside / norms[i];
       });
}

void Keeper::raise_to_magnitudes(Span<double> sizes) const {
  for (std::size_t k = 0; k < magnitudes_.size(); ++k)
    sizes[k % sizes.size()] = std::max(sizes[k % sizes.size()], magnitudes_[k]);
  system_.ranks().max_each(sizes);
}

void Keeper::end_pass(StepOutcome& outcome) {
  const Tally* failed = nullptr;
  double trimmed = 0;
  double largest_trim = 0;
  for (const Tally& tally : tallies_) {
    if (failed == nullptr && tally.outcome.failed()) failed = &tally;
    trimmed += tally.outcome.trimmed;
    largest_trim = std::max(largest_trim, tally.outcome.largest_trim);
  }
  const Communicator& ranks = system_.ranks();
  std::array<double, 2> totals{failed != nullptr ? 1.0 : 0.0, trimmed};
  ranks.sum_each(totals);
  if (totals[1] > 0) {
    outcome.trimmed += static_cast<std::uint64_t>(totals[1]);
    outcome.largest_trim = std::max(outcome.largest_trim, ranks.max(largest_trim));
  }
  if (totals[0] == 0) return;
  // The first rank that failed tells the others.
  std::array<double, 6> news{};
  if (ranks.min(failed != nullptr ? ranks.rank() : infinity) == ranks.rank() && failed != nullptr) {
    const Point at = system_.op().position(failed->row);
    const StepOutcome& seen = failed->outcome;
    news = {static_cast<double>(seen.failure), seen.excess, seen.allowance, at[0], at[1], at[2]};
  }
  ranks.sum_each(news);
  outcome.failure = static_cast<Failure>(static_cast<int>(news[0]));
  outcome.excess = news[1];
  outcome.allowance = news[2];
  outcome.position = {news[3], news[4], news[5]};
}

}  // namespace ifrk
