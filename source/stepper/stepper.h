#pragma once

#include "stepper/keeper.h"

namespace ifrk {

/// A step that error control asks for.
struct Trial {
  double time = 0;
  double size = 0;
  /// The times at which f may be taken. They leave out a jump at either end.
  Interval window;
  /// Whether what was learnt before this time is void.
  bool starts_anew = false;
  /// For each column: half the range over which it has varied so far, and its present size.
  Span<const double> variations;
  Span<const double> sizes;
};

struct Attempt {
  /// Of each step. All the products are counted in the first.
  std::array<StepOutcome, 2> outcomes;
  /// The error as a share of what is allowed. At most 1 means that the step is taken.
  double error_ratio = infinity;
  double next_step = 0;
  /// The step that accuracy alone would allow, if the stepper can tell.
  double accurate_step = 0;
};

/// What the loop of error control needs of a scheme.
class Stepper {
 public:
  virtual ~Stepper() = default;

  virtual double first_step() const = 0;

  /// The equal steps that the next attempt takes: one, or two with `middle` between them.
  virtual unsigned steps_at_once() const { return 1; }
  virtual Block* middle() { return nullptr; }

  /// Leaves `from` as it is, but for its ghosts.
  virtual Attempt attempt(const Trial& trial, Block& from, Block& to) = 0;

  /// What it remembers of earlier steps, as numbers and as columns.
  virtual void save(std::vector<double>& memory, std::vector<const double*>& history) const = 0;
  /// Forgets instead, if they are not of its kind.
  virtual void restore(Span<const double> memory, const Block& history) = 0;
};

}  // namespace ifrk
