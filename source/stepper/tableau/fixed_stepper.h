#pragma once

#include "stepper/tableau/drift.h"
#include "stepper/tableau/stages.h"

namespace ifrk {

/// A scheme with stages at a given step. The step is shortened only to land on a target. Now and
/// then it checks a step against two halves, and warns if the step is far too long.
class FixedStepper final : public Stepper {
 public:
  /// With an infinite `step`, each goes all the way to its target.
  FixedStepper(const StepperContext& context, const Method& method, double step);

  Trial plan(const Progress& progress, double target) override;
  Attempt attempt(const Trial& trial, Block& from, Block& to) override;
  StepOutcome within(const Trial& trial, Block& /*from*/, Moment known, Moment wanted) override {
    return stages_.step(known, wanted, trial.window);
  }
  void accept(const Trial& trial, Block& from, Block& to, Progress& progress) override;
  StepperMemory memory() const override;
  void restore(Span<const double> numbers, ConstColumns columns) override;
  Exponentials* exponentials() override { return &stages_.exponentials(); }
  std::string exponential_name() const override { return stages_.exponentials().name(); }

 private:
  void warn_of_hidden_signal(double time, double end, double slack);
  void check(const Trial& trial, Block& from, const Block& to);
  void watch_drift(const Trial& trial, Block& from, const Block& to, std::uint64_t count);

  StepperContext context_;
  double step_;
  Stages stages_;
  bool has_missed_signal_ = false;
  /// Of the last plan.
  double target_ = 0;

  /// None if each step is exact, or once it has warned.
  std::optional<Drift> drift_;
  /// The checks that may be made now, and the steps since the last one.
  double credit_;
  double unchecked_ = infinity;
  Block middle_;
  Block halves_;
};

}  // namespace ifrk
