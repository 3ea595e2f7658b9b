#pragma once

#include "certificate/standing_proof.h"
#include "stepper/choice.h"
#include "stepper/observer.h"
#include "system/moving_values.h"

namespace ifrk {

/// Certifies a system, and takes it through time: the one loop that tries, repeats and accepts the
/// steps of any stepper. The public Integrator is a handle on this.
class Evolution {
 public:
  Evolution(System system, const Field& initial, IntegratorSettings settings);
  Evolution(const Evolution&) = delete;
  Evolution& operator=(const Evolution&) = delete;
  ~Evolution();

  const System& system() const { return system_; }
  /// As they are in force.
  const IntegratorSettings& settings() const { return settings_; }
  /// f, the sum of the system's terms.
  PointwiseTerm& term() { return term_; }

  /// It changes with the scheme and with the watched sides, and `revision` then rises.
  const Certificate& certificate() const { return certificate_; }
  unsigned revision() const { return revision_; }
  /// Whether the run is certified, or Certificate/Require is false.
  bool may_run() const { return certificate_.certified || !settings_.require_certificate; }
  /// Throws a Refusal unless it may.
  void require_certificate() const;

  const std::string& exponential() const { return exponential_name_; }
  /// One line each, for the user. More may come during the run.
  const std::vector<std::string>& warnings() const { return warnings_; }
  /// Why the run takes as long as it does.
  std::string bottleneck() const { return choice_->bottleneck(); }
  /// One line for each species that is now smaller than the error that it is allowed.
  std::vector<std::string> notes_of_fading() const;

  /// Takes a step towards `time`, and lands on it exactly in the end. The last row is the state's.
  /// For a steady state the time is infinite.
  Span<const Statistics> step_towards(double time);
  /// The same until it is there, or has ended.
  void advance_to(double time);
  /// Whether the last step has ended at rest, or where the watch wanted.
  bool has_ended() const { return has_ended_; }

  void watch_steps(StepWatch watch) { watch_ = std::move(watch); }
  /// For a watch that looks at u_t.
  void follow_change() { scale_.follow_change(); }
  /// Has `look` called now and then within long steps. If it throws, the step is given up, and the
  /// run can go on as if it had never begun.
  void look_out(std::function<void()> look) { look_ = std::move(look); }

  const Statistics& last() const { return progress_.last; }
  Block& state() { return u_; }
  Field field() const { return system_.op().to_field(u_.columns()); }

  /// Copies what error control remembers, so prefer `last` between checkpoints.
  const Progress& progress() const;
  void restore(const Progress& progress, const Field& field);

 private:
  void start();
  StepperContext context();
  void take_decision();
  void follow_proof();
  void extend_proof(double time);
  void warn_of_rounding();
  std::pair<Trial, Attempt> first_good_attempt(double target);
  Attempt judged_attempt(const Trial& trial);
  void shorten(double step, const StepOutcome& cause);
  void reject(const Trial& trial, const Attempt& attempt);
  std::size_t show(const Trial& trial, const Attempt& attempt);
  void accept(const Trial& trial, const Attempt& attempt, std::size_t steps);
  [[noreturn]] void fail(const StepOutcome& outcome, double time) const;
  void measure(Block& field, Statistics& row);

  System system_;
  IntegratorSettings settings_;
  PointwiseTerm term_;
  MovingValues moving_;
  Block u_;
  Block next_;
  Observer observer_;
  ErrorScale scale_;
  /// Its memory and history are filled in only when they are asked for.
  mutable Progress progress_;
  /// The attempts since the last row that were no good.
  Work wasted_;
  std::uint64_t rejected_ = 0;
  double rounding_horizon_ = infinity;
  /// Of the last good attempt.
  std::array<Statistics, 2> rows_;
  bool has_ended_ = false;
  StepWatch watch_;
  std::function<void()> look_;

  std::optional<StandingProof> proof_;
  Certificate certificate_;
  unsigned revision_ = 0;
  std::vector<std::string> warnings_;
  std::string exponential_name_ = "auto";
  std::optional<TimeGuard> guard_;
  std::optional<Choice> choice_;
  /// Null unless the system may run.
  std::unique_ptr<Stepper> stepper_;
};

}  // namespace ifrk
