#include "stepper/tableau/doubling_stepper.h"

#include "formula/intervals.h"
#include "stepper/column_norms.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// The steps that may follow a check unchecked. More would miss a change that the pace hides, and
/// fewer would spend much on checks. At the certified limit the error is often far below its share.
constexpr double unchecked_steps = 10;
constexpr double unchecked_steps_at_limit = 40;
constexpr double small_error_ratio = 0.3;
/// A step that wants to grow by this much is checked again at once.
constexpr double fast_growth = 1.5;

/// A pace beyond these multiples of the checked one calls for a check, and one beyond the last
/// voids the step too.
constexpr double slower = 0.5;
constexpr double quicker = 1.3;
constexpr double far_quicker = 2;
/// A step this many times shorter than its pace needs is safe however that pace has risen.
constexpr double ample_margin = 30;

/// What a change or a product rounds by, as a share of the values.
constexpr double unseen_change = 1e-14;
constexpr double product_rounding = 1e-15;

/// Errors of the actions must not seed a growth from an unstable bound.
bool may_loosen_actions(const StepperContext& context) {
  return !context.settings.action_tolerance && context.certificate.certified &&
         !context.problem.unstable_bound;
}

double stiffness_of(const StepperContext& context) {
  const double radius = context.certificate.omega_plus;
  return radius > 0 ? 1 / radius : 0;
}

}  // namespace

DoublingStepper::DoublingStepper(const StepperContext& context, const Method& method, double limit)
    : context_(context),
      control_(context.settings.tolerance, error_horizon(context.certificate, context.settings),
               method.order, limit),
      may_be_loose_(may_loosen_actions(context)),
      is_smooth_(
          context.certificate.certified &&
          std::all_of(context.problem.still.begin(), context.problem.still.end(), is_bounded) &&
          method.family == Family::integrating_factor && !context.term.depends_on_time() &&
          context.system.moving_values.empty() && !context.system.has_switch_in_state()),
      stages_(context, method, control_.first_step(),
              may_be_loose_ ? control_.action_tolerance(control_.first_step())
                            : strict_action_tolerance(context.settings)),
      precision_(context.system, context.term),
      drift_(context, method, Drift::Kept::halves),
      may_lag_(method.family == Family::time_differencing),
      middle_(context.system.make_block(context.system.width())),
      coarse_(context.system.make_block(context.system.width())),
      variations_(context.system.width()) {}

Trial DoublingStepper::plan(const Progress& progress, double target) {
  const double time = progress.last.time;
  const double wanted = progress.proposed_step > 0 ? progress.proposed_step : control_.first_step();
  proposal_ = std::min(wanted, control_.limit());
  const unsigned steps = grant_.unchecked > 0 ? 1 : 2;
  const double reach = time + steps * proposal_;
  const double planned = reach >= target - time_slack(proposal_, target) ? target : reach;
  const double end = context_.guard.limit(time, planned, /*straight=*/true);
  return trial_until(time, end, proposal_, steps, context_.guard);
}

Attempt DoublingStepper::attempt(const Trial& trial, Block& from, Block& to) {
  choose_action_tolerance(trial);
  const bool has_room =
      may_be_loose_ && !context_.scale.follows_change() && Precision::is_large(context_.system);
  stages_.exponentials().allow_increments(
      has_room ? context_.scale.sizes() : Span<const double>(),
      has_room && precision_.allows_single(context_, trial.window.lower, from));
  return trial.steps == 1 ? unchecked_step(trial, from, to) : checked_pair(trial, from, to);
}

/// An action's error is relative to the whole field, and the tolerance to its variation.
void DoublingStepper::choose_action_tolerance(const Trial& trial) {
  constexpr double least_share = 1e-8;
  constexpr double tightest = 1e-15;
  if (context_.settings.action_tolerance) return;
  const ErrorScale& scale = context_.scale;
  double share = 1;
  for (std::size_t c = 0; c < variations_.size(); ++c) {
    if (scale.sizes()[c] > 0) share = std::min(share, scale.variation(c) / scale.sizes()[c]);
  }
  const double loosest = may_be_loose_ && !scale.follows_change()
                             ? control_.action_tolerance(trial.size)
                             : strict_action_tolerance(context_.settings);
  const double wanted = loosest * std::max(share, least_share);
  // In powers of four, since a change discards what the exponentials have prepared.
  const double rounded = std::exp2(2 * std::round(std::log2(wanted) / 2));
  stages_.exponentials().set_tolerance(std::max(rounded, tightest));
}

/// The largest change of a column in a unit of time, as a share of its variation, which it sets.
double DoublingStepper::measure_pace(double time, const Block& from, const Block& to) {
  const ColumnNorms changes = distances(context_.system, from, to);
  double fastest = 0;
  for (std::size_t c = 0; c < variations_.size(); ++c) {
    const double change = changes(0, c);
    variations_[c] = std::max(context_.scale.variation(c, change), ErrorScale::tiny);
    if (change > unseen_change * context_.scale.sizes()[c])
      fastest = std::max(fastest, change / variations_[c] / time);
  }
  return fastest;
}

