// With F = Lu + f and J = df/du at the start of a step, and A = L + J:
//
//   u+ = u + tau phi_1(tau A) F + tau sum_j a_j int_0^1 exp((1 - s) tau A) w_j(s) ds.
//
// The polynomial sum_j a_j w_j passes through the remainder g = f(v) - f(u) - J (v - u) at earlier
// states v. Its miss at the new state estimates the error. See Hochbruck and Ostermann,
// "Exponential multistep methods of Adams-type", BIT 51 (2011).
//
// The next step makes up for that error, the arrears, by a constant source in F. Slow modes then
// gain an order, and stiff ones, in which the estimate is too high, are damped as it arrives.
#include "stepper/adams/adams_stepper.h"

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "text/text.h"

namespace ifrk {

namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr std::size_t most_states = Remainders::most_states;

/// The next step aims this far below what its error allows, and below the series' longest step.
/// Nearer, and it would often be taken twice.
constexpr double safety = 0.85;
constexpr double below_longest = 0.8;
/// How far one estimate may change the step. Beyond them the earlier states lie so unevenly that
/// the polynomial swings. The first step is a mere guess, and a tiny error allows for swings.
constexpr double most_shrinking = 0.2;
constexpr double most_shrinking_at_first = 0.01;
constexpr double most_growth = 2.5;
constexpr double most_growth_if_exact = 10;
constexpr double tiny_error_ratio = 1e-6;
/// Without an estimate: after a lost bound or a value that is not finite, and after a series that
/// has not converged. The latter limit then creeps up again at each step.
constexpr double after_failure = 0.3;
constexpr double after_divergence = 0.6;
constexpr double recovery = 1.03;

/// What a fixed value does unseen reaches its neighbours only in part, and the estimate has the
/// smooth share of it already.
constexpr double gap_leniency = 2;

/// Arrears arrive over at least this share of the step that left them, or L could not damp them.
constexpr double quickest_catching_up = 0.5;

constexpr double deepest_decay = 1e-9;

/// A first step is a guess, so it must not cost much: tau ||A|| is at most this.
constexpr double first_stiffness = 1e4;

/// Beyond this step times -df/du, f damps an error noticeably within the step.
constexpr double stiff_reaction = 4;

Work products(std::size_t count) { return {count, 0, 0, static_cast<double>(count)}; }

double first_step_for(const StepperContext& context) {
  constexpr double caution = 0.1;
  const IntegratorSettings& settings = context.settings;
  const double horizon = error_horizon(context.certificate, settings);
  return std::min(settings.largest_step, caution * std::cbrt(settings.tolerance) * horizon);
}

/// Products with a fractional power are this much more accurate than the step.
constexpr double power_accuracy = 1e-4;

std::optional<Exponentials> exponentials_for_powers(const StepperContext& context, double step) {
  const IntegratorSettings& settings = context.settings;
  for (const OperatorGroup& group : context.system.operator_groups()) {
    if (!group.op->power()) continue;
    return Exponentials(context.system, settings.exponentials, Action{step},
                        power_accuracy * settings.tolerance, false);
  }
  return std::nullopt;
}

/// What the series drops ahead of a front would grow, where that invades an unstable state.
double series_tail(const StepperContext& context) {
  const bool is_unstable = context.certificate.certified && context.problem.unstable_bound;
  return is_unstable ? 1e-4 * context.settings.tolerance : 1e-2;
}

}  // namespace

