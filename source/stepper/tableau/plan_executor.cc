#include "stepper/tableau/plan_executor.h"

#include <cmath>

#include "algebra/vector_operations.h"

namespace ifrk {

using Kind = StepPlan::Operation::Kind;
using Home = StoragePlan::Home;

PlanExecutor::PlanExecutor(const System& system, PointwiseTerm& term, Exponentials& exponentials,
                           const StepPlan& plan)
    : system_(system),
      term_(term),
      moving_(system),
      exponentials_(exponentials),
      plan_(plan),
      storage_(plan_),
      width_(system.width()),
      fields_(system.make_block(storage_.fields * width_)),
      keeper_(system),
      estimates_(plan_.values),
      allowances_(plan_.values * width_),
      is_rate_(plan_.values),
      units_(width_) {
  for (const StepPlan::Phase& phase : plan_.phases) {
    for (const Operation& operation : phase.operations)
      is_rate_[operation.result] = operation.kind == Kind::reaction;
    for (const StepPlan::Carry& carry : phase.carries) {
      for (std::size_t i = 0; i < carry.from.size(); ++i)
        is_rate_[carry.to[i]] = is_rate_[carry.from[i]];
    }
  }
  for (std::size_t c = 0; c < width_; ++c) defect_ = std::max(defect_, system.op(c).facts().defect);
}

StepOutcome PlanExecutor::step(double time, double size, Interval window, Block& from, Block& to,
                               const Promise& promise) {
  while (scratches_.size() < thread_count())
    scratches_.emplace_back(patch_size, storage_.scratches * width_);
  time_ = time;
  size_ = size;
  window_ = window;
  from_ = from.columns();
  to_ = to.columns();
  promise_ = promise;
  inherited_error_ = 0;
  outcome_ = {};
  estimates_[0] = {1};
  has_open_side_ = false;
  for (std::size_t c = 0; c < promise.bounds.size(); ++c) {
    units_[c] = promise.sizes[c];
    for (const double side : {promise.bounds[c].lower, promise.bounds[c].upper}) {
      has_open_side_ |= std::isinf(side);
      if (std::isfinite(side)) units_[c] = std::max(units_[c], std::abs(side));
    }
  }
  for (const StepPlan::Phase& phase : plan_.phases) {
    if (!phase.operations.empty()) run_pass(phase.operations);
    if (outcome_.failed()) break;
    for (const StepPlan::Carry& carry : phase.carries) run_carry(carry);
  }
  if (!outcome_.failed() && !promise.bounds.empty()) term_.remove_drift(from_, to_);
  return outcome_;
}

Columns PlanExecutor::whole(StepPlan::Value value) {
  const Home& home = storage_.homes[value];
  if (home.kind == Home::Kind::input) return from_;
  if (home.kind == Home::Kind::output) return to_;
  Block& block = home.kind == Home::Kind::field ? fields_ : scratches_[thread_index()];
  return {block.columns().data() + home.index * width_, width_};
}

Components PlanExecutor::at(StepPlan::Value value, std::size_t first) {
  return {whole(value), storage_.homes[value].kind == Home::Kind::scratch ? 0 : first};
}

double PlanExecutor::factor_of(const StepPlan::Summand& summand) const {
  return summand.times_step ? summand.factor * size_ : summand.factor;
}

/// A value of f reaches the state only times the step.
double PlanExecutor::scale_of(StepPlan::Value value) const {
  return is_rate_[value] ? 1 / size_ : 1;
}

void PlanExecutor::run_carry(const StepPlan::Carry& carry) {
  scales_.clear();
  sources_.clear();
  targets_.clear();
  for (std::size_t i = 0; i < carry.from.size(); ++i) {
    scales_.push_back(scale_of(carry.from[i]));
    for (double* column : whole(carry.from[i])) sources_.push_back(column);
    for (double* column : whole(carry.to[i])) targets_.push_back(column);
  }
  const ActionReport report = exponentials_.apply({carry.fraction * size_, carry.phi, carry.shift},
                                                  sources_, targets_, scales_, outcome_.work);
  // Under the certificate no action enlarges a field or its error, beyond the rows' rounding.
  const double error = report.error + 2 * size_ * defect_;
  for (std::size_t i = 0; i < carry.from.size(); ++i) {
    const Estimate& source = estimates_[carry.from[i]];
    const double size =
        exponentials_.may_take_increments() ? std::max(source.size, scales_[i]) : source.size;
    estimates_[carry.to[i]] = {source.size, source.error + error * size};
  }
}

/// The proof makes a stage a convex combination of Euler steps from earlier stages, if those obey
/// their own equations. So it can be outside by its own error plus the worst departure of an
/// earlier stage, which is that one's error plus its trim.
void PlanExecutor::estimate(const Operation& operation) {
  Estimate& result = estimates_[operation.result] = {};
  if (operation.kind == Kind::reaction) {
    // u + omega_plus f(u) is inside.
    result.size = std::max(2 / promise_.omega_plus, has_open_side_ ? 1 / size_ : 0);
    return;
  }
  for (const StepPlan::Summand& summand : operation.summands) {
    result.size += std::abs(factor_of(summand)) * estimates_[summand.value].size;
    result.error += std::abs(factor_of(summand)) * estimates_[summand.value].error;
  }
  result.error += 8 * std::numeric_limits<double>::epsilon() * result.size;
  if (operation.kind != Kind::stage) return;
  const double allowance = result.error + inherited_error_;
  for (std::size_t c = 0; c < width_; ++c)
    allowances(operation.result)[c] = promise_.trims_freely[c] ? infinity : allowance * units_[c];
  inherited_error_ = result.error + allowance;
  result = {1};
}

void PlanExecutor::run_pass(const std::vector<Operation>& operations) {
  if (!promise_.bounds.empty()) {
    for (const Operation& operation : operations) estimate(operation);
  }
  if (operations[0].kind == Kind::reaction)
    term_.prepare(time_at(operations[0].abscissa), whole(operations[0].summands[0].value));
  keeper_.begin_pass();
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    for (const Operation& operation : operations) {
      if (keeper_.has_failed(task)) return;
      const Components result = at(operation.result, first);
      if (operation.kind == Kind::reaction) {
        term_.evaluate(first, size, time_at(operation.abscissa),
                       at(operation.summands[0].value, first), result);
        set_fixed_rows(operation, first, size);
        keeper_.inspect(task, first, size, result, size_);
      } else {
        add_up(operation, first, size);
        if (operation.kind != Kind::stage) continue;
        set_fixed_rows(operation, first, size);
        keeper_.keep(task, first, size, result, promise_.bounds, allowances(operation.result));
      }
    }
  });
  keeper_.end_pass(outcome_);
  if (has_open_side_) keeper_.raise_to_magnitudes(units_);
}

