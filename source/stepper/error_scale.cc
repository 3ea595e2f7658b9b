#include "stepper/error_scale.h"

#include <atomic>

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "formula/intervals.h"

namespace ifrk {
namespace {

/// What a step's sums and products may round by, as a share of the values.
constexpr double rounding = 200 * std::numeric_limits<double>::epsilon();

/// The faint start of a source need not be followed to the last digit. This share of what it will
/// do in one step, against the strongest damping, is a floor for the variation.
constexpr double share_of_forcing = 1e-3;

/// A column that starts from rest has nothing yet to measure its error by. One step gives it that,
/// if it is no longer than this share of the tolerance times the run.
constexpr double blind_step = 1e-2;

/// An f that would change a column by less than this share in the whole run is none.
constexpr double no_change = 1e-20;

}  // namespace

double error_horizon(const Certificate& certificate, const IntegratorSettings& settings) {
  const double radius = certificate.omega_plus;
  if (radius > 0 && radius < infinity) return 4 * radius;
  return settings.end.value > 0 ? settings.end.value : 1;
}

ErrorScale::ErrorScale(const System& system, const PointwiseTerm& term,
                       const IntegratorSettings& settings)
    : system_(system),
      term_(term),
      settings_(settings),
      seen_(system.width(), {infinity, -infinity}),
      sizes_(system.width()),
      variations_(system.width()) {}

void ErrorScale::record(Span<const Interval> ranges) {
  ranges_.assign(ranges.begin(), ranges.end());
  for (std::size_t c = 0; c < seen_.size(); ++c) {
    seen_[c] = hull(seen_[c], ranges[c]);
    sizes_[c] = magnitude(ranges[c]);
  }
}

void ErrorScale::prepare(const ProblemCheck& problem, double time, double step, Block& u) {
  const bool may_be_blind = settings_.rule == StepRule::error_controlled && !system_.is_linear() &&
                            step <= blind_step * tolerance() * settings_.end.value;
  for (std::size_t c = 0; c < seen_.size(); ++c) {
    double& variation = variations_[c];
    variation = system_.ball ? seen_[c].upper : seen_[c].upper / 2 - seen_[c].lower / 2;
    if (term_.depends_on_time() && !problem.forcing.empty()) {
      const double damping = system_.op(c).facts().norm + 1 / problem.certificate.omega_plus;
      const double floor = share_of_forcing * problem.forcing[c] * std::min(step, 1 / damping);
      variation = std::max(variation, floor);
    }
    if (variation == 0 && may_be_blind && is_at_rest(c, time, u)) variation = infinity;
  }
}

bool ErrorScale::is_at_rest(std::size_t column, double time, Block& u) const {
  const double least_rate = no_change * sizes_[column] / settings_.end.value;
  std::atomic<bool> moves = false;
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    Block f(patch_size, u.width());
    term_.evaluate(first, size, time, Components(u.columns(), first), f.columns());
    if (magnitude(simd::range(size, f[column])) > least_rate) moves = true;
  });
  return !system_.ranks().any(moves);
}

double ErrorScale::variation(std::size_t column, double change) const {
  return std::max(variations_[column], change / 2);
}

double ErrorScale::allowed(std::size_t column, double change) const {
  return tolerance() * variation(column, change) + rounding * sizes_[column] + tiny;
}

}  // namespace ifrk
