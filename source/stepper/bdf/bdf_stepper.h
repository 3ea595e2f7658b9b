#pragma once

#include "stepper/bdf/corrector.h"
#include "stepper/bdf/differences.h"

namespace ifrk {

/// The backward differentiation formulas, with variable step and order.
class BdfStepper : public Stepper {
 public:
  explicit BdfStepper(const StepperContext& context, const NewtonSolver::Demand& demand = {});

  Trial plan(const Progress& progress, double target) override;
  Attempt attempt(const Trial& trial, Block& from, Block& to) override;
  StepOutcome within(const Trial& trial, Block& from, Moment known, Moment wanted) override;
  void accept(const Trial& trial, Block& from, Block& to, Progress& progress) override;
  StepperMemory memory() const override;
  void restore(Span<const double> numbers, ConstColumns columns) override;
  Exponentials* exponentials() override { return nullptr; }
  std::string exponential_name() const override { return "none"; }

  Corrector& corrector() { return corrector_; }

 private:
  /// How to go on after an attempt.
  struct Advice {
    unsigned order = 1;
    double step = 0;
  };

  /// The errors of the order below, the present one and that above, as shares of what is allowed.
  using Ratios = std::array<double, 3>;

  bool correct(const Trial& trial, Block& from, Block& to, StepOutcome& outcome);
  double judge_start(const Trial& trial, Block& from, Block& to, StepOutcome& outcome);
  Ratios judge(const Trial& trial, Block& from, Block& to, StepOutcome& outcome);
  Ratios error_ratios(Block& miss, Block& from, Block& to, Span<const double> allowed);
  Advice advise(const Ratios& ratios) const;
  Attempt again(Advice advice, const StepOutcome& outcome);

  StepperContext context_;
  const System& system_;
  Corrector corrector_;
  Keeper keeper_;
  MovingValues moving_;
  Differences differences_;
  /// Zero before a first step has been tried from a new start.
  unsigned order_ = 0;
  /// The steps since the last change of their size or order.
  unsigned equal_steps_ = 0;
  /// Whether no step has stood since the last new start.
  bool is_starting_ = true;

  /// Of the last attempt.
  Block anchor_;
  Block miss_;
  /// Room for the contents of a state.
  Block contents_;
  double proposal_ = 0;
  Advice advice_;
};

}  // namespace ifrk
