// Each iteration solves (shift - L - J) d = L v + f(v) - shift (v - anchor). What is then left of
// the equation is the remainder g = f(v + d) - f(v) - J d, which costs no solve. So g, damped as
// much as the last one was, foretells the next update, and most steps need one solve.
// Where materials change, L and the capacities leave a remainder too. Unless the matrix can bound
// it, only a second solve shows how fast the iteration converges.
#include "stepper/bdf/corrector.h"

#include <utility>

#include "algebra/vector_operations.h"
#include "formula/intervals.h"
#include "stepper/spectrum.h"
#include "system/content.h"
#include "system/patch_sums.h"

namespace ifrk {
namespace {

/// The iteration may leave this share of the allowed error. More would show in the differences
/// that choose the order, and less would cost a second solve.
constexpr double newton_share = 0.1;
/// An update this small is rounding, or near enough, if the matrix is known to be good.
constexpr double negligible_update = 0.01;

/// An iteration that gains less than this gets a new matrix.
constexpr double slow_rate = 0.25;
/// The damping is trusted a little less at each step, so that it is soon measured again.
constexpr double ageing = 1.3;

/// A trim does not keep totals. So it must also be small beside what is left of its species, down
/// to a share of the allowed error.
constexpr double trim_share_of_size = 1e-3;
constexpr double least_trim_share = 1e-8;

/// For solves that only shape an estimate.
constexpr double rough_reduction = 1e-2;

Work products(const System& system) {
  return {system.width(), 0, 0, static_cast<double>(system.width())};
}

Columns scratch(std::size_t index, std::size_t width) {
  constexpr std::size_t fields = 2;
  thread_local Block block;
  if (block.width() != fields * width) block = Block(patch_size, fields * width);
  return {&block.columns()[index * width], width};
}

}  // namespace

Corrector::Corrector(const StepperContext& context, const NewtonSolver::Demand& demand)
    : context_(context),
      system_(context.system),
      term_(context),
      matrix_(context, term_.linear().couplings(), demand),
      moving_(system_),
      keeper_(system_),
      origin_{0, 0, std::vector<double>(system_.width()), system_.make_block(system_.width())},
      f_(system_.make_block(system_.width())),
      direction_(system_.make_block(system_.width())),
      next_(system_.make_block(system_.width())),
      next_f_(system_.make_block(system_.width())),
      allowed_(system_.width()),
      excess_(system_.width()) {}

bool Corrector::solve(const Equation& equation, const Effort& effort, Block& v,
                      StepOutcome& outcome) {
  const std::vector<double> any_excess(system_.width(), infinity);
  keeper_.begin_pass();
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    const Components guess(v.columns(), first);
    moving_.impose(first, size, equation.time, guess);
    keeper_.keep(task, first, size, guess, context_.bounds(), any_excess);
  });
  bool needs_matrix = equation.shift != origin_.shift;
  if (!needs_matrix) evaluate(equation.time, v, f_);
  double damping = std::min(1.0, ageing * damping_);
  unsigned matrices = 0;
  // The update before, if it had the same matrix.
  Update before{};
  for (unsigned iteration = 0; iteration < effort.iterations; ++iteration) {
    needs_matrix = needs_matrix || matrix_.is_stale(equation.time, v);
    if (needs_matrix) {
      if (++matrices > effort.matrices) return false;
      if (!make_matrix(equation.time, equation.shift, v, outcome.work)) return false;
      before = {};
    }
    if (!find_direction(equation, effort.reduction, v, outcome.work)) return false;
    StepOutcome trims;
    const Update update = take_direction(equation, v, trims);
    if (before.remainder > 0 && !is_steep())
      damping = std::min(1.0, update.size / before.remainder);
    const double next_size = damping * update.remainder + update.held_back;
    const double rate = before.size > 0 ? update.size / before.size : next_size / update.size;
    const bool is_wild = trims.failed() || !(next_size < infinity);
    // A matrix that is far too stiff makes each update tiny, so small ones prove nothing alone.
    const bool knows_rate = before.size > 0 || matrix_.foretells();
    const bool is_trusted = matrices > 0 || (knows_rate && rate < slow_rate) || update.size == 0;
    const bool is_foretold = update.remainder + update.held_back <= newton_share ||
                             (next_size <= newton_share && next_size < 2 * slow_rate * update.size);
    const bool is_shrinking = before.size > 0 && rate < 2 * slow_rate &&
                              2 * rate * update.size + update.held_back <= newton_share;
    const bool has_converged = (matrix_.foretells() ? is_foretold : is_shrinking) ||
                               (is_trusted && update.size + update.held_back <= negligible_update);
    if (is_wild && needs_matrix) {
      trims.work = outcome.work;
      outcome = trims;
      return false;
    }
    needs_matrix = is_wild || (rate > slow_rate && (before.size > 0 || is_steep()));
    if (is_wild) continue;
    std::swap(v, next_);
    std::swap(f_, next_f_);
    before = update;
    if (!has_converged) continue;
    damping_ = damping;
    outcome.trimmed = trims.trimmed;
    outcome.largest_trim = trims.largest_trim;
    context_.term.remove_drift(equation.from.columns(), v.columns());
    return is_inside(outcome);
  }
  return false;
}

