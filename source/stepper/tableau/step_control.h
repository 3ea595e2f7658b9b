#pragma once

namespace ifrk {

/// Chooses steps from the difference between two steps and one of twice their size. Both pass
/// through exp(tL), so the difference shows the error that a stiff L causes, which a pair of
/// formulas on the same values of f would miss.
class StepControl {
 public:
  /// The error may grow by `tolerance` in each `horizon` of time. No step exceeds `limit`.
  StepControl(double tolerance, double horizon, unsigned order, double limit);

  /// The step that a scheme of this order is expected to manage on a smooth solution.
  double first_step() const;
  /// The error of a pair of steps as a share of what is allowed, for a field of size `scale` and
  /// actions that add errors up to `noise`.
  double error_ratio(double step, double error, double scale, double noise) const;
  double next_step(double step, double error_ratio) const;

  /// About the longest step for a field that changes by `pace` times its scale in a unit of time.
  double step_for_pace(double pace) const;

  /// What an action may err by.
  double action_tolerance(double step) const;

  double limit() const { return limit_; }

 private:
  double tolerance_;
  double horizon_;
  unsigned order_;
  double limit_;
};

}  // namespace ifrk