AdamsStepper::AdamsStepper(const StepperContext& context)
    : context_(context),
      system_(context.system),
      width_(system_.width()),
      first_step_(first_step_for(context)),
      exponentials_(exponentials_for_powers(context, first_step_)),
      linear_(system_, context.term, context.bounds(),
              !context.certificate.certified || context.problem.may_be_steep),
      moving_(system_),
      series_(system_, exponentials(), series_tail(context)),
      precision_(context.system, context.term),
      keeper_(system_),
      f_(system_.make_block(width_)),
      next_f_(system_.make_block(width_)),
      product_(system_.make_block(width_)),
      arrears_(system_.make_block(width_)),
      next_arrears_(system_.make_block(width_)),
      differences_(system_.make_block((most_states + 1) * width_)),
      histories_(2 * width_),
      remainders_(width_),
      allowed_(width_) {
  if (SplitSeries::suits(system_))
    split_.emplace(system_, linear_.couplings(), series_tail(context));
  const auto& [named, place] = context.settings.exponentials;
  if (named.size() == 1 && named[0].name != exponential_name()) {
    context.warn(concat(place, ": adams has f' in its exponential, so it takes chebyshev and not ",
                        named[0].name, "."));
  }
}

std::string AdamsStepper::exponential_name() const {
  return exponentials_ ? exponentials_->name() : "chebyshev";
}

Trial AdamsStepper::plan(const Progress& progress, double target) {
  const double time = progress.last.time;
  const double wanted = progress.proposed_step > 0 ? progress.proposed_step : first_step_;
  proposal_ = std::min(wanted, context_.settings.largest_step);
  // A short last step would spoil the history, so the last two share what is left.
  const bool is_last = time + proposal_ >= target - time_slack(proposal_, target);
  const bool is_last_but_one = time + 2 * proposal_ > target;
  const double planned = is_last           ? target
                         : is_last_but_one ? time + (target - time) / 2
                                           : time + proposal_;
  return trial_until(time, context_.guard.limit(time, planned), proposal_, 1, context_.guard);
}

Attempt AdamsStepper::attempt(const Trial& trial, Block& from, Block& to) {
  prepare(trial, from);
  const double longest = series_.longest_step(spectrum_);
  if (trial.size > longest) return Attempt::again(below_longest * longest);

  const double modest = first_stiffness / series_.radius(spectrum_);
  if (past_.empty() && trial.size > modest && modest > 100 * time_slack(0, trial.time))
    return Attempt::again(below_longest * modest);

  is_split_ = split_ && split_->pays(trial.size, spectrum_);
  const double shorter = after_failure * trial.size;
  const NewtonBasis basis = basis_for(trial.size);
  const std::size_t terms = std::min(terms_, basis.states.size());
  const ColumnNorms sizes = take_differences(basis, trial, trial.size, from);
  StepOutcome outcome;
  for (std::size_t c = 0; c < width_; ++c) {
    if (sizes(0, c) == infinity) outcome.failure = StepOutcome::Failure::not_finite;
  }
  if (outcome.failed()) return Attempt::again(shorter, outcome);
  if (!sum_series(trial.size, basis, terms, sizes, to, outcome)) {
    convergent_step_ = after_divergence * trial.size;
    return Attempt::again(convergent_step_, outcome);
  }
  const ColumnNorms gaps = add_increment(trial.window.upper, allowed_, from, to, outcome);
  if (outcome.failed()) return Attempt::again(shorter, outcome);
  std::vector<double> ratios = error_ratios(trial, basis, terms, from, to, outcome);
  if (outcome.failed()) return Attempt::again(shorter, outcome);
  // The polynomial has only the rates of the fixed values at the ends of steps, and may miss all
  // that they do in between.
  const double gap_ratio = gaps.relative(0, allowed_);
  for (double& ratio : ratios) ratio = std::max(ratio, gap_ratio / gap_leniency);

  advice_ = advise(trial.size, basis, terms, ratios);
  const double own_limit = std::min(below_longest * longest, convergent_step_);
  const double accurate_step = advice_.step > own_limit ? advice_.accurate_step : trial.size;
  advice_.step = std::min(advice_.step, own_limit);
  if (!(ratios[terms] <= 1)) {
    terms_ = advice_.terms;
    return Attempt::again(advice_.step, outcome);
  }
  outcome.work += products(width_);  // L u, which all attempts from this state have shared.
  return {true, advice_.step, {outcome}, accurate_step, spectrum_.stiffness()};
}

