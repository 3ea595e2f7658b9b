#include "stepper/evolution.h"

#include <atomic>
#include <cmath>

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "stepper/adams_stepper.h"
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
      moving_(system_),
      u_(checked_initial_data(system_, initial)),
      observer_(system_),
      seen_(system_.width(), {infinity, -infinity}),
      variations_(system_.width()),
      sizes_(system_.width()) {
  measure(u_, progress_.last);
  data_ = seen_;
  prove_and_start();
  if (may_run() && exponentials_ && system_.op().power()) measure(u_, progress_.last);
}

void Evolution::prove_and_start() {
  warnings_.clear();
  problem_ = check_problem(system_, data_, settings_.end.value);
  if (system_.conserve_mass.value) {
    if (problem_.certificate.certified) term_.conserve_mass_within(problem_.box[0]);
    settings_.require_certificate |= !problem_.certificate.certified;
  }
  const std::string loss = order_loss(
      system_, problem_,
      has_fixed_value_off_root(system_, term_, u_, error_horizon(problem_.certificate, settings_)));
  const auto [method, note] = choose_method(system_, settings_, problem_, loss);
  if (!loss.empty() && method.family == Family::integrating_factor) {
    warnings_.push_back(
        concat(settings_.scheme.place, ": ", loss, ", where ", method.name,
               " loses order and shifts steady states; adams and etdrk2 do neither."));
  }
  guard_.emplace(system_, data_, settings_.end.value);
  start(method, note);
}

Evolution::~Evolution() = default;

void Evolution::require_certificate() const {
  if (!may_run()) throw Refusal(join(certificate_.reasons, "\n"));
}

void Evolution::start(const Method& method, const std::string& note) {
  certificate_ = certify(system_, problem_, {method, settings_.scheme.place}, settings_.step);
  if (!note.empty() && certificate_.certified) certificate_.notes.push_back(note);
  if (!may_run()) return;
  choose_step(method);
  if (next_.width() == 0) next_ = system_.make_block(u_.width());
  stepper_.reset();
  tableau_ = nullptr;
  is_controlled_&& method.family == Family::adams ? start_adams() : start_tableau(method);
}

void Evolution::choose_step(const Method& method) {
  const bool has_limit = certificate_.step_limit > 0;
  if (settings_.rule == StepRule::limit && !has_limit)
    settings_.step.fail(method.name + " has no certified step here.", "Give auto or a number.");
  step_ = settings_.step.value.value_or(
      std::min(settings_.largest_step, has_limit ? certificate_.step_limit : infinity));
  const double count =
      settings_.end.value / (may_take_adams(system_, settings_) ? settings_.largest_step : step_);
  if (count > limits::steps) {
    throw InputError(
        settings_.step.value ? settings_.step.place : settings_.end.place,
        concat("the run needs ", count, " steps, and the limit is ", limits::steps, "."),
        "Take a larger step, if need be with Scheme = etdrk2, or end sooner.");
  }
  if (system_.is_linear()) return;  // Every step is exact.
  is_controlled_ = settings_.rule == StepRule::error_controlled;
  if (!is_controlled_ && step_ == infinity)
    warnings_.push_back(concat(settings_.step.place, ": ", method.name,
                               " has no step limit, so each output interval is one step."));
}

void Evolution::start_adams() {
  const double first = std::min(
      step_, 0.1 * std::cbrt(settings_.tolerance) * error_horizon(certificate_, settings_));
  exponentials_.reset();
  for (const OperatorGroup& group : system_.operator_groups()) {
    if (group.op->power())
      exponentials_.emplace(system_, settings_.exponentials, Action{first},
                            1e-4 * settings_.tolerance, false);
  }
  exponential_name_ = exponentials_ ? exponentials_->name() : "chebyshev";
  if (const auto& named = settings_.exponentials.value;
      named.size() == 1 && named[0].name != exponential_name_)
    warnings_.push_back(concat(settings_.exponentials.place,
                               ": adams has f' in its exponential, so it takes chebyshev and not ",
                               named[0].name, "."));
  stepper_ = std::make_unique<AdamsStepper>(system_, term_, exponentials(),
                                            certificate_.certified ? &problem_ : nullptr,
                                            settings_.tolerance, first);
}

