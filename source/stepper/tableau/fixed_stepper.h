#pragma once

#include "stepper/tableau/stages.h"

namespace ifrk {

/// A scheme with stages at a given step. The step is shortened only to land on a target.
class FixedStepper final : public Stepper {
 public:
  /// With an infinite `step`, each goes all the way to its target.
  FixedStepper(const StepperContext& context, const Method& method, double step);

  Trial plan(const Progress& progress, double target) override;
  Attempt attempt(const Trial& trial, Block& from, Block& to) override;
  void accept(const Trial& trial, Block& from, Progress& progress) override;
  StepperMemory memory() const override { return {}; }
  void restore(Span<const double> /*numbers*/, ConstColumns /*columns*/) override {}
  Exponentials* exponentials() override { return &stages_.exponentials(); }
  std::string exponential_name() const override { return stages_.exponentials().name(); }

 private:
  void warn_of_hidden_signal(double time, double end, double slack);

  StepperContext context_;
  double step_;
  Stages stages_;
  bool has_missed_signal_ = false;
};

}  // namespace ifrk
