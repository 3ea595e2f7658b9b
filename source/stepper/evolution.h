#pragma once

#include "certificate/certify.h"
#include "stepper/tableau_stepper.h"
#include "stepper/time_guard.h"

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
  /// Null if the scheme has its own, and no operator is a power.
  Exponentials* exponentials() { return exponentials_ ? &*exponentials_ : nullptr; }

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
  void prove_and_start();
  void start(const Method& method, const std::string& note);
  void start_adams();
  void start_tableau(const Method& method);
  void choose_step(const Method& method);
  void measure(Block& field, Statistics& row);
  Trial trial_of(double size, double end);
  bool is_at_rest(std::size_t column, double time);
  Span<const Statistics> fixed_step(double target);
  Span<const Statistics> controlled_steps(double target);
  Span<const Statistics> accept(const Attempt& attempt, const Statistics& last, unsigned steps,
                                double size, double end);
  bool limit_costs_too_much(double accurate_step) const;
  void go_over_to_adams(double time);

  System system_;
  IntegratorSettings settings_;
  PointwiseTerm term_;
  MovingValues moving_;
  Block u_;
  Block next_;
  Observer observer_;
  /// Its memory and history are filled in only when they are asked for.
  mutable Progress progress_;
  /// The range of each column at t = 0.
  std::vector<Interval> data_;
  ProblemCheck problem_;
  Certificate certificate_;
  std::vector<std::string> warnings_;
  Watch watch_;

  std::optional<Exponentials> exponentials_;
  std::string exponential_name_ = "auto";
  std::optional<TimeGuard> guard_;
  std::unique_ptr<Stepper> stepper_;
  /// The same, if it is one.
  TableauStepper* tableau_ = nullptr;
  bool is_controlled_ = false;
  /// The fixed step, or under error control the largest.
  double step_ = 0;
  /// When `auto` went over to adams; zero if it has not.
  double change_time_ = 0;
  bool has_missed_time_ = false;

  /// For each column: all that it has been, half the width of that, and its present size.
  std::vector<Interval> seen_;
  std::vector<double> variations_;
  std::vector<double> sizes_;
  std::array<Statistics, 2> rows_;
};

}  // namespace ifrk