void Evolution::start_tableau(const Method& method) {
  const double stabiliser = certificate_.omega_plus > 0 ? 1 / certificate_.omega_plus : 0;
  StepPlan plan = system_.is_linear() ? plan_linear_step()
                                      : plan_step(method, stabiliser, term_.conserves_mass());
  std::optional<StepControl> control;
  if (is_controlled_)
    control.emplace(settings_.tolerance, error_horizon(certificate_, settings_), method.order,
                    step_);
  const double step = control            ? control->first_step()
                      : step_ < infinity ? step_
                                         : settings_.end.value;
  const StepPlan::Carry& carry =
      std::find_if(plan.phases.begin(), plan.phases.end(), [](const StepPlan::Phase& phase) {
        return !phase.carries.empty();
      })->carries.back();
  // Errors of the actions must not drown the estimate, nor seed a growth from an unstable bound.
  const bool may_loosen =
      control && !settings_.action_tolerance && !problem_.unstable_bound && certificate_.certified;
  double tolerance =
      may_loosen ? control->action_tolerance(step) : settings_.action_tolerance.value_or(1e-10);
  if (!may_loosen && settings_.rule == StepRule::error_controlled)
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
  auto stepper = std::make_unique<TableauStepper>(
      system_, term_, *exponentials_, observer_, std::move(plan),
      certificate_.certified ? &problem_ : nullptr,
      !moving_.empty() && method.family == Family::integrating_factor, control);
  if (control && !settings_.action_tolerance) stepper->loosen_actions(tolerance);
  tableau_ = stepper.get();
  stepper_ = std::move(stepper);
}

Span<const Statistics> Evolution::step_towards(double time) {
  require_certificate();
  if (!(time > last().time)) return {};
  // Sides that move, and all that depends on the time, were bounded up to the end alone.
  if (time > settings_.end.value &&
      (problem_.box != problem_.still || term_.depends_on_time() || !moving_.empty())) {
    settings_.end.value = std::max(time, 2 * settings_.end.value);
    prove_and_start();
    progress_.proposed_step = 0;
    require_certificate();
  }
  return is_controlled_ ? controlled_steps(time) : fixed_step(time);
}

void Evolution::advance_to(double time) {
  while (last().time < time) step_towards(time);
}

/// The memory is the time of the change to adams, what each column has been, and the stepper's.
const Progress& Evolution::progress() const {
  if (!is_controlled_) return progress_;
  progress_.memory = {change_time_};
  for (const Interval range : seen_)
    progress_.memory.insert(progress_.memory.end(), {range.lower, range.upper});
  std::vector<const double*> history;
  stepper_->save(progress_.memory, history);
  progress_.history = system_.op().to_field(history);
  return progress_;
}

void Evolution::restore(const Progress& progress, const Field& field) {
  u_ = checked_initial_data(system_, field);
  Statistics measured;
  measure(u_, measured);
  progress_ = progress;
  if (!is_controlled_) return;
  const std::vector<double>& memory = progress.memory;
  const std::size_t own = 1 + 2 * seen_.size();
  if (memory.size() < own) return stepper_->restore({}, {});
  if (memory[0] > 0 && tableau_ != nullptr && may_take_adams(system_, settings_))
    go_over_to_adams(memory[0]);
  for (std::size_t c = 0; c < seen_.size(); ++c) seen_[c] = {memory[1 + 2 * c], memory[2 + 2 * c]};
  stepper_->restore({memory.data() + own, memory.size() - own},
                    progress.history.empty() ? Block() : system_.op().to_storage(progress.history));
}

void Evolution::measure(Block& field, Statistics& row) {
  observer_.measure(field, exponentials(), row);
  for (std::size_t c = 0; c < seen_.size(); ++c) seen_[c] = hull(seen_[c], observer_.ranges()[c]);
}

bool Evolution::is_at_rest(std::size_t column, double time) {
  std::atomic<bool> moves = false;
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    const Components f(next_.columns(), first);
    term_.evaluate(first, size, time, Components(u_.columns(), first), f);
    if (magnitude(simd::range(size, f[column])) > 1e-20 * sizes_[column] / settings_.end.value)
      moves = true;
  });
  return !system_.ranks().any(moves);
}

Trial Evolution::trial_of(double size, double end) {
  const double time = last().time;
  for (std::size_t c = 0; c < seen_.size(); ++c) {
    sizes_[c] = magnitude(observer_.ranges()[c]);
    variations_[c] = system_.ball ? seen_[c].upper : seen_[c].upper / 2 - seen_[c].lower / 2;
    // The faint start of a source need not be followed to the last digit. A small share of what it
    // will do in one step, against the strongest damping, is a floor.
    if (term_.depends_on_time() && !problem_.forcing.empty()) {
      const double damping = system_.op(c).facts().norm + 1 / problem_.certificate.omega_plus;
      variations_[c] =
          std::max(variations_[c], 1e-3 * problem_.forcing[c] * std::min(size, 1 / damping));
    }
    // A column that starts from rest has nothing yet to measure its error by. One short step gives
    // it that.
    if (is_controlled_ && variations_[c] == 0 &&
        size <= 1e-2 * settings_.tolerance * settings_.end.value && is_at_rest(c, time))
      variations_[c] = infinity;
  }
  return {time,
          size,
          is_controlled_ ? TimeGuard::inside(time, end) : Interval(),
          is_controlled_ && guard_->breaks_at(time),
          variations_,
          sizes_};
}

