#include "stepper/evolution.h"

#include <cmath>

#include "stepper/choices.h"
#include "stepper/initial_data.h"
#include "text/text.h"

namespace ifrk {
namespace {

using Failure = StepOutcome::Failure;

/// Times that differ by this share of a step, or by their own rounding, are the same.
double time_slack(double step, double time) {
  return 1e-12 * step + 8 * std::numeric_limits<double>::epsilon() * std::abs(time);
}

[[noreturn]] void report_failure(const StepOutcome& outcome, double time, bool certified) {
  const std::string where =
      concat(" at ", describe(outcome.position), " in the step from t = ", time);
  if (outcome.failure == Failure::bound_lost) {
    throw RunError(
        concat("The bound was lost by ", outcome.excess, where,
               "; the actions' errors explain at most ", outcome.allowance, "."),
        "If f' was sampled, f may change sharply between the samples: take a smaller step.");
  }
  throw RunError("The solution or f is not finite" + where + ".",
                 certified
                     ? "Check that f is defined everywhere within the bounds."
                     : "This run is not certified. `ifrk check` says why, and what to change.");
}

Statistics row_after(const Statistics& before, const StepOutcome& outcome, double size,
                     double time) {
  Statistics row = before;
  ++row.step;
  row.time = time;
  row.step_size = size;
  row.matvecs += outcome.matvecs;
  row.trimmed += outcome.trimmed;
  row.largest_trim = std::max(row.largest_trim, outcome.largest_trim);
  return row;
}

}  // namespace

Evolution::Evolution(System system, const Field& initial, IntegratorSettings settings)
    : system_(std::move(system)),
      settings_(std::move(settings)),
      term_(system_, system_.terms),
      u_(checked_initial_data(system_, initial)),
      observer_(system_),
      sizes_(system_.width()) {
  measure(u_, progress_.last);
  problem_ = check_problem(system_, observer_.ranges(), settings_.end.value);
  const double horizon = error_horizon(problem_.certificate, settings_);
  const bool off_root = has_fixed_value_off_root(system_, term_, u_, horizon);
  const Method method = choose_method(settings_, problem_, off_root);
  certificate_ = certify(system_, problem_, {method, settings_.scheme.place}, settings_.step);
  if (off_root && method.family == Family::integrating_factor) {
    warnings_.push_back(concat(settings_.scheme.place, ": f is not zero at a fixed value, where ",
                               method.name,
                               " loses order and shifts steady states; etdrk2 does neither."));
  }
  if (!may_run()) return;
  choose_steps(method, horizon);
  prepare_stepper(method);
}

Evolution::~Evolution() = default;

void Evolution::require_certificate() const {
  if (!may_run()) throw Refusal(join(certificate_.reasons, "\n"));
}

Span<const Statistics> Evolution::step_towards(double time) {
  require_certificate();
  if (!(time > last().time)) return {};
  return control_ ? controlled_steps(time) : fixed_step(time);
}

void Evolution::advance_to(double time) {
  while (last().time < time) step_towards(time);
}

void Evolution::restore(const Progress& progress, const Field& field) {
  u_ = checked_initial_data(system_, field);
  Statistics measured;
  measure(u_, measured);
  progress_ = progress;
}

void Evolution::choose_steps(const Method& method, double horizon) {
  const bool has_limit = certificate_.step_limit > 0;
  if (settings_.rule == StepRule::limit && !has_limit)
    settings_.step.fail(method.name + " has no certified step here.", "Give auto or a number.");
  step_ = settings_.step.value.value_or(
      std::min(settings_.largest_step, has_limit ? certificate_.step_limit : infinity));
  if (settings_.end.value / step_ > limits::steps) {
    throw InputError(settings_.step.value ? settings_.step.place : settings_.end.place,
                     concat("the run needs ", settings_.end.value / step_,
                            " steps, and the limit is ", limits::steps, "."),
                     "Take a larger step, if need be with Scheme = etdrk2, or end sooner.");
  }
  if (system_.terms.empty()) return;  // Every step is exact.
  if (settings_.rule == StepRule::error_controlled) {
    control_.emplace(settings_.tolerance, horizon, method.order, step_);
  } else if (step_ == infinity) {
    warnings_.push_back(concat(settings_.step.place, ": ", method.name,
                               " has no step limit, so each output interval is one step."));
  }
}

void Evolution::prepare_stepper(const Method& method) {
  const double stabiliser = certificate_.omega_plus > 0 ? 1 / certificate_.omega_plus : 0;
  StepPlan plan = system_.terms.empty() ? plan_linear_step() : plan_step(method, stabiliser);
  const double step = control_           ? control_->first_step()
                      : step_ < infinity ? step_
                                         : settings_.end.value;
  const StepPlan::Carry& carry = plan.phases.front().carries.back();
  double tolerance = settings_.action_tolerance.value_or(1e-10);
  // Errors of the actions must not drown the estimate.
  if (settings_.rule == StepRule::error_controlled)
    tolerance = std::min(tolerance, 1e-3 * settings_.tolerance);
  exponentials_.emplace(system_, settings_.exponentials,
                        Action{carry.fraction * step, carry.phi, carry.shift}, tolerance,
                        problem_.unstable_bound);
  exponential_name_ = exponentials_->name();
  if (problem_.unstable_bound && !exponentials_->are_local()) {
    warnings_.push_back(concat(
        settings_.exponentials.place, ": ", exponential_name_,
        " puts rounding errors on every node, and they grow where u rests on an unstable root."));
  }
  executor_.emplace(system_, term_, *exponentials_, std::move(plan));
  next_ = system_.make_block(u_.width());
  if (control_) middle_ = system_.make_block(u_.width()), coarse_ = system_.make_block(u_.width());
  if (system_.op().power()) measure(u_, progress_.last);
}

void Evolution::measure(Block& field, Statistics& row) {
  observer_.measure(field, exponentials_ ? &*exponentials_ : nullptr, row);
}

StepOutcome Evolution::take_step(double time, double size, Block& from, Block& to) {
  if (!certificate_.certified) return executor_->step(time, size, from, to, {});
  for (std::size_t c = 0; c < sizes_.size(); ++c)
    sizes_[c] = std::max(-observer_.ranges()[c].lower, observer_.ranges()[c].upper);
  return executor_->step(time, size, from, to, {problem_.still, certificate_.omega_plus, sizes_});
}

Span<const Statistics> Evolution::fixed_step(double target) {
  const Statistics& last = progress_.last;
  const double next = progress_.anchor_time + (last.step + 1 - progress_.anchor_step) * step_;
  const double slack = step_ < infinity ? time_slack(step_, target) : 0;
  const bool shortened = next > target + slack;
  const double size = shortened ? target - last.time : step_;
  const StepOutcome outcome = take_step(last.time, size, u_, next_);
  if (outcome.failure != Failure::none) report_failure(outcome, last.time, certificate_.certified);
  rows_[0] = row_after(last, outcome, size, next < target - slack ? next : target);
  measure(next_, rows_[0]);
  std::swap(u_, next_);
  progress_.last = rows_[0];
  if (shortened) progress_.anchor_time = target, progress_.anchor_step = progress_.last.step;
  return {rows_.data(), 1};
}

/// Two certified steps, checked against one of twice their size that is then thrown away.
Span<const Statistics> Evolution::controlled_steps(double target) {
  Statistics last = progress_.last;
  double proposal = progress_.proposed_step > 0 ? progress_.proposed_step : control_->first_step();
  for (;;) {
    const bool lands = last.time + 2 * proposal >= target - time_slack(proposal, target);
    const double size = lands ? std::min(proposal, (target - last.time) / 2) : proposal;
    const Attempt attempt = try_pair(last, size, lands ? target : last.time + 2 * size);
    if (attempt.error_ratio <= 1) {
      // A step that was cut short to land says little about the one that was meant.
      progress_.proposed_step =
          size < proposal ? proposal : control_->next_step(size, attempt.error_ratio);
      measure(middle_, rows_[0]);
      std::swap(u_, next_);
      progress_.last = rows_[1];
      return rows_;
    }
    last.matvecs += attempt.matvecs;
    proposal = control_->next_step(size, attempt.error_ratio);
    if (proposal <= std::max(time_slack(0, last.time), 1e-30 * target)) {
      if (attempt.outcome.failure != Failure::none)
        report_failure(attempt.outcome, last.time, certificate_.certified);
      throw RunError(
          concat("The step has shrunk to nothing at t = ", last.time, "."),
          "The solution may blow up there. If not, raise Time/Tolerance or give a fixed step.");
    }
  }
}

/// Leaves the two steps in middle_ and next_, and their rows, the first unmeasured, in rows_.
Evolution::Attempt Evolution::try_pair(const Statistics& last, double size, double end) {
  Attempt attempt;
  const auto fails = [&](const StepOutcome& outcome, bool certified) {
    attempt.outcome = outcome;
    attempt.matvecs += outcome.matvecs;
    if (certified && outcome.failure != Failure::none) report_failure(outcome, last.time, true);
    return outcome.failure != Failure::none;
  };
  if (fails(executor_->step(last.time, 2 * size, u_, coarse_, {}), false)) return attempt;
  if (fails(take_step(last.time, size, u_, middle_), certificate_.certified)) return attempt;
  rows_[0] = row_after(last, attempt.outcome, size, last.time + size);
  rows_[0].matvecs = last.matvecs + attempt.matvecs;
  if (fails(take_step(rows_[0].time, size, middle_, next_), certificate_.certified)) return attempt;
  rows_[1] = row_after(rows_[0], attempt.outcome, size, end);
  measure(next_, rows_[1]);

  const Interval range =
      certificate_.certified ? certificate_.bounds : Interval{rows_[1].min, rows_[1].max};
  const double scale = std::max(
      {std::abs(range.lower), std::abs(range.upper), std::abs(last.min), std::abs(last.max)});
  const double noise =
      scale * (exponentials_->tolerance() + 1e-15 * (1 + size * system_.op().facts().norm));
  observer_.distances(coarse_, next_, sizes_);
  attempt.error_ratio =
      control_->error_ratio(size, *std::max_element(sizes_.begin(), sizes_.end()), scale, noise);
  return attempt;
}

}  // namespace ifrk
