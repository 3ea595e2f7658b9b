#pragma once

#include "certificate/certify.h"
#include "stepper/integrator_settings.h"
#include "system/pointwise_term.h"

namespace ifrk {

/// The time in which the error may grow by Time/Tolerance: the reaction's own scale where the
/// certificate knows it, and else the whole run.
double error_horizon(const Certificate& certificate, const IntegratorSettings& settings);

/// What counts as a small error in each column: Time/Tolerance times half the range over which the
/// column has varied so far. Steppers, linear solves and trims all ask here.
class ErrorScale {
 public:
  /// All outlive it.
  ErrorScale(const System& system, const PointwiseTerm& term, const IntegratorSettings& settings);

  /// Is told the range of each column, in each state that the run comes to.
  void record(Span<const Interval> ranges);
  /// All that each column has been.
  Span<const Interval> seen() const { return seen_; }
  void restore(Span<const Interval> seen) { seen_.assign(seen.begin(), seen.end()); }

  /// Sets the scale for a step from u, the state that was recorded last.
  void prepare(const ProblemCheck& problem, double time, double step, Block& u);

  double tolerance() const { return settings_.tolerance; }
  /// The largest absolute value of each column.
  Span<const double> sizes() const { return sizes_; }
  /// What the tolerance is a share of, in a step that changes the column by `change`. It is
  /// infinite for the first, short step of a column that starts from rest.
  double variation(std::size_t column, double change = 0) const;
  /// The error that such a step may make. It is never less than rounding.
  double allowed(std::size_t column, double change = 0) const;

  /// Stands for zero in a divisor.
  static constexpr double tiny = 1e-280;

 private:
  bool is_at_rest(std::size_t column, double time, Block& u) const;

  const System& system_;
  const PointwiseTerm& term_;
  const IntegratorSettings& settings_;
  std::vector<Interval> ranges_;
  std::vector<Interval> seen_;
  std::vector<double> sizes_;
  std::vector<double> variations_;
};

}  // namespace ifrk