bool Corrector::is_inside(StepOutcome& outcome) const {
  for (std::size_t c = 0; c < system_.width(); ++c) {
    const double by_size = trim_share_of_size * context_.scale.sizes()[c];
    const double allowance = std::clamp(by_size, least_trim_share * allowed_[c], allowed_[c]);
    if (excess_[c] <= allowance) continue;
    outcome.failure = StepOutcome::Failure::bound_lost;
    outcome.excess = excess_[c];
    outcome.allowance = allowance;
    return false;
  }
  return true;
}

void Corrector::evaluate(double time, Block& v, Block& f) {
  context_.term.prepare(time, v.columns());
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    term_.linear().evaluate(first, size, time, Components(v.columns(), first),
                            Components(f.columns(), first));
  });
}

/// Leaves f(v) in f_.
bool Corrector::make_matrix(double time, double shift, const Block& v, Work& work) {
  origin_.time = time;
  origin_.shift = shift;
  copy_field(system_, v.columns(), origin_.state.columns());
  const ErrorScale& scale = context_.scale;
  for (std::size_t c = 0; c < system_.width(); ++c) {
    // A column that has not varied yet has only its size to go by, or nothing.
    const bool has_scale = scale.variation(c) > 0 && scale.variation(c) < infinity;
    const double size = scale.sizes()[c] > 0 ? scale.sizes()[c] : 1;
    origin_.units[c] = has_scale ? scale.allowed(c) : scale.tolerance() * scale.tolerance() * size;
  }
  return factor(work);
}

/// All that it does follows from origin_, so a resumed run gets the same matrix.
bool Corrector::factor(Work& work) {
  // Should this be interrupted, there is no matrix.
  const double shift = std::exchange(origin_.shift, 0);
  term_.set_widths(origin_.units);
  evaluate(origin_.time, origin_.state, f_);
  term_.linearise(origin_.time, origin_.state, f_);
  const Span<const Coupling> jacobian = term_.linear().couplings();
  const Spectrum spectrum = spectrum_of(system_, jacobian);
  stiffness_ = spectrum.stiffness();
  const NewtonSolver::Report report =
      matrix_.prepare(origin_.time, shift, origin_.state, jacobian, origin_.units);
  work += {report.matvecs, 1, 0, report.work};
  if (!report.has_converged) return false;
  if (context_.term.conserves_mass()) {
    const Interval bounds = context_.bounds()[0];
    if (response_.width() == 0) response_ = system_.make_block(1);
    std::transform(origin_.state[0], origin_.state[0] + system_.rows(), response_[0],
                   [&](double u) { return (u - bounds.lower) * (bounds.upper - u); });
    if (!solve_linear(response_, rough_reduction, work)) return false;
  }
  origin_.shift = shift;
  return true;
}

bool Corrector::solve_linear(Block& b, double reduction, Work& work) {
  const NewtonSolver::Report report = matrix_.solve(b.columns(), reduction);
  work += {report.matvecs, 0, 1, report.work};
  return report.has_converged;
}