StepOutcome AdamsStepper::within(const Trial& trial, Block& from, Moment /*known*/, Moment wanted) {
  const double step = wanted.time - trial.time;
  const NewtonBasis basis = basis_for(step);
  const ColumnNorms sizes = take_differences(basis, trial, step, from);
  StepOutcome outcome;
  sum_series(step, basis, std::min(terms_, basis.states.size()), sizes, *wanted.state, outcome);
  const double time = std::clamp(wanted.time, trial.window.lower, trial.window.upper);
  add_increment(time, std::vector(width_, infinity), from, *wanted.state, outcome);
  return outcome;
}

/// f, J and L u at the step's start. They serve all attempts from there.
void AdamsStepper::prepare(const Trial& trial, Block& u) {
  while (scratches_.size() < thread_count()) scratches_.emplace_back(patch_size, 2 * width_);
  context_.term.prepare(trial.window.lower, u.columns());
  if (is_prepared_) return;
  if (trial.starts_anew) {
    past_.clear();
    terms_ = 0;
  }
  if (trial.starts_anew || !has_f_) {
    for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
      linear_.evaluate(first, size, trial.window.lower, Components(u.columns(), first),
                       Components(f_.columns(), first));
    });
  }
  has_f_ = true;
  linear_.update(trial.window.lower, u.columns(), f_.columns(), linear_.increments(context_.scale));
  spectrum_ = spectrum_of(system_, linear_.couplings());
  may_be_single_ = precision_.allows_single(context_, trial.window.lower, u);
  multiply(system_, exponentials(), u.columns(), product_.columns());
  is_prepared_ = true;
}

/// With one state more than the step uses, to judge the next order by.
NewtonBasis AdamsStepper::basis_for(double step) const {
  std::vector<double> ages;
  ages.reserve(past_.size());
  for (const Past& past : past_) ages.push_back(past.age);
  const unsigned lowest = is_exact() ? 2 : 1;
  // While f rests in time, g is quadratic all the same, and a line fits it worse than nothing does.
  // The order would never rise, unless it looked past the line.
  const std::size_t states =
      std::max<std::size_t>(terms_ + 1, context_.term.depends_on_time() ? 2 : 1);
  return {ages, std::min(states, most_states + 1 - lowest), lowest, step};
}

/// Points remainders_ to the states of the basis.
void AdamsStepper::find_remainders(const NewtonBasis& basis, const Block& u) {
  links_.clear();
  links_.reserve(couplings().size());
  for (std::size_t c = 0; c < width_; ++c) {
    Remainders::History& values = histories_[c];
    Remainders::History& rates = histories_[width_ + c];
    values.now = u[c];
    rates.now = f_[c];
    for (std::size_t j = 0; j < basis.states.size(); ++j) {
      values.then[j] = past_[basis.states[j]].u[c];
      rates.then[j] = past_[basis.states[j]].f[c];
    }
    const std::size_t first_link = links_.size();
    for (const auto& [row, column, slopes] : couplings()) {
      if (row == c) links_.push_back({slopes, &histories_[column]});
    }
    remainders_[c] = {&rates, {links_.data() + first_link, links_.size() - first_link}};
  }
}

/// The share of the arrears that arrives in a unit of time. None does where a value that falls by
/// decades must be followed, since the arrears would not fall with it.
double AdamsStepper::catching_up(const Trial& trial) const {
  if (past_.empty() || context_.problem.unstable_bound || context_.scale.follows_change()) return 0;
  return 1 / std::max(trial.size, quickest_catching_up * past_[0].age);
}