Span<const Statistics> Evolution::fixed_step(double target) {
  const Statistics& last = progress_.last;
  const double next = progress_.anchor_time + (last.step + 1 - progress_.anchor_step) * step_;
  const double slack = step_ < infinity ? time_slack(step_, target) : 0;
  const bool shortened = next > target + slack;
  const double size = shortened ? target - last.time : step_;
  const double end = next < target - slack ? next : target;
  if (!has_missed_time_ && guard_->limit(last.time, end) < end - slack) {
    has_missed_time_ = true;
    warnings_.push_back(
        concat(settings_.step.place, ": the step from t = ", last.time,
               " holds a pulse, a jump or a corner in time, which Step = auto would land on."));
  }
  const StepOutcome outcome = tableau_->step(trial_of(size, end), u_, next_);
  if (outcome.failed()) report_failure(outcome, last.time, certificate_.certified);
  const Span<const Statistics> rows = accept({{outcome}}, last, 1, size, end);
  if (shortened) progress_.anchor_time = target, progress_.anchor_step = progress_.last.step;
  return rows;
}

Span<const Statistics> Evolution::accept(const Attempt& attempt, const Statistics& last,
                                         unsigned steps, double size, double end) {
  for (unsigned k = 0; k < steps; ++k) {
    const bool is_last = k + 1 == steps;
    rows_[k] = row_after(k == 0 ? last : rows_[0], attempt.outcomes[k], size,
                         is_last ? end : last.time + size);
    Block& field = is_last ? next_ : *stepper_->middle();
    measure(field, rows_[k]);
    if (watch_ && watch_(rows_[k], k == 0 ? u_ : *stepper_->middle(), field) && !is_last) {
      std::swap(field, next_);
      steps = 1;
    }
  }
  std::swap(u_, next_);
  progress_.last = rows_[steps - 1];
  return {rows_.data(), steps};
}

Span<const Statistics> Evolution::controlled_steps(double target) {
  Statistics last = progress_.last;
  double proposal = progress_.proposed_step > 0 ? progress_.proposed_step : stepper_->first_step();
  for (;;) {
    proposal = std::min(proposal, step_);
    const unsigned steps = stepper_->steps_at_once();
    const double reach = steps * proposal;
    // adams loses from a short last step, so it shares the rest between two.
    const bool shares = tableau_ == nullptr && last.time + 2 * reach > target;
    const double planned = last.time + reach >= target - time_slack(proposal, target)
                               ? target
                               : last.time + (shares ? (target - last.time) / 2 : reach);
    const double end = guard_->limit(last.time, planned, tableau_ != nullptr);
    const double size =
        end == last.time + reach ? proposal : std::min(proposal, (end - last.time) / steps);
    const Trial trial = trial_of(size, end);
    if (trial.starts_anew) moving_.impose(trial.window.lower, u_.columns());
    const Attempt attempt = stepper_->attempt(trial, u_, next_);
    const StepOutcome& worst = attempt.outcomes[attempt.outcomes[0].failed() ? 0 : 1];
    // What a scheme keeps by construction, no shorter step would mend.
    if (worst.failed() && certificate_.certified && certificate_.kept_by == KeptBy::construction &&
        is_bounded(certificate_.bounds))
      report_failure(worst, last.time, true);
    if (attempt.error_ratio <= 1) {
      // A step that was cut short to land says little about the one that was meant.
      progress_.proposed_step = size < proposal / 2 || (tableau_ != nullptr && size < proposal)
                                    ? proposal
                                    : attempt.next_step;
      const Span<const Statistics> rows = accept(attempt, last, steps, size, end);
      if (limit_costs_too_much(attempt.accurate_step)) go_over_to_adams(progress_.last.time);
      return rows;
    }
    last.matvecs += attempt.outcomes[0].matvecs + attempt.outcomes[1].matvecs;
    last.rejected += steps;
    proposal = attempt.next_step;
    if (!(proposal > std::max(time_slack(0, last.time), 1e-30 * target))) {
      if (worst.failed()) report_failure(worst, last.time, certificate_.certified);
      throw RunError(
          concat("The step has shrunk to nothing at t = ", last.time, "."),
          "The solution may blow up there. If not, raise Time/Tolerance or give a fixed step.");
    }
  }
}

bool Evolution::limit_costs_too_much(double accurate_step) const {
  if (tableau_ == nullptr || !(accurate_step > 0) || !may_take_adams(system_, settings_))
    return false;
  const double taken = static_cast<double>(last().step);
  const double left = settings_.end.value - last().time;
  return taken + left / step_ >
         10 * (taken + left / std::min(accurate_step, settings_.largest_step));
}

void Evolution::go_over_to_adams(double time) {
  change_time_ = time;
  start(make_method("adams"),
        adams_note(concat("from t = ", time, " on, the limit of ", certificate_.scheme,
                          " would cost over ten times the steps that accuracy needs"),
                   problem_));
}

}  // namespace ifrk