bool Corrector::find_direction(const Equation& equation, double reduction, Block& v, Work& work) {
  matrix_.diffuse(equation.time, v, direction_);
  const Block& contents = contents_of(system_, v, contents_);
  work += products(system_);
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    for (std::size_t c = 0; c < system_.width(); ++c) {
      double motion[patch_size];
      double* const residual = direction_[c] + first;
      simd::subtract(size, contents[c] + first, equation.anchor[c] + first, motion);
      simd::combine(size, std::array{1.0, 1.0, -equation.shift},
                    std::array{residual, f_[c] + first, &motion[0]}, residual);
      for (const Index row : rows_within(system_.op(c).fixed_rows(), first, size))
        direction_[c][row] = 0;
    }
  });
  if (!solve_linear(direction_, reduction, work)) return false;
  if (context_.term.conserves_mass()) keep_mass(equation, v);
  return true;
}

/// The multiplier is one more unknown, and the mass its equation.
void Corrector::keep_mass(const Equation& equation, const Block& v) {
  const std::vector<double>& weights = system_.op().weights();
  const auto [lost, answer] =
      sum_over_patches<2>(system_, [&](std::size_t first, std::size_t size, auto& sums) {
        for (std::size_t i = first; i < first + size; ++i) {
          sums[0] += weights[i] * (equation.from[0][i] - v[0][i] - direction_[0][i]);
          sums[1] += weights[i] * response_[0][i];
        }
      });
  if (answer == 0) return;
  simd::combine(system_.rows(), std::array{1.0, lost / answer},
                std::array{direction_[0], response_[0]}, direction_[0]);
}

/// The direction changes the content, which may stop u at a latent heat.
void Corrector::follow_direction(std::size_t column, std::size_t first, std::size_t size,
                                 const Block& v) {
  const double* const direction = direction_[column];
  const Content* const content = system_.unknowns[column].content.get();
  if (content == nullptr) {
    return simd::combine(size, std::array{1.0, 1.0},
                         std::array{v[column] + first, direction + first}, next_[column] + first);
  }
  const double* const capacities = matrix_.capacities(column);
  const Interval bounds = context_.bounds().empty() ? Interval() : context_.bounds()[column];
  for (std::size_t row = first; row < first + size; ++row) {
    const double wanted = contents_[column][row] + capacities[row] * direction[row];
    next_[column][row] = content->state(row, wanted, v[column][row], bounds);
  }
}

void Corrector::weigh(std::size_t column, std::size_t first, std::size_t size, const Block& before,
                      const Block& after, double* errors) const {
  if (const auto& content = system_.unknowns[column].content)
    content->weigh(first, size, after[column] + first, context_.scale.seen()[column], errors);
  context_.scale.weigh(column, size, before[column] + first, after[column] + first, errors);
}

/// Leaves the next iterate in next_, and its f in next_f_.
Corrector::Update Corrector::take_direction(const Equation& equation, Block& v,
                                            StepOutcome& trims) {
  enum Norm { update, remainder, held_back, excess, change, norm_count };
  const std::size_t width = system_.width();
  const std::vector<double> any_excess(width, infinity);
  ColumnNorms norms(system_, norm_count);
  keeper_.begin_pass();
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    const Components next(next_.columns(), first);
    const Columns aim = scratch(0, width);
    const auto measure_from_aim = [&](Norm norm) {
      for (std::size_t c = 0; c < width; ++c) {
        simd::subtract(size, aim[c], next[c], aim[c]);
        norms.add(task, norm, c, size, aim[c]);
        std::copy_n(next[c], size, aim[c]);
      }
    };
    for (std::size_t c = 0; c < width; ++c) {
      follow_direction(c, first, size, v);
      std::copy_n(next[c], size, aim[c]);
    }
    if (is_steep()) {
      term_.stop_at_jumps({first, size, equation.time, equation.shift}, v, f_, next);
      measure_from_aim(held_back);
    }
    keeper_.keep(task, first, size, next, context_.bounds(), any_excess);
    measure_from_aim(excess);
  });
  if (is_steep()) matrix_.mix(next_);
  context_.term.prepare(equation.time, next_.columns());
  const Block& contents = contents_of(system_, next_, next_contents_);
  const bool deviates = matrix_.changes() && matrix_.foretells();
  if (deviates) matrix_.deviate(equation.time, next_, direction_);
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    const Components values(next_f_.columns(), first);
    term_.linear().evaluate(first, size, equation.time, Components(next_.columns(), first), values);
    keeper_.inspect(task, first, size, values);
    const Columns moves = scratch(0, width);
    const Columns remainders = scratch(1, width);
    term_.linear().remainder(first, size, v.columns(), f_.columns(), next_.columns(),
                             next_f_.columns(), moves, remainders);
    for (std::size_t c = 0; c < width; ++c) {
      const double* const before = equation.from[c] + first;
      if (system_.unknowns[c].content)
        simd::subtract(size, contents[c] + first, contents_[c] + first, moves[c]);
      for (double* errors : {moves[c], remainders[c]})
        weigh(c, first, size, equation.from, next_, errors);
      if (deviates) {
        weigh(c, first, size, equation.from, next_, direction_[c] + first);
        norms.add(task, held_back, c, size, direction_[c] + first);
      }
      norms.add(task, update, c, size, moves[c]);
      norms.add(task, remainder, c, size, remainders[c]);
      simd::subtract(size, next_[c] + first, before, moves[c]);
      norms.add(task, change, c, size, moves[c]);
    }
  });
  keeper_.end_pass(trims);
  norms.finish();
  for (std::size_t c = 0; c < width; ++c) {
    allowed_[c] = context_.scale.allowed(c, norms(change, c));
    excess_[c] = norms(excess, c);
  }
  return {norms.relative(update, allowed_), norms.relative(remainder, allowed_) / equation.shift,
          norms.relative(held_back, allowed_)};
}