/// The inputs of the series: field 0 of differences_ is tau F, and field j + 1 is tau a_j.
ColumnNorms AdamsStepper::take_differences(const NewtonBasis& basis, const Trial& trial,
                                           double step, Block& u) {
  const std::size_t states = basis.states.size();
  const std::array factors{step, step, step * catching_up(trial)};
  find_remainders(basis, u);
  ColumnNorms sizes(system_, states + 1);
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    for (std::size_t c = 0; c < width_; ++c) {
      simd::combine(size, factors,
                    std::array{product_[c] + first, f_[c] + first, arrears_[c] + first},
                    differences_[c] + first);
      std::array<double*, most_states> out{};
      for (std::size_t j = 0; j < states; ++j) out[j] = field(differences_, j + 1)[c];
      take_divided_differences(remainders_[c], basis, first, size, {out.data(), states});
      for (std::size_t j = 0; j <= states; ++j)
        sizes.add(task, j, c, size, field(differences_, j)[c] + first);
    }
  });
  sizes.finish();
  return sizes;
}

/// Leaves the increment in `to`. Returns whether the series has converged.
bool AdamsStepper::sum_series(double step, const NewtonBasis& basis, std::size_t terms,
                              const ColumnNorms& sizes, Block& to, StepOutcome& outcome) {
  // The step changes a column by at least tau F / stiffness.
  const double stiffness = 1 + step * series_.radius(spectrum_);
  for (std::size_t c = 0; c < width_; ++c)
    allowed_[c] = context_.scale.allowed(c, sizes(0, c) / stiffness);
  std::vector<PhiSeries::Input> inputs{
      {{1.0}, field(differences_, 0), sizes.relative(0, allowed_)}};
  for (std::size_t j = 1; j <= terms; ++j)
    inputs.push_back(
        {basis.polynomials[j - 1], field(differences_, j), sizes.relative(j, allowed_)});
  const bool is_above_rounding = 4 * epsilon * inputs[0].size <= 1;
  // One step may span a decay by many orders, all of which then count.
  if (context_.scale.follows_change()) inputs[0].size /= deepest_decay;
  const bool is_single =
      may_be_single_ &&
      series_.has_room_for_single(step, spectrum_, linear_.couplings(), inputs, allowed_);
  const Span<const double> units = is_single ? allowed_ : Span<const double>();
  const auto sum = [&](bool cautious, Block& out) {
    outcome.work +=
        products(is_split_ ? split_->apply(step, spectrum_, inputs, cautious, out.columns(), units)
                           : series_.apply(step, spectrum_, couplings(), inputs, cautious,
                                           out.columns(), units));
  };
  sum(false, to);
  if (series_.is_reliable(step, spectrum_)) return is_above_rounding;

  if (second_opinion_.width() == 0) second_opinion_ = system_.make_block(width_);
  sum(true, second_opinion_);
  std::swap(to, second_opinion_);
  // The longer series is taken, which errs by much less than the two differ.
  constexpr double largest_gap = 4;
  const double gap = distances(system_, to, second_opinion_).relative(0, allowed_);
  return is_above_rounding && gap <= largest_gap;
}

/// Returns how far the fixed values lie from where the increment has taken them.
ColumnNorms AdamsStepper::add_increment(double end, Span<const double> allowances, Block& from,
                                        Block& to, StepOutcome& outcome) {
  ColumnNorms gaps(system_, 1);
  keeper_.begin_pass();
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    const Components state(to.columns(), first);
    const Columns integrated = field(scratches_[thread_index()], 0);
    for (std::size_t c = 0; c < width_; ++c) {
      simd::combine(size, std::array{1.0, 1.0}, std::array{from[c] + first, state[c]}, state[c]);
      if (!moving_.empty()) std::copy_n(state[c], size, integrated[c]);
    }
    moving_.impose(first, size, end, state);
    for (std::size_t c = 0; c < width_ && !moving_.empty(); ++c) {
      simd::subtract(size, state[c], integrated[c], integrated[c]);
      gaps.add(task, 0, c, size, integrated[c]);
    }
    if (!keeper_.has_failed(task))
      keeper_.keep(task, first, size, state, context_.bounds(), allowances);
  });
  keeper_.end_pass(outcome);
  if (!moving_.empty()) gaps.finish();
  if (outcome.failed()) return gaps;
  context_.term.remove_drift(from.columns(), to.columns());
  context_.term.prepare(end, to.columns());
  return gaps;
}

