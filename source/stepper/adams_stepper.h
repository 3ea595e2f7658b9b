#pragma once

#include "certificate/certify.h"
#include "stepper/linearisation.h"
#include "stepper/stepper.h"

namespace ifrk {

/// The exponential Adams method, with variable step and order; doc/time-stepping.md derives it.
/// With A = L + J, it integrates v' = F + A (v - u) + g exactly, where a polynomial through earlier
/// states stands for the remainder g. The polynomial's miss at the new state estimates the error.
class AdamsStepper final : public Stepper {
 public:
  /// `problem` is null without a certificate. All outlive it.
  AdamsStepper(const System& system, PointwiseTerm& term, Exponentials* exponentials,
               const ProblemCheck* problem, double tolerance, double first_step);

  double first_step() const override { return first_step_; }
  Attempt attempt(const Trial& trial, Block& from, Block& to) override;
  void save(std::vector<double>& memory, std::vector<const double*>& history) const override;
  void restore(Span<const double> memory, const Block& history) override;

 private:
  /// An earlier state, and how long before the present one it was.
  struct Past {
    double age;
    Block u;
    Block f;
  };

  /// The Newton basis on the states in use: w_j(s) = s^lowest (s - s_0) ... (s - s_{j-1}).
  struct Basis {
    std::vector<Past*> states;
    unsigned lowest = 1;
    /// One more than there are states.
    std::vector<std::vector<double>> polynomials;
    /// Row j gives the j-th divided difference from the remainders, times the step.
    std::vector<std::vector<double>> differences;
  };

  /// The largest sizes of some quantities in each column, over all ranks.
  class Norms;

  void prepare(const Trial& trial, Block& u);
  Basis basis_for(double step);
  Norms take_differences(const Basis& basis, double step, Block& u);
  double sum_series(const Trial& trial, const Basis& basis, std::size_t terms, const Norms& sizes,
                    Block& to, StepOutcome& outcome);
  void add_increment(const Trial& trial, Block& from, Block& to, StepOutcome& outcome);
  std::vector<double> error_ratios(const Trial& trial, const Basis& basis, std::size_t terms,
                                   Block& from, Block& to, StepOutcome& outcome);
  void remember(double step, Block& u);
  Columns field(Block& block, std::size_t index) const {
    return {&block.columns()[index * width_], width_};
  }

  const System& system_;
  PointwiseTerm& term_;
  Exponentials* exponentials_;
  std::size_t width_;
  Span<const Interval> bounds_;
  bool may_be_steep_;
  double tolerance_;
  double first_step_;
  Linearisation linear_;
  MovingValues moving_;
  PhiSeries series_;
  Keeper keeper_;

  /// f at the present state and at the new one, L u + f, and the divided differences.
  Block f_;
  Block next_f_;
  Block rate_;
  Block differences_;
  Block second_opinion_;
  /// One for each thread.
  std::vector<Block> scratches_;
  /// The error that each column may have.
  std::vector<double> allowed_;
  bool is_prepared_ = false;

  /// The newest first.
  std::vector<Past> past_;
  bool has_f_ = false;
  /// The earlier states that the next step should use.
  std::size_t terms_ = 0;
  /// Where the spectrum is unknown, the step up to which the series is thought to converge.
  double convergent_step_ = infinity;
};

}  // namespace ifrk
