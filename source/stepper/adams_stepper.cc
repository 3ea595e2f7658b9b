#include "stepper/adams_stepper.h"

#include <numeric>

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "formula/intervals.h"
#include "scheme/method/etd.h"

namespace ifrk {

namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr std::size_t most_states = AdamsScheme::highest_order - 1;

double value_at_one(const std::vector<double>& polynomial) {
  return std::accumulate(polynomial.begin(), polynomial.end(), 0.0);
}

double integral(const std::vector<double>& polynomial) {
  double sum = 0;
  for (std::size_t n = 0; n < polynomial.size(); ++n)
    sum += polynomial[n] / static_cast<double>(n + 1);
  return sum;
}

}  // namespace

class AdamsStepper::Norms {
 public:
  Norms(const System& system, std::size_t count)
      : system_(system),
        stride_(count * system.width()),
        values_(stride_ * std::max<std::size_t>(range_count(system.rows(), task_size), 1)) {}

  void add(std::size_t task, std::size_t quantity, std::size_t column, std::size_t size,
           const double* values) {
    double& largest = values_[task * stride_ + quantity * system_.width() + column];
    largest = std::max(largest, magnitude(simd::range(size, values)));
  }

  void finish() {
    for (std::size_t k = stride_; k < values_.size(); ++k)
      values_[k % stride_] = std::max(values_[k % stride_], values_[k]);
    system_.ranks().max_each({values_.data(), stride_});
  }

  double operator()(std::size_t quantity, std::size_t column) const {
    return values_[quantity * system_.width() + column];
  }

  /// The largest over the columns, each in its own unit.
  double relative(std::size_t quantity, Span<const double> units) const {
    double largest = 0;
    for (std::size_t c = 0; c < units.size(); ++c)
      largest = std::max(largest, (*this)(quantity, c) / units[c]);
    return largest;
  }

 private:
  const System& system_;
  std::size_t stride_;
  std::vector<double> values_;
};

AdamsStepper::AdamsStepper(const System& system, PointwiseTerm& term, Exponentials* exponentials,
                           const ProblemCheck* problem, double tolerance, double first_step)
    : system_(system),
      term_(term),
      exponentials_(exponentials),
      width_(system.width()),
      bounds_(problem != nullptr ? Span<const Interval>(problem->box) : Span<const Interval>()),
      may_be_steep_(problem == nullptr || problem->may_be_steep),
      tolerance_(tolerance),
      first_step_(first_step),
      linear_(system, term, bounds_, may_be_steep_),
      moving_(system),
      // What the series drops ahead of a front would grow, where that invades an unstable state.
      series_(system, exponentials,
              problem != nullptr && problem->unstable_bound ? 1e-4 * tolerance : 1e-2),
      keeper_(system),
      f_(system.make_block(width_)),
      next_f_(system.make_block(width_)),
      rate_(system.make_block(width_)),
      differences_(system.make_block((most_states + 1) * width_)),
      allowed_(width_) {}

/// f, J and L u + f at the step's start. They serve all attempts from there.
void AdamsStepper::prepare(const Trial& trial, Block& u) {
  while (scratches_.size() < thread_count())
    scratches_.emplace_back(patch_size, (most_states + 1) * width_);
  term_.prepare(trial.window.lower, u.columns());
  if (is_prepared_) return;
  if (trial.starts_anew) past_.clear(), terms_ = 0;
  if (trial.starts_anew || !has_f_) {
    for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
      linear_.evaluate(first, size, trial.window.lower, Components(u.columns(), first),
                       Components(f_.columns(), first));
    });
  }
  std::vector<double> increments;
  for (std::size_t c = 0; c < width_; ++c) {
    // A slope that holds over less than the tolerance would only make the series long.
    const double variation = std::isfinite(trial.variations[c]) ? trial.variations[c] : 0;
    const double increment =
        std::max(1e-8 * trial.sizes[c], may_be_steep_ ? 0.1 * tolerance_ * variation : 0);
    increments.push_back(increment > 1e-100 ? increment : 1e-8);
  }
  linear_.update(trial.window.lower, u.columns(), f_.columns(), increments);
  multiply(system_, exponentials_, u.columns(), rate_.columns());
  has_f_ = is_prepared_ = true;
}

