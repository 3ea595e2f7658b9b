#pragma once

#include "stepper/precision.h"
#include "stepper/tableau/drift.h"
#include "stepper/tableau/stages.h"
#include "stepper/tableau/step_control.h"

namespace ifrk {

/// A scheme with stages under error control. It checks two steps against one of twice their size,
/// and then goes on unchecked for as long as the field changes at about the same pace.
class DoublingStepper final : public Stepper {
 public:
  /// No step exceeds `limit`.
  DoublingStepper(const StepperContext& context, const Method& method, double limit);

  Trial plan(const Progress& progress, double target) override;
  Attempt attempt(const Trial& trial, Block& from, Block& to) override;
  Block* middle() override { return &middle_; }
  StepOutcome within(const Trial& trial, Block& /*from*/, Moment known, Moment wanted) override {
    return stages_.step(known, wanted, trial.window);
  }
  void accept(const Trial& trial, Block& from, Block& to, Progress& progress) override;
  StepperMemory memory() const override;
  void restore(Span<const double> numbers, ConstColumns columns) override;
  Exponentials* exponentials() override { return &stages_.exponentials(); }
  std::string exponential_name() const override { return stages_.exponentials().name(); }

 private:
  /// What the last check allows.
  struct Grant {
    /// The steps left before the next check.
    double unchecked = 0;
    double step = 0;
    /// How fast the field changed then.
    double pace = 0;
  };

  Attempt checked_pair(const Trial& trial, Block& from, Block& to);
  Attempt unchecked_step(const Trial& trial, Block& from, Block& to);
  Attempt after_failure(const StepOutcome& outcome, double next_step) const;
  double error_ratio(const Trial& trial, const Block& from, const Block& to) const;
  void watch_drift(const Trial& trial, const Block& from, const Block& to);
  void choose_action_tolerance(const Trial& trial);
  double measure_pace(double time, const Block& from, const Block& to);

  StepperContext context_;
  StepControl control_;
  /// Whether the actions may be as loose as the step's own error allows.
  bool may_be_loose_;
  /// Whether steps may go unchecked.
  bool is_smooth_;
  Stages stages_;
  Precision precision_;
  Drift drift_;
  /// A stabilised scheme lags by little in each step, but always the same way.
  bool may_lag_;
  Block middle_;
  Block coarse_;
  /// For each column, what the errors of the last attempt count against.
  std::vector<double> variations_;
  Grant grant_;
  /// The same once the last attempt is accepted.
  Grant next_grant_;
  /// The step that `plan` would have liked.
  double proposal_ = 0;
};

}  // namespace ifrk
