// A stabiliser k lets a slow mode do only the share 1 - (1 - phi_1(-k tau))^order of its motion, so
// that a step moves it by about f / k however long it is. One step and two then differ by far less
// than they err. Richardson's factor for this known shortfall gives the error back.
#include "stepper/tableau/drift.h"

#include "algebra/vector_operations.h"
#include "stepper/column_norms.h"
#include "stepper/run_memory.h"
#include "stepper/tableau/step_plan.h"
#include "system/patch_sums.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Beside fixed values and sources the order may fall, so no more than this is counted on.
constexpr unsigned safe_order = 2;

/// Below this k tau the shortfall is a plain power of the step, and its formula would only round.
constexpr double slight_stabilisation = 1e-3;

/// An error that is not along the motion fades, at an unknown rate. This share is taken to outlast
/// a step.
constexpr double fading = 0.7;

/// A comparison speaks for steps up to this much longer or quicker, until the field has moved by
/// this share of its range.
constexpr double most_lengthening = 1.5;
constexpr double most_quickening = 2;
constexpr double most_motion = 0.4;

}  // namespace

Drift::Drift(const StepperContext& context, const Method& method, Kept kept)
    : context_(context),
      order_(std::min(method.order, safe_order)),
      stabiliser_(stabiliser_of(method, context.certificate.omega_plus)),
      kept_(kept),
      lags_add_up_(context.problem.unstable_bound ||
                   (!context.term.depends_on_time() && context.system.moving_values.empty())),
      ranges_(context.system.width()) {}

double Drift::error_factor(double step) const {
  const double z = stabiliser_ * step;
  const double of_whole = z < slight_stabilisation
                              ? 1 / (1 - std::exp2(-static_cast<double>(order_)))
                              : (1 - share_of_motion(order_, z)) /
                                    (share_of_motion(order_, z / 2) - share_of_motion(order_, z));
  return kept_ == Kept::whole_step ? of_whole : of_whole - 1;
}

void Drift::compare(double step, const Block& from, const Block& whole, const Block& halves) {
  const System& system = context_.system;
  const Block& kept = kept_ == Kept::whole_step ? whole : halves;
  const ColumnNorms changes = distances(system, from, kept);
  for (std::size_t c = 0; c < system.width(); ++c)
    ranges_[c] = context_.scale.range(c, changes(0, c));
  const auto [along, square] =
      sum_over_patches<2>(system, [&](std::size_t first, std::size_t size, auto& sums) {
        double motion[patch_size];
        double gap[patch_size];
        for (std::size_t c = 0; c < system.width(); ++c) {
          const double* const volumes = system.op(c).volumes().data() + first;
          for (std::size_t i = 0; i < size; ++i) {
            motion[i] = (kept[c][first + i] - from[c][first + i]) / ranges_[c];
            gap[i] = (halves[c][first + i] - whole[c][first + i]) / ranges_[c];
          }
          sums[0] += simd::weighted_dot(size, volumes, motion, gap);
          sums[1] += simd::weighted_dot(size, volumes, motion, motion);
        }
      });
  state_.step = step;
  state_.step_error = error_factor(step) * distances(system, whole, halves).relative(0, ranges_);
  state_.fading_error += state_.step_error;
  state_.hidden_error = 0;
  for (std::size_t c = 0; c < system.width(); ++c) {
    const double rounding = std::numeric_limits<double>::epsilon() * context_.scale.sizes()[c];
    state_.hidden_error = std::max(state_.hidden_error, error_factor(step) * rounding / ranges_[c]);
  }
  state_.shortfall = square > 0 ? error_factor(step) * along / square : 0;
  // The start of rough data says little of the steps after it, so this comparison speaks for them.
  state_.lag += open_lag();
  state_.time = 0;
  state_.motion = 0;
  state_.least_pace = state_.pace;
}

void Drift::advance(double step, const Block& from, const Block& to) {
  const ColumnNorms changes = distances(context_.system, from, to);
  double motion = 0;
  for (std::size_t c = 0; c < context_.system.width(); ++c)
    motion = std::max(motion, changes(0, c) / context_.scale.range(c, changes(0, c)));
  state_.time += step;
  state_.motion += motion;
  state_.pace = motion / step;
  state_.least_pace = std::min(state_.least_pace, state_.pace);
  state_.fading_error *= fading;
}

double Drift::open_lag() const {
  return state_.time * state_.shortfall / (1 + std::abs(state_.shortfall));
}

double Drift::error() const {
  const double shortfall = std::abs(state_.shortfall);
  const double by_lag = std::abs(state_.lag + open_lag()) * state_.pace * (1 + shortfall);
  // What catches up is never further behind than it falls in crossing its range once.
  const double lasting =
      state_.hidden_error + (lags_add_up_ ? by_lag : std::min(by_lag, shortfall));
  // Under error control each step's own error is small already.
  return kept_ == Kept::halves ? lasting
                               : std::max({state_.step_error, state_.fading_error, lasting});
}

std::string Drift::describe() const {
  if (error() > 0.5) return "as large as the range";
  return concat("about ", std::ceil(100 * error()), "% of the range");
}

bool Drift::is_stale(double step) const {
  // At rest the pace is rounding, which rises and falls.
  constexpr double least_motion = 1e-9;
  const bool has_quickened =
      state_.pace > most_quickening * state_.least_pace && state_.pace * step > least_motion;
  return has_quickened || step > most_lengthening * state_.step || state_.motion > most_motion;
}

double Drift::advised_step() const {
  const double step = state_.step;
  constexpr double aim = notable / 10;
  double advice = step * std::pow(aim / std::max(error(), notable), 1.0 / order_);
  // Where it lags badly, the error hardly falls with the step until k tau is small.
  if (stabiliser_ * step > 1)
    advice = std::min(advice, 2 * std::pow(aim, 1.0 / order_) / stabiliser_);
  const double unit = std::pow(10, std::floor(std::log10(advice)));
  return unit * std::floor(advice / unit);
}

void Drift::save(std::vector<double>& numbers) const { append_numbers(state_, numbers); }

Span<const double> Drift::restore(Span<const double> numbers) {
  state_ = {};
  return take_numbers(numbers, state_);
}

}  // namespace ifrk