void PlanExecutor::add_up(const Operation& operation, std::size_t first, std::size_t size) {
  const std::size_t count = operation.summands.size();
  std::array<double, limits::stages + 1> factors;
  std::array<const double*, limits::stages + 1> terms;
  const Components result = at(operation.result, first);
  for (std::size_t c = 0; c < width_; ++c) {
    for (std::size_t k = 0; k < count; ++k) {
      factors[k] = factor_of(operation.summands[k]);
      terms[k] = at(operation.summands[k].value, first)[c];
    }
    simd::combine(size, {factors.data(), count}, {terms.data(), count}, result[c]);
  }
}

/// At a fixed node f is the value's mean rate, and a stage is the fixed value itself rather than an
/// action's copy.
void PlanExecutor::set_fixed_rows(const Operation& operation, std::size_t first, std::size_t size) {
  const Components result = at(operation.result, first);
  for (std::size_t c = 0; c < width_; ++c) {
    for (const Index row : rows_within(system_.op(c).fixed_rows(), first, size))
      result[c][row - first] = operation.kind == Kind::stage ? from_[c][row] : 0;
  }
  operation.kind == Kind::stage
      ? moving_.impose(first, size, time_at(operation.abscissa), result)
      : moving_.mean_rate(first, size, {time_at(0), time_at(1)}, size_, result);
}

}  // namespace ifrk
