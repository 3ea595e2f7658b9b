#pragma once

#include "stepper/bdf/bdf_stepper.h"

namespace ifrk {

/// Takes bdf steps until the state rests, and ends with Newton's method. So it finds the state that
/// the data lead to. It throws a RunError if the solution grows or cycles.
class SteadyStepper final : public BdfStepper {
 public:
  explicit SteadyStepper(const StepperContext& context);

  Trial plan(const Progress& progress, double target) override;
  Attempt attempt(const Trial& trial, Block& from, Block& to) override;
  void accept(const Trial& trial, Block& from, Block& to, Progress& progress) override;
  StepperMemory memory() const override;
  void restore(Span<const double> numbers, ConstColumns columns) override;

 private:
  /// What the run has done in a stretch of time from t to 2 t.
  struct Stretch {
    double start = 0;
    /// The way that the state has gone, and its greatest distance from where it began, both as
    /// means over the nodes and as shares of the range.
    double path = 0;
    double reach = 0;
    /// The largest change of a node, as a share of the allowed error.
    double change = 0;
  };

  SteadyStepper(const StepperContext& context, bool is_linear);

  bool leap(double time, Block& from, Block& to, StepOutcome& outcome);
  bool is_balanced(double time, Block& u, StepOutcome& outcome);
  double mean_distance(const Block& a, const Block& b) const;
  void follow(double time, const Block& from, const Block& to);
  void end_stretch(double time, const Block& u);
  void require_hope(const Statistics& last) const;

  StepperContext context_;
  const System& system_;
  /// Whether the state of rest follows from the data by one solve.
  bool is_linear_;
  /// Whether the last plan had no target but rest.
  bool is_open_ended_ = false;

  bool may_leap_;
  Stretch stretch_;
  Stretch last_stretch_;
  /// The state at the start of the stretch, and each column's range and its distance from a
  /// repelling side.
  Block origin_;
  std::vector<double> ranges_;
  std::vector<double> distances_;
  Block anchor_;
};

}  // namespace ifrk
