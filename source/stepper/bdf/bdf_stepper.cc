// With the backward differences D_j of the last states, and gamma_j = 1 + 1/2 + ... + 1/j, the
// formula of order k solves
//
//   gamma_k (u+ - p) + sum_{j=1}^k gamma_j D_j = tau (L u+ + f(u+)),     p = sum_{j=0}^k D_j,
//
// and errs by about (u+ - p) / (k + 1). The step stays the same for as long as it can, so that one
// matrix serves many. See Shampine and Reichelt, "The MATLAB ODE suite", SIAM J. Sci. Comput. 18
// (1997). Where a capacity changes, u stands for its Content.
#include "stepper/bdf/bdf_stepper.h"

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "scheme/method/etd.h"
#include "system/content.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// A new step aims at this share of the allowed error. It stays for several steps, and a rejection
/// costs a matrix.
constexpr double aimed_ratio = 0.3;
/// A smaller gain is not worth a new matrix, and a larger one would magnify the differences'
/// errors.
constexpr double least_growth = 1.5;
constexpr double most_growth = 10;
/// After a rejection. A first step is a mere guess.
constexpr double least_shrinking = 0.8;
constexpr double most_shrinking = 0.2;
constexpr double most_shrinking_at_start = 0.01;
constexpr double after_failure = 0.25;
/// A first step, of order 1, as a share of the step that a high order has last managed.
constexpr double share_at_start = 0.03;

constexpr double useless_miss = 0.1;

/// To land without a new matrix, a step may be this much longer than was meant.
constexpr double stretch = 1.05;

/// An update is about twice the allowed error, so a solve to a hundredth leaves little of that.
constexpr Corrector::Effort smooth_effort{2, 6, 1e-2};
/// At a jump of f or of a material, each matrix settles a few more nodes.
constexpr Corrector::Effort steep_effort{10, 16, 3e-3};

/// The mesh's own error is of the size of the jerks of a melting front. At a tolerance of 1e-4, a
/// step may err by a fifth of one.
constexpr double share_of_jerk = 2000;

double harmonic(unsigned count) {
  double sum = 0;
  for (unsigned j = 1; j <= count; ++j) sum += 1.0 / j;
  return sum;
}

}  // namespace

BdfStepper::BdfStepper(const StepperContext& context, const NewtonSolver::Demand& demand)
    : context_(context),
      system_(context.system),
      corrector_(context, demand),
      keeper_(system_),
      moving_(system_),
      differences_(system_),
      anchor_(system_.make_block(system_.width())),
      miss_(system_.make_block(system_.width())) {
  const auto& [named, place] = context.settings.exponentials;
  if (named.size() == 1)
    context.warn(concat(place, ": bdf takes no exponential, so ", named[0].name, " is not used."));
}

Trial BdfStepper::plan(const Progress& progress, double target) {
  const IntegratorSettings& settings = context_.settings;
  const double time = progress.last.time;
  const double shortest_start = 100 * time_slack(0, time);
  proposal_ = progress.proposed_step;
  if (!(proposal_ > 0)) {
    const double fastest =
        context_.certificate.norm + 1 / error_horizon(context_.certificate, settings);
    proposal_ = std::max(std::sqrt(settings.tolerance) / fastest, shortest_start);
  } else if (order_ == 0 || (!is_starting_ && context_.guard.breaks_at(time))) {
    proposal_ = std::max(share_at_start * proposal_, shortest_start);
  }
  proposal_ = std::min(proposal_, settings.largest_step);
  // Near a target the steps divide the way evenly, and go on alike to the next of a regular series.
  constexpr double near = 8;
  const double way = target - time;
  const double count = std::ceil(way / std::min(stretch * proposal_, settings.largest_step) - 1e-9);
  double size = count <= near ? way / std::max(count, 1.0) : proposal_;
  // Near a blow-up a step is itself little more than rounding, and must still be able to shrink.
  const double slack = std::min(time_slack(size, time + size), 0.01 * size);
  if (!is_starting_ && std::abs(size - differences_.step()) <= slack) size = differences_.step();
  const double planned = count <= 1 ? target : time + size;
  const double end = context_.guard.limit(time, planned);
  Trial trial = trial_until(time, end, size, 1, context_.guard);
  if (end == planned) trial.size = size;
  return trial;
}

