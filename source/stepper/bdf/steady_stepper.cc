// The last steps are leaps: backward Euler steps, (v - u) / tau = L v + f(v), so long that all has
// come to rest within them. Unlike L v + f(v) = 0, they keep each total that the equation keeps.
#include "stepper/bdf/steady_stepper.h"

#include "formula/analysis.h"
#include "formula/intervals.h"
#include "stepper/run_memory.h"
#include "system/content.h"
#include "system/patch_sums.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// The first leap lasts this many times the shortest time scale, or the run so far. A longer one
/// would turn rounding in L u into a change of the totals. Each later one starts nearer to rest, so
/// it can be longer by the last factor, and finds what is slower still.
constexpr double first_leap_by_stiffness = 1e10;
constexpr double first_leap_by_time = 1e3;
constexpr double lengthening = 1e6;
constexpr unsigned most_leaps = 60;
/// A linear solution grows for ever if, after so many leaps, one still makes this share of its
/// change.
constexpr unsigned leaps_to_settle = 10;
constexpr double share_of_growth = 0.07;

/// Shares of the allowed error. A leap that moves less than the first has found rest. One that
/// moves more than the second may have passed the state that the data lead to.
constexpr double at_rest = 0.05;
constexpr double too_far = 10;

/// An oscillation that goes back and forth this often in a stretch, and keeps this share of its
/// size from one stretch to the next, is taken to last.
constexpr double lasting_swings = 30;
constexpr double lasting_share = 0.9;

/// No quantity in any common unit comes near this.
constexpr double endless = 1e60;
constexpr double most_steps = 2e5;

constexpr const char* remedy = "Check the sources and the boundaries, or give Time/End a number.";

double leap_reduction(const StepperContext& context) {
  return at_rest * context.settings.tolerance / 5;
}

/// Whether f is affine, and each column's own slope at most zero with none across.
bool is_linear_and_stable(const StepperContext& context) {
  const System& system = context.system;
  if (context.certificate.violating_rows > 0 || system.has_switch_in_state()) return false;
  for (const Law& law : system.laws) {
    for (std::size_t c = 0; c < system.width(); ++c) {
      if (depends_on(*law.part.formula, c)) return false;
    }
  }
  for (const Part& part : system.terms) {
    if (!part.formula) return false;
    const Expression slope = derivative(*part.formula, part.column);
    for (std::size_t c = 0; c < system.width(); ++c) {
      if (depends_on(c == part.column ? slope : *part.formula, c)) return false;
    }
  }
  PointwiseTerm& term = context.term;
  bool may_grow = false;
  Block u(patch_size, system.width());
  Block slopes(patch_size, term.entries().size());
  for (std::size_t first = 0; first < system.rows(); first += patch_size) {
    const std::size_t size = std::min(patch_size, system.rows() - first);
    term.jacobian(first, size, 0, u.columns(), slopes.columns());
    for (const double* own : slopes.columns()) may_grow |= *std::max_element(own, own + size) > 0;
  }
  return !system.ranks().any(may_grow);
}

}  // namespace

SteadyStepper::SteadyStepper(const StepperContext& context)
    : SteadyStepper(context, is_linear_and_stable(context)) {}

SteadyStepper::SteadyStepper(const StepperContext& context, bool is_linear)
    : BdfStepper(context, is_linear ? NewtonSolver::Demand{1, leap_reduction(context)}
                                    : NewtonSolver::Demand()),
      context_(context),
      system_(context.system),
      is_linear_(is_linear),
      may_leap_(is_linear_),
      origin_(system_.make_block(system_.width())),
      ranges_(system_.width()),
      distances_(system_.width()),
      anchor_(system_.make_block(system_.width())) {}

Trial SteadyStepper::plan(const Progress& progress, double target) {
  require_hope(progress.last);
  is_open_ended_ = target == infinity;
  return BdfStepper::plan(progress, target);
}

Attempt SteadyStepper::attempt(const Trial& trial, Block& from, Block& to) {
  StepOutcome leaps;
  if (may_leap_ && is_open_ended_) {
    if (leap(trial.time, from, to, leaps)) {
      Attempt attempt{true, trial.size, {leaps}};
      attempt.is_at_rest = true;
      return attempt;
    }
    may_leap_ = false;
  }
  Attempt attempt = BdfStepper::attempt(trial, from, to);
  attempt.outcomes[0].work += leaps.work;
  return attempt;
}