AdamsStepper::Basis AdamsStepper::basis_for(double step) {
  Basis basis;
  basis.lowest = linear_.is_exact() ? 2 : 1;
  basis.polynomials.emplace_back(basis.lowest + 1).back() = 1;
  std::vector<double> places;
  for (Past& past : past_) {
    const double s = -past.age / step;
    if (places.size() == std::min<std::size_t>(terms_ + 1, most_states + 1 - basis.lowest)) break;
    // States that are close, as after a short step to land, would magnify rounding.
    if ((places.empty() ? 0 : places.back()) - s < 0.03) continue;
    basis.states.push_back(&past);
    places.push_back(s);
    std::vector<double> next = basis.polynomials.back();
    next.insert(next.begin(), 0);
    for (std::size_t n = 0; n + 1 < next.size(); ++n) next[n] -= s * next[n + 1];
    basis.polynomials.push_back(std::move(next));
    std::vector<double>& row = basis.differences.emplace_back();
    for (const double own : places) {
      double divisor = std::pow(own, basis.lowest);
      for (const double other : places) divisor *= other == own ? 1 : own - other;
      row.push_back(step / divisor);
    }
  }
  return basis;
}

/// The inputs of the series: field 0 of differences_ is tau F, and field j + 1 goes with w_j.
AdamsStepper::Norms AdamsStepper::take_differences(const Basis& basis, double step, Block& u) {
  Norms sizes(system_, basis.states.size() + 1);
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    Block& scratch = scratches_[thread_index()];
    for (std::size_t j = 0; j < basis.states.size(); ++j) {
      linear_.remainder(first, size, u.columns(), f_.columns(), basis.states[j]->u.columns(),
                        basis.states[j]->f.columns(), field(scratch, most_states),
                        field(scratch, j));
    }
    for (std::size_t c = 0; c < width_; ++c) {
      simd::combine(size, std::array{step, step}, std::array{rate_[c] + first, f_[c] + first},
                    differences_[c] + first);
      sizes.add(task, 0, c, size, differences_[c] + first);
      std::array<const double*, most_states> remainders{};
      for (std::size_t j = 0; j < basis.states.size(); ++j) {
        remainders[j] = field(scratch, j)[c];
        double* const difference = field(differences_, j + 1)[c] + first;
        simd::combine(size, basis.differences[j], {remainders.data(), j + 1}, difference);
        sizes.add(task, j + 1, c, size, difference);
      }
    }
  });
  sizes.finish();
  return sizes;
}

/// Leaves the increment in `to`. Returns what the series may have erred by, beyond what it was let
/// to.
double AdamsStepper::sum_series(const Trial& trial, const Basis& basis, std::size_t terms,
                                const Norms& sizes, Block& to, StepOutcome& outcome) {
  const PhiSeries::Spectrum& spectrum = linear_.spectrum();
  const double stiffness = 1 + trial.size * series_.radius(spectrum);
  for (std::size_t c = 0; c < width_; ++c)
    allowed_[c] = tolerance_ * std::max(trial.variations[c], sizes(0, c) / stiffness / 2) +
                  200 * epsilon * trial.sizes[c] + 1e-280;
  std::vector<PhiSeries::Input> inputs;
  for (std::size_t j = 0; j <= terms; ++j)
    inputs.push_back({j == 0 ? std::vector{1.0} : basis.polynomials[j - 1], field(differences_, j),
                      sizes.relative(j, allowed_)});
  outcome.matvecs +=
      series_.apply(trial.size, spectrum, linear_.couplings(), inputs, false, to.columns());
  const double rounding = 4 * epsilon * inputs[0].size;
  if (series_.is_reliable(trial.size, spectrum)) return rounding;

  if (second_opinion_.width() == 0) second_opinion_ = system_.make_block(width_);
  outcome.matvecs += series_.apply(trial.size, spectrum, linear_.couplings(), inputs, true,
                                   second_opinion_.columns());
  Norms gaps(system_, 1);
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    for (std::size_t c = 0; c < width_; ++c) {
      simd::combine(size, std::array{1.0, -1.0},
                    std::array{to[c] + first, second_opinion_[c] + first}, to[c] + first);
      gaps.add(task, 0, c, size, to[c] + first);
    }
  });
  gaps.finish();
  std::swap(to, second_opinion_);
  return std::max(rounding, gaps.relative(0, allowed_) / 4);
}

