#pragma once

#include "certificate/certify.h"
#include "ifrk/stepper/integrator.h"
#include "stepper/integrator_settings.h"
#include "system/pointwise_term.h"

namespace ifrk {

/// The time in which the error may grow by Time/Tolerance: the reaction's own scale where the
/// certificate knows it, and else the whole run.
double error_horizon(const Certificate& certificate, const IntegratorSettings& settings);

/// What counts as a small error in each column: Time/Tolerance times half the range over which the
/// column has varied so far. What is small near a repelling side may grow again, so there the
/// distance from that side takes the place of the range. Steppers, solves and trims all ask here.
class ErrorScale {
 public:
  /// Stands for zero in a divisor.
  static constexpr double tiny = 1e-280;

  /// All outlive it.
  ErrorScale(const System& system, const PointwiseTerm& term, const IntegratorSettings& settings);

  /// Is told of each state that the run comes to.
  void record(const Statistics& row);
  /// All that each column has been.
  Span<const Interval> seen() const { return seen_; }
  /// For each column, the distance from an unstable side down to which nodes are followed.
  Span<const double> depths() const { return depths_; }
  /// `depths` may be empty.
  void restore(Span<const Interval> seen, Span<const double> depths);

  /// Sets the scale for a step from u, the state that was recorded last.
  void prepare(const ProblemCheck& problem, double time, double step, Block& u);

  /// From now on an error must also be small beside what its step changes, so that u_t stays right
  /// however small it gets.
  void follow_change() { follows_change_ = true; }
  bool follows_change() const { return follows_change_; }

  double tolerance() const { return settings_.tolerance; }
  /// The largest absolute value of each column.
  Span<const double> sizes() const { return sizes_; }
  /// What the tolerance is a share of, in a step that changes the column by `change`. It is
  /// infinite for the first, short step of a column that starts from rest.
  double variation(std::size_t column, double change = 0) const;
  /// The error that such a step may make. It is never less than rounding.
  double allowed(std::size_t column, double change = 0) const;
  /// The width of all that the column has been, or `change` if that is more, whatever its sides.
  /// Results are judged by it. It is far above rounding.
  double range(std::size_t column, double change = 0) const;
  /// Of the node that is furthest from a repelling side; infinite if there is no such side.
  double distance(std::size_t column) const { return distance_of(column, ranges_[column]); }

  /// Whether `weigh` may change anything.
  bool is_judged_by_node(std::size_t column) const;
  /// Enlarges the errors of a patch at those nodes that are much nearer to an unstable side than
  /// the rest of their column, both before and after a step.
  void weigh(std::size_t column, std::size_t size, const double* before, const double* after,
             double* errors) const;
  /// Follows a step's fall towards the repelling sides, and sets the depths that hold once it is
  /// recorded. Returns false if it has come so much nearer that this scale was not its own. `row`
  /// is that of the state `after`.
  bool follow_fall(const Block& before, const Block& after, const Statistics& row);

 private:
  /// Of the nodes that are followed and have come nearer to a side.
  struct Fall {
    bool is_too_far = false;
    double nearest = infinity;
  };

  Fall fall_of_nodes(std::size_t column, const double* before, const double* after) const;
  std::vector<double> feeding(double time, Block& u) const;
  bool is_at_rest(std::size_t column, double time, Block& u) const;
  double distance_of(std::size_t column, Interval range) const;
  double least_distance(std::size_t column) const;
  double depth(std::size_t column) const;
  double longest_blind_step(std::size_t column, double time) const;

  const System& system_;
  const PointwiseTerm& term_;
  const IntegratorSettings& settings_;
  std::vector<Interval> ranges_;
  std::vector<Interval> seen_;
  std::vector<double> sizes_;
  std::vector<double> variations_;
  /// For each column; infinite on a side that does not repel.
  std::vector<Interval> repelling_;
  /// The second holds once the step that was judged last is recorded.
  std::vector<double> depths_;
  std::vector<double> next_depths_;
  bool has_unstable_side_ = false;
  bool follows_change_ = false;
};

}  // namespace ifrk