Attempt BdfStepper::attempt(const Trial& trial, Block& from, Block& to) {
  is_starting_ |= trial.starts_anew;
  if (is_starting_) {
    order_ = 1;
    equal_steps_ = 0;
    differences_.clear(trial.size);
  } else if (trial.size != differences_.step()) {
    equal_steps_ = 0;
    differences_.change_step(trial.size, order_);
  }
  StepOutcome outcome;
  if (!correct(trial, from, to, outcome)) {
    // Only order 1 is sure to keep the bounds.
    const bool has_left = outcome.failure == StepOutcome::Failure::bound_lost;
    const unsigned order = has_left ? std::max(order_ - 1, 1U) : order_;
    return again({order, after_failure * trial.size}, outcome);
  }
  const Ratios ratios = is_starting_
                            ? Ratios{infinity, judge_start(trial, from, to, outcome), infinity}
                            : judge(trial, from, to, outcome);
  advice_ = advise(ratios);
  // Differences that miss by the whole variation are no guide, however short the step.
  is_starting_ |= ratios[1] * context_.settings.tolerance > useless_miss && ratios[1] > 1;
  if (!(ratios[1] <= 1)) return again(advice_, outcome);
  return {true, advice_.step, {outcome}, trial.size, corrector_.stiffness()};
}

Attempt BdfStepper::again(Advice advice, const StepOutcome& outcome) {
  order_ = advice.order;
  return Attempt::again(advice.step, outcome);
}

/// Leaves u+ - p in miss_.
bool BdfStepper::correct(const Trial& trial, Block& from, Block& to, StepOutcome& outcome) {
  const double leading = harmonic(order_);
  std::vector<double> factors;
  for (unsigned j = 1; j <= order_; ++j) factors.push_back(1 - harmonic(j) / leading);
  const Block& start = contents_of(system_, from, contents_);
  differences_.combine(start, factors, anchor_);
  differences_.combine(start, Differences::polynomial_at(1, order_), miss_);
  copy_field(system_, miss_.columns(), to.columns());
  turn_into_state(system_, to, from, context_.bounds());
  const Corrector::Equation equation{trial.window.upper, leading / trial.size, anchor_, from};
  if (!corrector_.solve(equation, corrector_.is_rough() ? steep_effort : smooth_effort, to,
                        outcome))
    return false;
  const Block& end = contents_of(system_, to, contents_);
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    for (std::size_t c = 0; c < system_.width(); ++c)
      simd::subtract(size, end[c] + first, miss_[c] + first, miss_[c] + first);
  });
  return true;
}

/// Without earlier states, tau (Lu + f) stands for D_1. That magnifies any error in the stiff
/// modes, so its miss is smoothed. D_1 becomes what goes with that miss.
double BdfStepper::judge_start(const Trial& trial, Block& from, Block& to, StepOutcome& outcome) {
  const std::size_t rows = system_.rows();
  corrector_.rate(trial.window.lower, from, anchor_, outcome);
  for (std::size_t c = 0; c < system_.width(); ++c) {
    std::copy_n(miss_[c], rows, differences_(1, c));
    simd::combine(rows, std::array{1.0, -trial.size}, std::array{miss_[c], anchor_[c]}, miss_[c]);
  }
  corrector_.smooth(miss_, outcome);
  for (std::size_t c = 0; c < system_.width(); ++c)
    simd::subtract(rows, differences_(1, c), miss_[c], differences_(1, c));
  return error_ratios(miss_, from, to, corrector_.allowed())[1];
}

/// At each jerk of a front, what one node misses is what its neighbour gains, and diffusion evens
/// that out within the step. So there the miss is smoothed, as at the start.
BdfStepper::Ratios BdfStepper::judge(const Trial& trial, Block& from, Block& to,
                                     StepOutcome& outcome) {
  std::vector<double> allowed = corrector_.jerks(trial.window.upper, to);
  if (*std::max_element(allowed.begin(), allowed.end()) == 0)
    return error_ratios(miss_, from, to, corrector_.allowed());
  const double share = std::min(1.0, share_of_jerk * context_.settings.tolerance);
  for (std::size_t c = 0; c < allowed.size(); ++c)
    allowed[c] = std::max(share * allowed[c], corrector_.allowed()[c]);
  Ratios ratios = error_ratios(miss_, from, to, allowed);
  copy_field(system_, miss_.columns(), anchor_.columns());
  corrector_.smooth(anchor_, outcome);
  const double damping = error_ratios(anchor_, from, to, allowed)[1] / ratios[1];
  for (double& ratio : ratios) ratio *= damping > 0 && damping < 1 ? damping : 1;
  return ratios;
}