/// What a scheme keeps by construction, no shorter step would mend.
Attempt DoublingStepper::after_failure(const StepOutcome& outcome, double next_step) const {
  const Certificate& certificate = context_.certificate;
  const bool is_hopeless = certificate.certified && certificate.kept_by == KeptBy::construction &&
                           is_bounded(certificate.bounds);
  return Attempt::again(is_hopeless ? 0 : next_step, outcome);
}

Attempt DoublingStepper::unchecked_step(const Trial& trial, Block& from, Block& to) {
  const StepOutcome outcome = stages_.step(trial.time, trial.size, trial.window, from, to);
  if (outcome.failed()) {
    grant_.unchecked = 0;
    return after_failure(outcome, grant_.step);
  }
  const double pace = measure_pace(trial.size, from, to);
  const double accurate_step = control_.step_for_pace(pace);
  const bool has_quickened =
      pace > quicker * grant_.pace && accurate_step < ample_margin * trial.size;
  if (has_quickened && pace >= far_quicker * grant_.pace) {
    grant_.unchecked = 0;
    return Attempt::again(grant_.step, outcome);
  }
  const bool has_slowed = pace < slower * grant_.pace && grant_.step < control_.limit();
  next_grant_ = grant_;
  next_grant_.unchecked = has_quickened || has_slowed ? 0 : grant_.unchecked - 1;
  return {true, grant_.step, {outcome}, accurate_step, stiffness_of(context_)};
}

Attempt DoublingStepper::checked_pair(const Trial& trial, Block& from, Block& to) {
  const double after_any_failure = control_.next_step(trial.size, infinity);
  const StepOutcome coarse = stages_.probe(trial.time, 2 * trial.size, trial.window, from, coarse_);
  StepOutcome first = stages_.step(trial.time, trial.size, trial.window, from, middle_);
  first.work += coarse.work;
  if (first.failed()) return after_failure(first, after_any_failure);
  if (coarse.failed()) return Attempt::again(after_any_failure, first);
  StepOutcome second = stages_.step(trial.time + trial.size, trial.size, trial.window, middle_, to);
  if (second.failed()) {
    second.work += first.work;
    return after_failure(second, after_any_failure);
  }

  const double pace = measure_pace(2 * trial.size, from, to);
  const double ratio = error_ratio(trial, from, to);
  const double next_step = control_.next_step(trial.size, ratio);
  if (ratio > 1) {
    first.work += second.work;
    return Attempt::again(next_step, first);
  }
  next_grant_ = {0, next_step, pace};
  if (is_smooth_ && next_step < fast_growth * trial.size) {
    const bool has_room = trial.size == control_.limit() && ratio < small_error_ratio;
    next_grant_.unchecked = has_room ? unchecked_steps_at_limit : unchecked_steps;
  }
  return {true, next_step, {first, second}, control_.step_for_pace(pace), stiffness_of(context_)};
}

double DoublingStepper::error_ratio(const Trial& trial, const Block& from, const Block& to) const {
  const auto weigh = [&](std::size_t c, std::size_t first, std::size_t size, double* errors) {
    context_.scale.weigh(c, size, from[c] + first, to[c] + first, errors);
  };
  const ColumnNorms differences = distances(context_.system, coarse_, to, std::cref(weigh));
  const double factor = drift_.error_factor(2 * trial.size);
  double ratio = 0;
  for (std::size_t c = 0; c < variations_.size(); ++c) {
    const double rounding =
        product_rounding * (1 + trial.size * context_.system.op(c).facts().norm);
    const double noise =
        context_.scale.sizes()[c] * (stages_.exponentials().tolerance() / 2 + rounding);
    ratio = std::max(
        ratio, control_.error_ratio(trial.size, factor * differences(0, c), variations_[c], noise));
  }
  return ratio;
}

void DoublingStepper::watch_drift(const Trial& trial, const Block& from, const Block& to) {
  drift_.advance(2 * trial.size, from, to);
  drift_.compare(2 * trial.size, from, coarse_, to);
  if (!(drift_.error() > Drift::notable / 2)) return;
  context_.warn(concat(context_.settings.scheme.place, ": ", context_.certificate.scheme,
                       " cannot meet the tolerance here: its stabiliser holds slow changes back at "
                       "each step. From t = ",
                       trial.end, " on the result may be far off. Use Scheme = auto."));
  may_lag_ = false;
}

void DoublingStepper::accept(const Trial& trial, Block& from, Block& to, Progress& progress) {
  if (may_lag_) watch_drift(trial, from, to);
  grant_ = next_grant_;
  // A step that was cut short to land says little about the one that was meant.
  progress.proposed_step = trial.size < proposal_ ? proposal_ : grant_.step;
}

StepperMemory DoublingStepper::memory() const {
  StepperMemory memory{{grant_.unchecked, grant_.step, grant_.pace}, {}};
  drift_.save(memory.numbers);
  return memory;
}

void DoublingStepper::restore(Span<const double> numbers, ConstColumns columns) {
  const bool fits = drift_.restore(numbers).size() == 3 && columns.empty();
  grant_ = fits ? Grant{numbers[0], numbers[1], numbers[2]} : Grant();
}

}  // namespace ifrk