bool SteadyStepper::leap(double time, Block& from, Block& to, StepOutcome& outcome) {
  const ErrorScale& scale = context_.scale;
  const double radius = context_.certificate.omega_plus;
  const double stiffness =
      std::max(corrector().stiffness(), is_linear_ && radius > 0 ? 1 / radius : 0);
  const double fastest = context_.certificate.norm + stiffness;
  double length =
      std::max(fastest > 0 ? first_leap_by_stiffness / fastest : 1, first_leap_by_time * time);
  // The first solve must give the answer. The others need only show whether it moves on.
  Corrector::Effort effort{30, 40, leap_reduction(context_)};
  constexpr double check_reduction = 0.1;
  std::vector<double> allowed(system_.width());
  for (std::size_t c = 0; c < allowed.size(); ++c) allowed[c] = scale.tolerance() * scale.range(c);
  copy_field(system_, from.columns(), to.columns());
  double last_move = infinity;
  Block contents;
  for (unsigned count = 0; count < most_leaps; ++count) {
    // Over too long a leap, rounding in f would pass for a source.
    const std::vector<double> rounding = corrector().rounding_of_rate(time, to);
    for (std::size_t c = 0; c < allowed.size() && (count > 0 || !is_linear_); ++c)
      length = std::min(length, std::max(at_rest * allowed[c] / rounding[c], time));
    copy_field(system_, to.columns(), anchor_.columns());
    const Block& held = contents_of(system_, anchor_, contents);
    if (!corrector().solve({time, 1 / length, held, from}, effort, to, outcome)) return false;
    const ColumnNorms changes = distances(system_, from, to);
    if (!is_linear_ && changes.relative(0, allowed) > too_far) return false;
    for (std::size_t c = 0; c < allowed.size(); ++c)
      allowed[c] = scale.tolerance() * scale.range(c, changes(0, c));
    const double move = distances(system_, anchor_, to).relative(0, allowed);
    if (count > 0 && move <= at_rest) return is_linear_ || is_balanced(time, to, outcome);
    if (is_linear_ && count >= leaps_to_settle && move * scale.tolerance() > share_of_growth) {
      throw RunError(
          "There is no steady state: the solution grows or falls for ever, since what "
          "enters and what leaves do not balance.",
          remedy);
    }
    const bool is_settling = count > 0 && move < 2 * check_reduction * last_move;
    if (!is_settling && count < leaps_to_settle) length *= lengthening;
    effort.reduction = count == 0 ? check_reduction : std::min(check_reduction, at_rest / move);
    last_move = move;
  }
  return false;
}

/// Where f is very steep, Newton's steps are tiny even far from a root. So no total may change at a
/// rate that would have shown in the run so far.
bool SteadyStepper::is_balanced(double time, Block& u, StepOutcome& outcome) {
  const ErrorScale& scale = context_.scale;
  const std::vector<double> rounding = corrector().rounding_of_rate(time, u);
  Block& rates = anchor_;
  corrector().rate(time, u, rates, outcome);
  for (std::size_t c = 0; c < system_.width(); ++c) {
    const LinearOperator& op = system_.op(c);
    const double of_product =
        std::numeric_limits<double>::epsilon() * op.facts().norm * scale.sizes()[c];
    const double unseen = too_far * scale.tolerance() * scale.range(c) / time;
    if (std::abs(weighted_mean(op, rates[c])) > unseen + rounding[c] + of_product) return false;
  }
  return true;
}

void SteadyStepper::accept(const Trial& trial, Block& from, Block& to, Progress& progress) {
  if (may_leap_ && is_open_ended_) return BdfStepper::restore({}, {});
  BdfStepper::accept(trial, from, to, progress);
  follow(trial.end, from, to);
}

double SteadyStepper::mean_distance(const Block& a, const Block& b) const {
  const auto [sum] =
      sum_over_patches<1>(system_, [&](std::size_t first, std::size_t size, auto& sums) {
        for (std::size_t c = 0; c < system_.width(); ++c) {
          double own = 0;
          for (std::size_t i = first; i < first + size; ++i) own += std::abs(a[c][i] - b[c][i]);
          sums[0] += own / ranges_[c];
        }
      });
  return sum / static_cast<double>(system_.op().facts().nodes);
}