/// The error of order j is the new D_{j+1} / (j + 1).
BdfStepper::Ratios BdfStepper::error_ratios(Block& miss, Block& from, Block& to,
                                            Span<const double> allowed) {
  const bool may_rise = order_ < BdfScheme::highest_order && equal_steps_ >= order_;
  ColumnNorms norms(system_, 3);
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    for (std::size_t c = 0; c < system_.width(); ++c) {
      const auto add = [&](std::size_t which, double factor, unsigned j) {
        double error[patch_size];
        simd::combine(size, std::array{1.0, factor},
                      std::array{miss[c] + first, differences_(j, c) + first}, error);
        corrector_.weigh(c, first, size, from, to, error);
        norms.add(task, which, c, size, error);
      };
      add(0, 1, order_);
      add(1, 0, order_);
      if (may_rise) add(2, -1, order_ + 1);
    }
  });
  norms.finish();
  const auto ratio = [&](unsigned which) {
    return norms.relative(which, allowed) / (order_ + which);
  };
  return {order_ > 1 ? ratio(0) : infinity, ratio(1), may_rise ? ratio(2) : infinity};
}

/// The order that allows the longest step. After a rejection it does not rise.
BdfStepper::Advice BdfStepper::advise(const Ratios& ratios) const {
  const double step = differences_.step();
  const bool is_good = ratios[1] <= 1;
  if (is_good && equal_steps_ < order_) return {order_, step};
  unsigned order = order_;
  double factor = 0;
  for (unsigned which = 0; which < (is_good ? 3 : 2); ++which) {
    const double own = std::pow(aimed_ratio / ratios[which], 1.0 / (order_ + which));
    if (!(own > factor)) continue;
    factor = own;
    order = order_ + which - 1;
  }
  if (!is_good) {
    const double least = is_starting_ ? most_shrinking_at_start : most_shrinking;
    return {order, step * std::clamp(factor, least, least_shrinking)};
  }
  if (factor >= least_growth) return {order, step * std::min(factor, most_growth)};
  // Another order costs a matrix too, so it must gain as much on the present one.
  const double present = std::pow(aimed_ratio / ratios[1], 1.0 / (order_ + 1));
  if (factor >= std::sqrt(least_growth) * present) return {order, step * factor};
  return {order_, step};
}

StepOutcome BdfStepper::within(const Trial& trial, Block& from, Moment /*known*/, Moment wanted) {
  // The polynomial through the new state is the old one, plus the miss times one that is zero at
  // all earlier states but the oldest.
  const double s = (wanted.time - trial.time) / trial.size;
  const std::vector<double> factors = Differences::polynomial_at(s, order_);
  Block& out = *wanted.state;
  differences_.combine(contents_of(system_, from, contents_), factors, out);
  for (std::size_t c = 0; c < system_.width(); ++c)
    simd::combine(system_.rows(), std::array{1.0, factors.back()}, std::array{out[c], miss_[c]},
                  out[c]);
  turn_into_state(system_, out, from, context_.bounds());
  const std::vector<double> any_excess(system_.width(), infinity);
  keeper_.begin_pass();
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    const Components state(out.columns(), first);
    moving_.impose(first, size, std::clamp(wanted.time, trial.window.lower, trial.window.upper),
                   state);
    keeper_.keep(task, first, size, state, context_.bounds(), any_excess);
  });
  StepOutcome outcome;
  keeper_.end_pass(outcome);
  return outcome;
}

void BdfStepper::accept(const Trial& trial, Block& /*from*/, Block& /*to*/, Progress& progress) {
  differences_.add(miss_, order_);
  equal_steps_ = advice_.order == order_ ? equal_steps_ + 1 : 0;
  order_ = advice_.order;
  is_starting_ = false;
  // A step that was cut short to land says little about the one that was meant.
  const double meant = std::min(proposal_, most_growth * trial.size);
  progress.proposed_step =
      advice_.step >= trial.size ? std::max(advice_.step, meant) : advice_.step;
}

StepperMemory BdfStepper::memory() const {
  StepperMemory memory{{static_cast<double>(order_), static_cast<double>(equal_steps_),
                        is_starting_ ? 0 : differences_.step()},
                       {}};
  if (!is_starting_) differences_.save(order_, memory);
  corrector_.save(memory);
  return memory;
}

void BdfStepper::restore(Span<const double> numbers, ConstColumns columns) {
  constexpr std::size_t own = 3;
  const bool has_numbers = numbers.size() == own + corrector_.saved_numbers() && numbers[0] >= 0 &&
                           numbers[0] <= BdfScheme::highest_order;
  const double step = has_numbers ? numbers[2] : 0;
  const auto order = static_cast<unsigned>(has_numbers ? numbers[0] : 0);
  const std::size_t fields = step > 0 ? order + 2 : 1;
  const bool fits = has_numbers && columns.size() == fields * system_.width();
  order_ = fits ? order : 0;
  equal_steps_ = fits ? static_cast<unsigned>(numbers[1]) : 0;
  is_starting_ = !(fits && step > 0);
  differences_.restore(is_starting_ ? 0 : step, order_, columns);
  corrector_.restore(fits ? numbers : Span<const double>(), columns);
}

}  // namespace ifrk
