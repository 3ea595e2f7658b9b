#pragma once

#include <cstdint>
#include <vector>

#include "stepper/work.h"
#include "system/system.h"

namespace ifrk {

struct StepOutcome {
  enum class Failure { none, not_finite, bound_lost };

  Failure failure = Failure::none;
  /// For a failure: a node where it shows and, for a lost bound, by how much.
  Point position{};
  double excess = 0;
  /// How far the actions' errors and rounding may have moved that stage.
  double allowance = 0;

  Work work{};
  std::uint64_t trimmed = 0;
  double largest_trim = 0;

  bool failed() const { return failure != Failure::none; }
};

/// Watches the states that one pass over the nodes makes. It moves a value that is just outside
/// the bounds onto them, and counts it; one that is further out, or not finite, is a failure.
class Keeper {
 public:
  explicit Keeper(const System& system);

  void begin_pass();
  bool has_failed(std::size_t task) const { return tallies_[task].outcome.failed(); }
  /// Checks a patch of any field, whose sizes count `weight` times towards `magnitudes`.
  void inspect(std::size_t task, std::size_t first, std::size_t size, Columns values,
               double weight = 1);
  /// The same for a state. `bounds` is empty, or has an interval for each column.
  void keep(std::size_t task, std::size_t first, std::size_t size, Columns u,
            Span<const Interval> bounds, Span<const double> allowances);
  /// Adds the pass of all ranks to `outcome`.
  void end_pass(StepOutcome& outcome);
  /// Raises each column's entry to the largest size that any rank has seen in the pass.
  void raise_to_magnitudes(Span<double> sizes) const;

 private:
  struct Tally {
    StepOutcome outcome;
    std::size_t row = 0;
  };

  Interval inspect_column(std::size_t task, std::size_t first, std::size_t size, Columns values,
                          std::size_t column, double weight);
  /// Calls move(i, inside) for each of `values` that is to be trimmed.
  template <class Move>
  void trim(Tally& tally, std::size_t first, Span<const double> values, Interval bounds,
            double allowance, const Move& move);

  const System& system_;
  std::vector<Tally> tallies_;
  /// For each task and column.
  std::vector<double> magnitudes_;
};

}  // namespace ifrk