void AdamsStepper::add_increment(const Trial& trial, Block& from, Block& to, StepOutcome& outcome) {
  keeper_.begin_pass();
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    const Components state(to.columns(), first);
    for (std::size_t c = 0; c < width_; ++c)
      simd::combine(size, std::array{1.0, 1.0}, std::array{from[c] + first, state[c]}, state[c]);
    moving_.impose(first, size, trial.window.upper, state);
    if (!keeper_.has_failed(task)) keeper_.keep(task, first, size, state, bounds_, allowed_);
  });
  keeper_.end_pass(outcome);
  if (outcome.failed()) return;
  term_.remove_drift(from.columns(), to.columns());
  term_.prepare(trial.window.upper, to.columns());
}

/// For the step with each number of earlier states, from none up; infinite where it was not asked.
std::vector<double> AdamsStepper::error_ratios(const Trial& trial, const Basis& basis,
                                               std::size_t terms, Block& from, Block& to,
                                               StepOutcome& outcome) {
  const std::size_t known = basis.states.size();
  const std::size_t fewest = terms > 0 ? terms - 1 : 0;
  std::vector<double> factors{trial.size};
  for (std::size_t j = 0; j < known; ++j) factors.push_back(-value_at_one(basis.polynomials[j]));
  Norms misses(system_, known + 2);
  keeper_.begin_pass();
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    const Components values(next_f_.columns(), first);
    linear_.evaluate(first, size, trial.window.upper, Components(to.columns(), first), values);
    keeper_.inspect(task, first, size, values);
    Block& scratch = scratches_[thread_index()];
    linear_.remainder(first, size, from.columns(), f_.columns(), to.columns(), next_f_.columns(),
                      field(scratch, 1), field(scratch, 0));
    for (std::size_t c = 0; c < width_; ++c) {
      double* const miss = field(scratch, 1)[c];
      misses.add(task, known + 1, c, size, miss);
      std::array<const double*, most_states + 1> columns{scratch[c]};
      for (std::size_t j = 0; j < known; ++j)
        columns[j + 1] = field(differences_, j + 1)[c] + first;
      for (std::size_t k = fewest; k <= known; ++k) {
        simd::combine(size, {factors.data(), k + 1}, {columns.data(), k + 1}, miss);
        // Where f is stiff, it damps the error as the step goes.
        if (width_ == 1 && !linear_.couplings().empty() &&
            trial.size * linear_.spectrum().diagonal.lower < -4) {
          const double* const slopes = linear_.couplings()[0].values + first;
          const double time =
              trial.size * integral(basis.polynomials[k]) / value_at_one(basis.polynomials[k]);
          for (std::size_t i = 0; i < size; ++i) miss[i] /= std::max(1.0, 0.5 - time * slopes[i]);
        }
        misses.add(task, k, c, size, miss);
      }
    }
  });
  keeper_.end_pass(outcome);
  misses.finish();
  for (std::size_t c = 0; c < width_; ++c)
    allowed_[c] = std::max(allowed_[c], tolerance_ * misses(known + 1, c) / 2);
  std::vector<double> ratios(known + 1, infinity);
  for (std::size_t k = fewest; k <= known; ++k)
    ratios[k] = misses.relative(k, allowed_) * integral(basis.polynomials[k]) /
                value_at_one(basis.polynomials[k]);
  return ratios;
}

