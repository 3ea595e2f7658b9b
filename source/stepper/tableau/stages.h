#pragma once

#include "stepper/stepper.h"
#include "stepper/tableau/plan_executor.h"

namespace ifrk {

/// Single steps of a scheme with stages, with no estimate of their error.
class Stages {
 public:
  /// The exponentials are chosen for a `typical_step`, and meet `action_tolerance`.
  Stages(const StepperContext& context, const Method& method, double typical_step,
         double action_tolerance);

  /// Keeps the bounds, or fails. f is taken at the nearest time in `window`.
  StepOutcome step(double time, double size, Interval window, Block& from, Block& to);
  StepOutcome step(Moment from, Moment to, Interval window) {
    return step(from.time, to.time - from.time, window, *from.state, *to.state);
  }
  /// A step that only serves for comparison, and so need not be certified.
  StepOutcome probe(double time, double size, Interval window, Block& from, Block& to);

  Exponentials& exponentials() { return exponentials_; }
  const Exponentials& exponentials() const { return exponentials_; }

 private:
  StepPlan plan_;
  Exponentials exponentials_;
  PlanExecutor executor_;
  Promise promise_;
};

/// The largest action error that `settings` allow a step whose actions are not loosened.
double strict_action_tolerance(const IntegratorSettings& settings);

}  // namespace ifrk
