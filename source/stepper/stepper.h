#pragma once

#include "certificate/certify.h"
#include "ifrk/stepper/integrator.h"
#include "stepper/exponentials.h"
#include "stepper/keeper.h"
#include "stepper/passage.h"
#include "stepper/time_guard.h"

namespace ifrk {

/// What a run gives its steppers. All of it outlives them.
struct StepperContext {
  const System& system;
  /// f, the sum of the system's terms.
  PointwiseTerm& term;
  const IntegratorSettings& settings;
  const ProblemCheck& problem;
  const Certificate& certificate;
  const ErrorScale& scale;
  TimeGuard& guard;
  /// For the user, one line each.
  std::vector<std::string>& warnings;
  /// The time until which what has been rounded in single precision cannot have grown.
  double& rounding_horizon;

  /// Says each thing once, however often a stepper is made.
  void warn(const std::string& line) const {
    if (std::find(warnings.begin(), warnings.end(), line) == warnings.end())
      warnings.push_back(line);
  }

  /// An interval for each column; none without a certificate.
  Span<const Interval> bounds() const {
    return certificate.certified ? Span<const Interval>(problem.box) : Span<const Interval>();
  }
};

/// One step, or two equal ones.
struct Trial {
  double time = 0;
  double size = 0;
  unsigned steps = 1;
  /// time + steps * size, but for rounding.
  double end = 0;
  /// The times at which f may be taken. They leave out a jump at either end.
  Interval window{};
  /// Whether what was learnt before this time is void.
  bool starts_anew = false;
};

/// What came of a trial.
struct Attempt {
  /// It is no good. A `step` of zero says that no shorter one would be.
  static Attempt again(double step, const StepOutcome& outcome = {}) {
    return {false, step, {outcome}};
  }

  bool is_good = false;
  /// The size of the next trial.
  double next_step = 0;
  /// Of each step. One that is no good has all in the first.
  std::array<StepOutcome, 2> outcomes{};
  /// The step that accuracy alone would allow, and a bound on the eigenvalues of J.
  double accurate_step = 0;
  double stiffness = 0;
  /// Whether the state that it has reached is steady.
  bool is_at_rest = false;
};

/// What a stepper remembers of earlier steps, for a checkpoint.
struct StepperMemory {
  std::vector<double> numbers;
  std::vector<const double*> columns;

  void add(const Block& field) {
    columns.insert(columns.end(), field.columns().begin(), field.columns().end());
  }
};

/// A way to take steps, as the loop sees it. All ranks make the same calls.
class Stepper {
 public:
  virtual ~Stepper() = default;

  /// The next trial on the way to `target`, which it does not pass.
  virtual Trial plan(const Progress& progress, double target) = 0;

  /// Leaves `from` as it is, but for its ghosts. A good attempt is not remembered until `accept`.
  virtual Attempt attempt(const Trial& trial, Block& from, Block& to) = 0;
  /// The state between the two steps of a good attempt.
  virtual Block* middle() { return nullptr; }
  /// Fills in a state within a good attempt. `known` is any state within it that is not later. No
  /// later step depends on such calls.
  virtual StepOutcome within(const Trial& trial, Block& from, Moment known, Moment wanted) = 0;

  /// The last attempt stands. `progress` has its last row, and gets what `plan` needs.
  virtual void accept(const Trial& trial, Block& from, Block& to, Progress& progress) = 0;

  virtual StepperMemory memory() const = 0;
  /// Forgets all instead, if they are not what `memory` gives.
  virtual void restore(Span<const double> numbers, ConstColumns columns) = 0;

  /// Null if it has its own, and no operator is a power.
  virtual Exponentials* exponentials() = 0;
  virtual std::string exponential_name() const = 0;
};

/// Times that differ by this share of a step, or by their own rounding, are the same.
double time_slack(double step, double time);

/// A trial of `steps` steps of the size `proposal`, or of shorter ones that end at `end`.
Trial trial_until(double time, double end, double proposal, unsigned steps, TimeGuard& guard);

}  // namespace ifrk
