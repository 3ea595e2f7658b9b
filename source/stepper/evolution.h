#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "certificate/certify.h"
#include "stepper/observer.h"
#include "stepper/plan_executor.h"
#include "stepper/step_control.h"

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
  const PointwiseTerm& term() const { return term_; }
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

  const Statistics& last() const { return progress_.last; }
  /// The field in storage order. Only its ghost entries may be written.
  Block& state() { return u_; }
  Field field() const { return system_.op().to_field(u_.columns()); }
  /// Copies what error control remembers, so prefer `last` between checkpoints.
  const Progress& progress() const { return progress_; }
  void restore(const Progress& progress, const Field& field);

 private:
  struct Attempt {
    StepOutcome outcome;
    std::uint64_t matvecs = 0;
    double error_ratio = infinity;
  };

  void choose_steps(const Method& method, double horizon);
  void prepare_stepper(const Method& method);
  void measure(Block& field, Statistics& row);
  StepOutcome take_step(double time, double size, Block& from, Block& to);
  Span<const Statistics> fixed_step(double target);
  Span<const Statistics> controlled_steps(double target);
  Attempt try_pair(const Statistics& last, double size, double end);

  System system_;
  IntegratorSettings settings_;
  PointwiseTerm term_;
  Block u_;
  Observer observer_;
  Progress progress_;
  ProblemCheck problem_;
  Certificate certificate_;
  std::optional<Exponentials> exponentials_;
  std::string exponential_name_ = "auto";
  std::vector<std::string> warnings_;
  /// The fixed step, or under error control the largest.
  double step_ = 0;
  std::optional<StepControl> control_;
  std::optional<PlanExecutor> executor_;
  Block next_;
  Block middle_;
  Block coarse_;
  std::vector<double> sizes_;
  std::array<Statistics, 2> rows_;
};

}  // namespace ifrk
