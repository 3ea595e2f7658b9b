#include "stepper/tableau/fixed_stepper.h"

#include "text/text.h"

namespace ifrk {
namespace {

/// A check costs up to two steps. One is earned in so many steps, which keeps them under 5% of a
/// long run. Most are spent at a regular interval, and the rest where the run changes its pace.
constexpr double steps_for_a_check = 64;
constexpr double regular_interval = 128;

/// The checks that a run may make ahead of earning them. On a small problem they cost nothing
/// beside its set-up.
double first_credit(const System& system) {
  constexpr double values_for_one = 2e5;
  const auto values = static_cast<double>(system.op().facts().nodes * system.width());
  return std::clamp(values_for_one / values, 2.0, 60.0);
}

/// In its first steps a run has seen little of its range, and rough data make errors that fade. So
/// unless a result is written, only a much larger error counts there.
constexpr std::uint64_t first_steps = 32;
constexpr double notable_at_first = 20 * Drift::notable;

}  // namespace

FixedStepper::FixedStepper(const StepperContext& context, const Method& method, double step)
    : context_(context),
      step_(step),
      stages_(context, method, step < infinity ? step : context.settings.end.value,
              strict_action_tolerance(context.settings)),
      credit_(first_credit(context.system)) {
  if (context.system.is_linear()) return;
  drift_.emplace(context, method, Drift::Kept::whole_step);
  if (step == infinity) {
    context.warn(concat(context.settings.step.place, ": ", method.name,
                        " has no step limit, so each output interval is one step."));
  }
}

/// Equal steps are counted rather than added, so that rounding never causes a tiny extra one.
Trial FixedStepper::plan(const Progress& progress, double target) {
  const double time = progress.last.time;
  const std::uint64_t count = progress.last.step + 1 - progress.anchor_step;
  const double next = progress.anchor_time + count * step_;
  const double slack = step_ < infinity ? time_slack(step_, target) : 0;
  const double size = next > target + slack ? target - time : step_;
  const double end = next < target - slack ? next : target;
  target_ = target;
  warn_of_hidden_signal(time, end, slack);
  return {time, size, 1, end};
}

void FixedStepper::warn_of_hidden_signal(double time, double end, double slack) {
  if (has_missed_signal_ || !(context_.guard.limit(time, end) < end - slack)) return;
  has_missed_signal_ = true;
  context_.warn(
      concat(context_.settings.step.place, ": the step from t = ", time,
             " holds a pulse, a jump or a corner in time, which Step = auto would land on."));
}

Attempt FixedStepper::attempt(const Trial& trial, Block& from, Block& to) {
  const StepOutcome outcome = stages_.step(trial.time, trial.size, trial.window, from, to);
  if (outcome.failed()) return Attempt::again(0, outcome);
  return {true, step_, {outcome}};
}

void FixedStepper::accept(const Trial& trial, Block& from, Block& to, Progress& progress) {
  if (drift_) watch_drift(trial, from, to, progress.last.step);
  if (trial.size == step_) return;
  progress.anchor_time = trial.end;
  progress.anchor_step = progress.last.step;
}

void FixedStepper::check(const Trial& trial, Block& from, const Block& to) {
  if (middle_.width() == 0) {
    middle_ = context_.system.make_block(from.width());
    halves_ = context_.system.make_block(from.width());
  }
  const double half = trial.size / 2;
  credit_ -= 1;
  unchecked_ = 0;
  if (stages_.step(trial.time, half, trial.window, from, middle_).failed()) return;
  if (stages_.step(trial.time + half, half, trial.window, middle_, halves_).failed()) return;
  drift_->compare(trial.size, from, to, halves_);
}

void FixedStepper::watch_drift(const Trial& trial, Block& from, const Block& to,
                               std::uint64_t count) {
  const bool is_early = count < first_steps && trial.end < target_;
  const double notable = is_early ? notable_at_first : Drift::notable;
  drift_->advance(trial.size, from, to);
  credit_ = std::min(credit_ + 1 / steps_for_a_check, first_credit(context_.system));
  unchecked_ += 1;
  const bool is_due =
      unchecked_ >= regular_interval || drift_->is_stale(trial.size) || drift_->error() > notable;
  if (is_due && credit_ >= 1) check(trial, from, to);
  if (!(drift_->error() > notable)) return;
  context_.warn(concat(context_.settings.step.place, ": the step is far too long. At t = ",
                       trial.end, " the error is ", drift_->describe(), ". Take ",
                       drift_->advised_step(), " or less, or Step = auto with Scheme = auto."));
  drift_.reset();
}

StepperMemory FixedStepper::memory() const {
  if (!drift_) return {};
  StepperMemory memory{{credit_, unchecked_}, {}};
  drift_->save(memory.numbers);
  return memory;
}

void FixedStepper::restore(Span<const double> numbers, ConstColumns /*columns*/) {
  if (!drift_) return;
  const Span<const double> own = drift_->restore(numbers);
  credit_ = own.size() == 2 ? own[0] : first_credit(context_.system);
  unchecked_ = own.size() == 2 ? own[1] : infinity;
}

}  // namespace ifrk
