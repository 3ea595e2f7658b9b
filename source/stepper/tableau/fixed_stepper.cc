#include "stepper/tableau/fixed_stepper.h"

#include "text/text.h"

namespace ifrk {

FixedStepper::FixedStepper(const StepperContext& context, const Method& method, double step)
    : context_(context),
      step_(step),
      stages_(context, method, step < infinity ? step : context.settings.end.value,
              strict_action_tolerance(context.settings)) {
  if (step == infinity && !context.system.is_linear()) {
    context.warnings.push_back(concat(context.settings.step.place, ": ", method.name,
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
  warn_of_hidden_signal(time, end, slack);
  return {time, size, 1, end};
}

void FixedStepper::warn_of_hidden_signal(double time, double end, double slack) {
  if (has_missed_signal_ || !(context_.guard.limit(time, end) < end - slack)) return;
  has_missed_signal_ = true;
  context_.warnings.push_back(
      concat(context_.settings.step.place, ": the step from t = ", time,
             " holds a pulse, a jump or a corner in time, which Step = auto would land on."));
}

Attempt FixedStepper::attempt(const Trial& trial, Block& from, Block& to) {
  const StepOutcome outcome = stages_.step(trial.time, trial.size, trial.window, from, to);
  if (outcome.failed()) return Attempt::again(0, outcome);
  return {true, step_, {outcome}};
}

void FixedStepper::accept(const Trial& trial, Block& /*from*/, Progress& progress) {
  if (trial.size == step_) return;
  progress.anchor_time = trial.end;
  progress.anchor_step = progress.last.step;
}

}  // namespace ifrk
