#pragma once

#include "simulation/problem.h"
#include "system/moving_values.h"

namespace ifrk::zoo {

/// A problem on one rank, which outlives this, as y' = F(t, y) for any solver. y holds one column
/// after the other, in storage order. It stands still at fixed nodes, where F takes the values of
/// the time in its place.
class Ode {
 public:
  struct Entry {
    std::size_t row;
    std::size_t column;
  };

  explicit Ode(const Problem& problem);

  std::size_t rows() const { return system_.rows(); }
  std::size_t width() const { return system_.width(); }
  const std::vector<double>& initial() const { return initial_; }
  bool depends_on_time() const {
    return term_.depends_on_time() || !moving_.empty() || !system_.laws.empty();
  }

  /// The columns that y stands for. They last until the next call of any member.
  const Block& state(double time, const double* y);
  Field field(double time, const double* y);

  void rate(double time, const double* y, double* out);

  /// The places in dF/dy that may be other than zero. One may come twice: its values then add up.
  const std::vector<Entry>& pattern() const { return pattern_; }
  /// A value for each of them. It leaves out how the materials change with the state.
  std::vector<double> jacobian(double time, const double* y);

 private:
  void add_operator(std::size_t column);
  /// Of all rows, by the formulas as they were typed.
  std::vector<double> values_of(const Part& law, double time);
  /// Gives matrix_ the entries of the columns whose fluxes change, at the present state.
  void freeze_edges(double time);
  std::vector<double> capacities(double time);
  void evaluate_term(double time, Block& f);
  Block slopes(double time);
  Block slopes_by_differences(double time);

  const System& system_;
  PointwiseTerm term_;
  MovingValues moving_;
  std::vector<double> initial_;
  std::vector<bool> is_fixed_;
  /// The operators of all columns, and the sums of their rows, which are zero if that is so but for
  /// rounding.
  SparseRows matrix_;
  std::map<const Part*, PointwiseTerm> laws_;
  std::vector<double> row_sums_;
  std::vector<Entry> pattern_;
  Block u_;
  Block f_;
};

}  // namespace ifrk::zoo
