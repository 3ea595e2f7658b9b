#pragma once

#include "certificate/standing_proof.h"
#include "stepper/choice.h"
#include "stepper/observer.h"
#include "system/moving_values.h"

namespace ifrk {

/// Certifies a system, and takes it through time. The public Integrator is a handle on this.
class Evolution {
 public:
  Evolution(System system, const Field& initial, IntegratorSettings settings);
  Evolution(const Evolution&) = delete;
  Evolution& operator=(const Evolution&) = delete;
  ~Evolution();

  const System& system() const { return system_; }
  /// f, the sum of the system's terms.
  PointwiseTerm& term() { return term_; }

  /// Its scheme changes if `auto` goes over to adams during the run.
  const Certificate& certificate() const { return certificate_; }
  /// Whether the run is certified, or Certificate/Require is false.
  bool may_run() const { return certificate_.certified || !settings_.require_certificate; }
  /// Throws a Refusal unless it may.
  void require_certificate() const;

  const std::string& exponential() const { return exponential_name_; }
  /// One line each, for the user. More may come during the run.
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// Takes a step towards `time`, and lands on it exactly in the end. The last row is the state's.
  Span<const Statistics> step_towards(double time);
  void advance_to(double time);

  /// Has `watch` called with each row, the state before it, and its own, whose ghosts it may write.
  /// If it returns true, the call of step_towards ends with that row.
  using Watch = std::function<bool(const Statistics& row, const Block& before, Block& state)>;
  void watch_states(Watch watch) { watch_ = std::move(watch); }

  const Statistics& last() const { return progress_.last; }
  Block& state() { return u_; }
  Field field() const { return system_.op().to_field(u_.columns()); }

  /// Copies what error control remembers, so prefer `last` between checkpoints.
  const Progress& progress() const;
  void restore(const Progress& progress, const Field& field);

 private:
  void measure(Block& field, Statistics& row);
  void start();
  void take(const Decision& decision);
  void reject(const Trial& trial, const Attempt& attempt, double target);
  Span<const Statistics> accept(const Trial& trial, const Attempt& attempt);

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
  std::array<Statistics, 2> rows_;
  Watch watch_;

  std::optional<StandingProof> proof_;
  Certificate certificate_;
  std::vector<std::string> warnings_;
  std::string exponential_name_ = "auto";
  std::optional<TimeGuard> guard_;
  std::optional<Choice> choice_;
  /// Null unless the system may run.
  std::unique_ptr<Stepper> stepper_;
};

}  // namespace ifrk
