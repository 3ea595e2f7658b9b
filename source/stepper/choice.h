#pragma once

#include <memory>

#include "stepper/first_choice.h"
#include "stepper/stepper.h"

namespace ifrk {

/// The one place that decides which scheme steps a system, and that knows the steppers by name.
/// doc/time-stepping.md has its rules.
class Choice {
 public:
  /// Takes the `first_choice`. The system and the settings outlive it.
  Choice(const System& system, const PointwiseTerm& term, IntegratorSettings& settings,
         const ProblemCheck& problem, Block& u);

  /// The one in force.
  Decision decision() const;
  /// Its stepper. The context has its certificate.
  std::unique_ptr<Stepper> make_stepper(const StepperContext& context);

  /// Is told of each attempt.
  void count(const Trial& trial, const Attempt& attempt);
  /// After a step that has reached `time`. Returns whether the decision has changed.
  bool reconsider(double time);

  std::vector<double> memory() const;
  /// Goes back to the first decision if this is not what `memory` gives.
  void restore(Span<const double> memory);
  /// Takes up a run that went over to adams at `time`, and left no other memory.
  void restore_change_to_adams(double time);

  /// Why the steps of a run cost as much as they do, with the key to change.
  std::string bottleneck() const;

 private:
  /// Why the scheme was changed.
  enum class Cause { none, cheaper, trial, trial_lost };

  /// Sums over the last attempts, in which the earlier ones count for less and less.
  struct Recent {
    double steps = 0;
    double time = 0;
    double work = 0;
    double matvecs = 0;
    /// What the other scheme would have needed for that time.
    double rival_work = 0;
  };

  /// The run since the last change.
  struct Record {
    double change_time = 0;
    double attempts = 0;
    double work = 0;
    double rival_work = 0;
    /// Before it, the work for a unit of time.
    double former_rate = 0;
    /// The work to do before the next change, as a multiple of what that costs.
    double patience = 0;
    Recent recent{};
    /// Of the last step, for the other scheme.
    double rival_step = 0;
    double stiffness = 0;
  };

  Decision last_change() const;
  Family rival() const;
  void change_to(Family family, Cause cause, double time);

  const System& system_;
  const IntegratorSettings& settings_;
  Prices prices_;
  FirstChoice first_;
  Method method_;
  double longest_step_ = infinity;
  Cause cause_ = Cause::none;
  Record record_;
};

}  // namespace ifrk
