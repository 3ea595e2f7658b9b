#pragma once

#include "stepper/adams/remainders.h"
#include "stepper/adams/split_series.h"
#include "stepper/column_norms.h"
#include "stepper/linearisation.h"
#include "stepper/precision.h"

namespace ifrk {

/// The exponential Adams method, with variable step and order.
class AdamsStepper final : public Stepper {
 public:
  explicit AdamsStepper(const StepperContext& context);

  Trial plan(const Progress& progress, double target) override;
  Attempt attempt(const Trial& trial, Block& from, Block& to) override;
  StepOutcome within(const Trial& trial, Block& from, Moment known, Moment wanted) override;
  void accept(const Trial& trial, Block& from, Block& to, Progress& progress) override;
  StepperMemory memory() const override;
  void restore(Span<const double> numbers, ConstColumns columns) override;
  Exponentials* exponentials() override { return exponentials_ ? &*exponentials_ : nullptr; }
  std::string exponential_name() const override;

 private:
  /// An earlier state, and how long before the present one it was.
  struct Past {
    double age;
    Block u;
    Block f;
  };

  /// How to go on after an attempt.
  struct Advice {
    /// The earlier states to use.
    std::size_t terms = 0;
    double step = 0;
    /// What the error alone would allow.
    double accurate_step = 0;
  };

  void prepare(const Trial& trial, Block& u);
  NewtonBasis basis_for(double step) const;
  void find_remainders(const NewtonBasis& basis, const Block& u);
  double catching_up(const Trial& trial) const;
  ColumnNorms take_differences(const NewtonBasis& basis, const Trial& trial, double step, Block& u);
  bool sum_series(double step, const NewtonBasis& basis, std::size_t terms,
                  const ColumnNorms& sizes, Block& to, StepOutcome& outcome);
  ColumnNorms add_increment(double end, Span<const double> allowances, Block& from, Block& to,
                            StepOutcome& outcome);
  std::vector<double> error_ratios(const Trial& trial, const NewtonBasis& basis, std::size_t terms,
                                   Block& from, Block& to, StepOutcome& outcome);
  void damp(double time, std::size_t first, std::size_t size, double* error) const;
  Advice advise(double step, const NewtonBasis& basis, std::size_t terms,
                const std::vector<double>& ratios) const;
  /// Those of J that the attempt has in A, and whether its remainder is then quadratic.
  Span<const Coupling> couplings() const {
    return is_split_ ? split_->couplings() : linear_.couplings();
  }
  bool is_exact() const { return linear_.is_exact() && !is_split_; }
  Columns field(Block& block, std::size_t index) const {
    return {&block.columns()[index * width_], width_};
  }

  StepperContext context_;
  const System& system_;
  std::size_t width_;
  double first_step_;
  /// Only if an operator is a fractional power.
  std::optional<Exponentials> exponentials_;
  Linearisation linear_;
  Spectrum spectrum_;
  MovingValues moving_;
  PhiSeries series_;
  std::optional<SplitSeries> split_;
  bool is_split_ = false;
  Precision precision_;
  bool may_be_single_ = false;
  Keeper keeper_;

  /// f at the present state and at the new one, and L u.
  Block f_;
  Block next_f_;
  Block product_;
  /// The estimated errors of the last step and of the attempt.
  Block arrears_;
  Block next_arrears_;
  Block differences_;
  Block second_opinion_;
  /// One for each thread.
  std::vector<Block> scratches_;
  /// For each column those of u, and then those of f.
  std::vector<Remainders::History> histories_;
  std::vector<Remainders::Link> links_;
  std::vector<Remainders> remainders_;
  /// The error that each column may have.
  std::vector<double> allowed_;
  bool is_prepared_ = false;
  /// The step that `plan` would have liked, and what follows if the last attempt is accepted.
  double proposal_ = 0;
  Advice advice_;

  /// The newest first.
  std::vector<Past> past_;
  bool has_f_ = false;
  /// The earlier states that the next step should use.
  std::size_t terms_ = 0;
  /// Where the spectrum is unknown, the step up to which the series is thought to converge.
  double convergent_step_ = infinity;
};

}  // namespace ifrk