/// The error of the step with k earlier states is its polynomial's miss of tau g at the new state,
/// times int w_k / w_k(1). Entry k has that as a share of what is allowed, for the k beside
/// `terms`. The error for `terms` itself is left in next_arrears_.
std::vector<double> AdamsStepper::error_ratios(const Trial& trial, const NewtonBasis& basis,
                                               std::size_t terms, Block& from, Block& to,
                                               StepOutcome& outcome) {
  const std::size_t known = basis.states.size();
  const std::size_t fewest = terms > 0 ? terms - 1 : 0;
  const std::size_t change = known + 1;
  std::vector<double> factors{trial.size};
  for (std::size_t j = 0; j < known; ++j) factors.push_back(-basis.at_one(j));
  const bool damps = width_ == 1 && trial.size * spectrum_.diagonal.lower < -stiff_reaction;
  ColumnNorms norms(system_, known + 2);
  keeper_.begin_pass();
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    const Components values(next_f_.columns(), first);
    linear_.evaluate(first, size, trial.window.upper, Components(to.columns(), first), values);
    keeper_.inspect(task, first, size, values);
    const Columns remainder = field(scratches_[thread_index()], 0);
    const Columns spare = field(scratches_[thread_index()], 1);
    linear_.remainder(first, size, from.columns(), f_.columns(), to.columns(), next_f_.columns(),
                      spare, remainder, couplings());
    for (std::size_t c = 0; c < width_; ++c) {
      norms.add(task, change, c, size, spare[c]);
      std::array<const double*, most_states + 1> columns{remainder[c]};
      for (std::size_t j = 0; j < known; ++j)
        columns[j + 1] = field(differences_, j + 1)[c] + first;
      double* const miss = remainder[c];
      simd::combine(size, {factors.data(), fewest + 1}, {columns.data(), fewest + 1}, miss);
      for (std::size_t k = fewest; k <= known; ++k) {
        if (k > fewest)
          simd::combine(size, std::array{1.0, factors[k]}, std::array{columns[0], columns[k]},
                        miss);
        const double share = basis.integral(k) / basis.at_one(k);
        if (k == terms) {
          double* const arrears = next_arrears_[c] + first;
          simd::combine(size, std::array{share}, std::array{columns[0]}, arrears);
          if (damps) damp(trial.size * share, first, size, arrears);
          for (const Index row : rows_within(system_.op(c).fixed_rows(), first, size))
            arrears[row - first] = 0;
        }
        if (!damps && !context_.scale.is_judged_by_node(c)) {
          norms.add(task, k, c, size, miss);
          continue;
        }
        std::copy_n(miss, size, spare[c]);
        if (damps) damp(trial.size * share, first, size, spare[c]);
        context_.scale.weigh(c, size, from[c] + first, to[c] + first, spare[c]);
        norms.add(task, k, c, size, spare[c]);
      }
    }
  });
  keeper_.end_pass(outcome);
  norms.finish();
  for (std::size_t c = 0; c < width_; ++c)
    allowed_[c] = std::max(allowed_[c], context_.scale.allowed(c, norms(change, c)));
  std::vector<double> ratios(known + 1, infinity);
  for (std::size_t k = fewest; k <= known; ++k)
    ratios[k] = norms.relative(k, allowed_) * basis.integral(k) / basis.at_one(k);
  return ratios;
}

