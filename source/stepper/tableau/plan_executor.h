#pragma once

#include "algebra/patches.h"
#include "stepper/exponentials.h"
#include "stepper/keeper.h"
#include "stepper/tableau/storage_plan.h"
#include "system/moving_values.h"

namespace ifrk {

/// What a step is proved to keep.
struct Promise {
  /// For each column; empty without a certificate.
  Span<const Interval> bounds;
  double omega_plus = 0;
  /// The largest size of each column at the step's start.
  Span<const double> sizes;
  /// For each column, whether only the problem is proved to keep them, so that any excess is
  /// trimmed.
  std::vector<bool> trims_freely;
};

/// Runs a StepPlan. All the work between two actions is one pass over the nodes.
class PlanExecutor {
 public:
  /// All outlive it.
  PlanExecutor(const System& system, PointwiseTerm& term, Exponentials& exponentials,
               const StepPlan& plan);

  /// Steps `from` to `to`. A stage may leave the promised bounds by what the actions' errors and
  /// rounding explain, and is then trimmed. f is taken at the nearest time in `window`.
  StepOutcome step(double time, double size, Interval window, Block& from, Block& to,
                   const Promise& promise);

 private:
  using Operation = StepPlan::Operation;

  /// Bounds on a field's maximum norm, and on its error, in the unit of each column.
  struct Estimate {
    double size = 0;
    double error = 0;
  };

  void run_pass(const std::vector<Operation>& operations);
  double scale_of(StepPlan::Value value) const;
  void run_carry(const StepPlan::Carry& carry);
  void estimate(const Operation& operation);

  Columns whole(StepPlan::Value value);
  Components at(StepPlan::Value value, std::size_t first);
  double factor_of(const StepPlan::Summand& summand) const;
  double time_at(double abscissa) const {
    return std::clamp(time_ + abscissa * size_, window_.lower, window_.upper);
  }
  void add_up(const Operation& operation, std::size_t first, std::size_t size);
  void set_fixed_rows(const Operation& operation, std::size_t first, std::size_t size);
  Span<double> allowances(StepPlan::Value value) { return {&allowances_[value * width_], width_}; }

  const System& system_;
  PointwiseTerm& term_;
  MovingValues moving_;
  Exponentials& exponentials_;
  const StepPlan& plan_;
  StoragePlan storage_;
  std::size_t width_;
  double defect_ = 0;
  Block fields_;
  /// One for each thread.
  std::vector<Block> scratches_;
  Keeper keeper_;
  std::vector<Estimate> estimates_;
  std::vector<double> allowances_;
  /// For each value, whether it is one of f, perhaps carried on.
  std::vector<bool> is_rate_;
  std::vector<double> scales_;
  std::vector<double*> sources_;
  std::vector<double*> targets_;

  // The step under way.
  double time_ = 0;
  double size_ = 0;
  Interval window_;
  Columns from_;
  Columns to_;
  Promise promise_;
  /// The size of each column's bounds. Where they are open, the largest stage or step * f so far.
  std::vector<double> units_;
  bool has_open_side_ = false;
  double inherited_error_ = 0;
  StepOutcome outcome_;
};

}  // namespace ifrk