void Corrector::rate(double time, Block& u, Block& out, StepOutcome& outcome) {
  evaluate(time, u, f_);
  matrix_.diffuse(time, u, out);
  outcome.work += products(system_);
  for (std::size_t c = 0; c < system_.width(); ++c) {
    simd::combine(system_.rows(), std::array{1.0, 1.0}, std::array{out[c], f_[c]}, out[c]);
    const Content* const content = system_.unknowns[c].content.get();
    if (content == nullptr) continue;
    for (const Index row : system_.op(c).fixed_rows())
      out[c][row] *= content->at(row, u[c][row]).capacity;
  }
  matrix_.mix(out);
}

void Corrector::smooth(Block& field, StepOutcome& outcome) {
  for (std::size_t c = 0; c < system_.width(); ++c) {
    simd::combine(system_.rows(), std::array{origin_.shift}, std::array{field[c]}, direction_[c]);
    for (const Index row : system_.op(c).fixed_rows()) direction_[c][row] = 0;
  }
  if (!solve_linear(direction_, rough_reduction, outcome.work)) return;
  for (std::size_t c = 0; c < system_.width(); ++c) {
    if (const double* const capacities = matrix_.capacities(c))
      std::transform(capacities, capacities + system_.rows(), direction_[c], direction_[c],
                     std::multiplies());
    for (const Index row : system_.op(c).fixed_rows()) direction_[c][row] = field[c][row];
  }
  copy_field(system_, direction_.columns(), field.columns());
}

/// The terms of f may cancel, so |J| |u| stands for their sizes.
std::vector<double> Corrector::rounding_of_rate(double time, Block& u) {
  constexpr double rounding = 4 * std::numeric_limits<double>::epsilon();
  evaluate(time, u, f_);
  std::vector<double> means(system_.width());
  for (std::size_t c = 0; c < means.size(); ++c) {
    double* const sizes = direction_[c];
    for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
      for (std::size_t i = first; i < first + size; ++i) {
        sizes[i] = std::abs(f_[c][i]);
        for (const auto& [row, column, values] : term_.linear().couplings())
          sizes[i] += row == c ? std::abs(values[i] * u[column][i]) : 0;
      }
    });
    means[c] = rounding * weighted_mean(system_.op(c), sizes);
  }
  return means;
}

void Corrector::save(StepperMemory& memory) const {
  memory.numbers.insert(memory.numbers.end(), {origin_.time, origin_.shift, damping_});
  memory.numbers.insert(memory.numbers.end(), origin_.units.begin(), origin_.units.end());
  memory.add(origin_.state);
}

void Corrector::restore(Span<const double> numbers, ConstColumns columns) {
  origin_.shift = 0;
  damping_ = 1;
  if (numbers.empty()) return;
  const double* const own = numbers.end() - saved_numbers();
  origin_.time = own[0];
  origin_.shift = own[1];
  damping_ = own[2];
  origin_.units.assign(own + 3, numbers.end());
  copy_field(system_, {columns.end() - system_.width(), system_.width()}, origin_.state.columns());
  Work uncounted;
  if (origin_.shift > 0) factor(uncounted);
}

}  // namespace ifrk
