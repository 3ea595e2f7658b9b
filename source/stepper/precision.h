#pragma once

#include <optional>

#include "stepper/stepper.h"

namespace ifrk {

/// Says whether the increments of a step may be summed in single precision, where its error leaves
/// room for their rounding. They may not if the equations may conserve a total, which would then
/// drift, or if values far below the tolerance matter. Those do wherever they may grow: the other
/// errors of a step keep the symmetries of the state, but rounding would drown a faint seed.
class Precision {
 public:
  /// Both outlive it.
  Precision(const System& system, const PointwiseTerm& term) : system_(system), term_(term) {}

  /// Whether a product takes longer than the passes and calls that increments need beside it.
  static bool is_large(const System& system);

  /// For a step from u. If so, it lowers the context's `rounding_horizon`. All ranks call these
  /// together.
  bool allows_single(const StepperContext& context, double time, Block& u);
  bool may_conserve_a_total(double time, Block& u);

 private:
  bool is_regular_somewhere(double time, Block& u) const;
  bool is_connected();
  double fastest_growth(Span<const Interval> box) const;

  const System& system_;
  const PointwiseTerm& term_;
  std::optional<bool> is_connected_;
  std::optional<double> growth_rate_;
};

}  // namespace ifrk