void SteadyStepper::follow(double time, const Block& from, const Block& to) {
  if (stretch_.start > 0) {
    stretch_.path += mean_distance(from, to);
    stretch_.reach = std::max(stretch_.reach, mean_distance(origin_, to));
    const ColumnNorms changes = distances(system_, origin_, to);
    for (std::size_t c = 0; c < system_.width(); ++c) {
      const double allowed = context_.scale.tolerance() * context_.scale.range(c) / 2;
      stretch_.change = std::max(stretch_.change, changes(0, c) / allowed);
    }
  }
  if (time >= 2 * stretch_.start) end_stretch(time, to);
}

void SteadyStepper::end_stretch(double time, const Block& u) {
  const bool swings = stretch_.path > lasting_swings * stretch_.reach && stretch_.change > too_far;
  if (swings && stretch_.reach >= lasting_share * last_stretch_.reach) {
    throw RunError(
        concat("There is no steady state: the solution cycles, and has not calmed from t = ",
               last_stretch_.start, " to ", time, "."),
        "Give Time/End a number, and Output/Probes to see the cycle.");
  }
  bool is_growing = false;
  for (std::size_t c = 0; c < system_.width(); ++c) {
    const double distance = context_.scale.distance(c);
    is_growing |= distance > distances_[c] * (1 + context_.scale.tolerance());
    distances_[c] = distance;
    ranges_[c] = context_.scale.range(c);
  }
  // At first, little changes only because little time has passed.
  const bool is_slowing = stretch_.change <= last_stretch_.change;
  may_leap_ |= stretch_.start > 0 && stretch_.change <= 1 && is_slowing && !is_growing;
  last_stretch_ = stretch_;
  stretch_ = {time};
  copy_field(system_, u.columns(), origin_.columns());
}

void SteadyStepper::require_hope(const Statistics& last) const {
  const double size = std::max(std::abs(last.min), std::abs(last.max));
  if (size > endless || last.time > endless) {
    throw RunError(concat("There is no steady state: the solution grows, and has reached ", size,
                          " at t = ", last.time, "."),
                   remedy);
  }
  if (static_cast<double>(last.step) > most_steps && is_open_ended_) {
    throw RunError(concat("No steady state was found: the solution still moves at t = ", last.time,
                          ", after ", most_steps, " steps."),
                   "Give Time/End a number, and Output/Probes to see what it does.");
  }
}

/// Its own numbers and columns come before those of bdf.
StepperMemory SteadyStepper::memory() const {
  StepperMemory memory{{may_leap_ ? 1.0 : 0.0}, {}};
  append_numbers(stretch_, memory.numbers);
  append_numbers(last_stretch_, memory.numbers);
  memory.numbers.insert(memory.numbers.end(), distances_.begin(), distances_.end());
  memory.numbers.insert(memory.numbers.end(), ranges_.begin(), ranges_.end());
  memory.add(origin_);
  const auto [numbers, columns] = BdfStepper::memory();
  memory.numbers.insert(memory.numbers.end(), numbers.begin(), numbers.end());
  memory.columns.insert(memory.columns.end(), columns.begin(), columns.end());
  return memory;
}

void SteadyStepper::restore(Span<const double> numbers, ConstColumns columns) {
  const std::size_t width = system_.width();
  constexpr std::size_t head = 1 + 2 * sizeof(Stretch) / sizeof(double);
  const std::size_t own = head + 2 * width;
  may_leap_ = is_linear_;
  stretch_ = last_stretch_ = {};
  // The memory of plain bdf is shorter than its own part.
  if (numbers.size() <= own || columns.size() <= width)
    return BdfStepper::restore(numbers, columns);
  may_leap_ = numbers[0] != 0;
  take_numbers(take_numbers({numbers.data(), head}, last_stretch_), stretch_);
  distances_.assign(&numbers[head], &numbers[head + width]);
  ranges_.assign(&numbers[head + width], &numbers[own]);
  copy_field(system_, {columns.data(), width}, origin_.columns());
  BdfStepper::restore({&numbers[own], numbers.size() - own},
                      {&columns[width], columns.size() - width});
}

}  // namespace ifrk