Attempt AdamsStepper::attempt(const Trial& trial, Block& from, Block& to) {
  Attempt attempt;
  StepOutcome& outcome = attempt.outcomes[0];
  outcome.matvecs = is_prepared_ ? 0 : width_;
  prepare(trial, from);
  const double longest = series_.longest_step(linear_.spectrum());
  attempt.next_step = std::min(0.3 * trial.size, 0.8 * longest);
  if (trial.size > longest) return attempt.next_step = 0.8 * longest, attempt;

  const Basis basis = basis_for(trial.size);
  const std::size_t terms = std::min(terms_, basis.states.size());
  const Norms sizes = take_differences(basis, trial.size, from);
  for (std::size_t c = 0; c < width_; ++c) {
    if (sizes(0, c) == infinity) return outcome.failure = StepOutcome::Failure::not_finite, attempt;
  }
  if (!(sum_series(trial, basis, terms, sizes, to, outcome) <= 1))
    return convergent_step_ = attempt.next_step = 0.6 * trial.size, attempt;
  add_increment(trial, from, to, outcome);
  if (outcome.failed()) return attempt;
  const std::vector<double> ratios = error_ratios(trial, basis, terms, from, to, outcome);
  if (outcome.failed()) return attempt;

  attempt.error_ratio = ratios[terms];
  const bool is_taken = attempt.error_ratio <= 1;
  double factor = 0;
  for (std::size_t k = 0; k < (is_taken ? ratios.size() : terms + 1); ++k) {
    const double own =
        0.85 * std::pow(ratios[k] + 1e-30, -1.0 / static_cast<double>(k + basis.lowest + 1));
    if (own > factor) factor = own, terms_ = k;
  }
  // While the history is short, each step adds an order.
  if (is_taken && terms_ == past_.size()) ++terms_;
  factor = std::clamp(factor, past_.empty() ? 0.01 : 0.2,
                      !is_taken              ? 0.85
                      : ratios[terms] < 1e-6 ? 10
                                             : 2.5);
  attempt.next_step = std::min({factor * trial.size, 0.8 * longest, convergent_step_});
  if (is_taken) remember(trial.size, from);
  return attempt;
}

void AdamsStepper::remember(double step, Block& u) {
  const std::size_t kept = most_states - (linear_.is_exact() ? 1 : 0);
  if (past_.size() < kept)
    past_.push_back({0, system_.make_block(width_), system_.make_block(width_)});
  std::rotate(past_.begin(), past_.end() - 1, past_.end());
  past_[0].age = 0;
  for (Past& past : past_) past.age += step;
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    for (std::size_t c = 0; c < width_; ++c) std::copy_n(u[c] + first, size, past_[0].u[c] + first);
  });
  std::swap(past_[0].f, f_);
  std::swap(f_, next_f_);
  convergent_step_ *= 1.03;
  is_prepared_ = false;
}

void AdamsStepper::save(std::vector<double>& memory, std::vector<const double*>& history) const {
  if (!has_f_) return;
  const auto add = [&](const Block& block) {
    for (std::size_t c = 0; c < width_; ++c) history.push_back(block[c]);
  };
  memory.insert(memory.end(), {static_cast<double>(terms_), convergent_step_});
  add(f_);
  for (const Past& past : past_) memory.push_back(past.age), add(past.u), add(past.f);
}

void AdamsStepper::restore(Span<const double> memory, const Block& history) {
  past_.clear();
  is_prepared_ = false;
  has_f_ = memory.size() >= 2 && memory.size() <= 2 + most_states &&
           history.width() == (2 * memory.size() - 3) * width_;
  terms_ = has_f_ ? static_cast<std::size_t>(memory[0]) : 0;
  convergent_step_ = has_f_ ? memory[1] : infinity;
  if (!has_f_) return;
  std::size_t column = 0;
  const auto next_field = [&] {
    Block block = system_.make_block(width_);
    for (double* values : block.columns()) std::copy_n(history[column++], system_.rows(), values);
    return block;
  };
  f_ = next_field();
  for (std::size_t k = 2; k < memory.size(); ++k)
    past_.push_back({memory[k], next_field(), next_field()});
}

}  // namespace ifrk