/// What is left of an error that a single species makes over `time`, where f is stiff.
void AdamsStepper::damp(double time, std::size_t first, std::size_t size, double* error) const {
  const double* const slopes = linear_.couplings()[0].values + first;
  for (std::size_t i = 0; i < size; ++i) error[i] /= std::max(1.0, 0.5 - time * slopes[i]);
}

/// The order that allows the longest step. After a rejection it does not rise.
AdamsStepper::Advice AdamsStepper::advise(double step, const NewtonBasis& basis, std::size_t terms,
                                          const std::vector<double>& ratios) const {
  constexpr double least_ratio = 1e-30;
  const bool is_good = ratios[terms] <= 1;
  Advice advice{terms_};
  double factor = 0;
  for (std::size_t k = 0; k < (is_good ? ratios.size() : terms + 1); ++k) {
    const auto power = static_cast<double>(k + basis.lowest + 1);
    const double own = safety * std::pow(ratios[k] + least_ratio, -1.0 / power);
    if (!(own > factor)) continue;
    factor = own;
    advice.terms = k;
  }
  // While the history is short, each step adds an order.
  if (is_good && advice.terms == past_.size()) ++advice.terms;
  const double least = past_.empty() ? most_shrinking_at_first : most_shrinking;
  const double growth = ratios[terms] < tiny_error_ratio ? most_growth_if_exact : most_growth;
  advice.step = step * std::clamp(factor, least, is_good ? growth : safety);
  advice.accurate_step = step * factor;
  return advice;
}

void AdamsStepper::accept(const Trial& trial, Block& from, Block& /*to*/, Progress& progress) {
  const std::size_t kept = most_states - (is_exact() ? 1 : 0);
  if (past_.size() < kept)
    past_.push_back({0, system_.make_block(width_), system_.make_block(width_)});
  std::rotate(past_.begin(), past_.end() - 1, past_.end());
  past_[0].age = 0;
  for (Past& past : past_) past.age += trial.size;
  std::swap(past_[0].u, from);
  std::swap(past_[0].f, f_);
  std::swap(f_, next_f_);
  std::swap(arrears_, next_arrears_);
  terms_ = advice_.terms;
  convergent_step_ *= recovery;
  is_prepared_ = false;
  // A step that was cut short to land says little about the one that was meant.
  progress.proposed_step = trial.size < proposal_ / 2 ? proposal_ : advice_.step;
}

/// The numbers are the terms, the convergent step and the ages. The columns are f, then u and f
/// of each earlier state, and last the arrears, which format 2 lacks.
StepperMemory AdamsStepper::memory() const {
  if (!has_f_) return {};
  StepperMemory memory{{static_cast<double>(terms_), convergent_step_}, {}};
  memory.add(f_);
  for (const Past& past : past_) {
    memory.numbers.push_back(past.age);
    memory.add(past.u);
    memory.add(past.f);
  }
  memory.add(arrears_);
  return memory;
}

void AdamsStepper::restore(Span<const double> numbers, ConstColumns columns) {
  past_.clear();
  is_prepared_ = false;
  const std::size_t fields = 2 * numbers.size() - 3;
  const bool has_arrears = columns.size() == (fields + 1) * width_;
  has_f_ = numbers.size() >= 2 && numbers.size() <= 2 + most_states &&
           (has_arrears || columns.size() == fields * width_);
  terms_ = has_f_ ? static_cast<std::size_t>(numbers[0]) : 0;
  convergent_step_ = has_f_ ? numbers[1] : infinity;
  if (!has_f_) return;
  const auto stored = [&](std::size_t index) {
    Block block = system_.make_block(width_);
    copy_field(system_, {&columns[index * width_], width_}, block.columns());
    return block;
  };
  f_ = stored(0);
  arrears_ = has_arrears ? stored(fields) : system_.make_block(width_);
  for (std::size_t k = 0; k + 2 < numbers.size(); ++k)
    past_.push_back({numbers[k + 2], stored(2 * k + 1), stored(2 * k + 2)});
}

}  // namespace ifrk
