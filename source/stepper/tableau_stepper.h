#pragma once

#include "certificate/certify.h"
#include "stepper/observer.h"
#include "stepper/plan_executor.h"
#include "stepper/step_control.h"
#include "stepper/stepper.h"

namespace ifrk {

/// A scheme with stages. Under error control it checks two steps against one of twice their size,
/// and then goes on unchecked for as long as the field changes at about the same pace.
class TableauStepper final : public Stepper {
 public:
  /// `problem` is null without a certificate, and `control` for fixed steps. All but that outlive
  /// it.
  TableauStepper(const System& system, PointwiseTerm& term, Exponentials& exponentials,
                 Observer& observer, StepPlan plan, const ProblemCheck* problem, bool trims_freely,
                 std::optional<StepControl> control);

  /// One step, with no estimate of its error.
  StepOutcome step(const Trial& trial, Block& from, Block& to);

  /// Lets the actions be as loose as the control allows, but no looser than this.
  void loosen_actions(double loosest) { loosest_action_ = loosest; }

  double first_step() const override { return control_->first_step(); }
  unsigned steps_at_once() const override { return unchecked_ > 0 ? 1 : 2; }
  Block* middle() override { return &middle_; }
  Attempt attempt(const Trial& trial, Block& from, Block& to) override;
  void save(std::vector<double>& memory, std::vector<const double*>& history) const override;
  void restore(Span<const double> memory, const Block& history) override;

 private:
  Attempt checked_pair(const Trial& trial, Block& from, Block& to);
  Attempt unchecked_step(const Trial& trial, Block& from, Block& to);
  void choose_action_tolerance(const Trial& trial);
  /// The largest change of a column in a unit of time, as a share of its scale, which it sets.
  double pace(const Trial& trial, double time, Block& from, Block& to);

  const System& system_;
  Exponentials& exponentials_;
  Observer& observer_;
  PlanExecutor executor_;
  Promise promise_;

  std::optional<StepControl> control_;
  std::optional<double> loosest_action_;
  bool may_be_loose_;
  bool must_check_all_;
  Block middle_;
  Block coarse_;
  std::vector<double> scales_;
  /// The steps left before the next check, and the step and the pace for which they were granted.
  double unchecked_ = 0;
  double granted_step_ = 0;
  double checked_pace_ = 0;
};

}  // namespace ifrk
