#include "stepper/evolution.h"

#include <utility>

#include "formula/intervals.h"
#include "stepper/initial_data.h"
#include "text/text.h"

namespace ifrk {
namespace {

using Failure = StepOutcome::Failure;

[[noreturn]] void report_failure(const StepOutcome& outcome, double time, bool certified) {
  const std::string where =
      concat(" at ", describe(outcome.position), " in the step from t = ", time);
  if (outcome.failure == Failure::bound_lost) {
    throw RunError(
        concat("The bound was lost by ", outcome.excess, where,
               "; the actions' errors explain at most ", outcome.allowance, "."),
        "If f' was sampled, f may change sharply between the samples: take a smaller step.");
  }
  throw RunError("The solution or f is not finite" + where + ".",
                 certified
                     ? "Check that f is defined everywhere within the bounds."
                     : "This run is not certified. `ifrk check` says why, and what to change.");
}

Statistics row_after(const Statistics& before, const StepOutcome& outcome, double size,
                     double time) {
  Statistics row = before;
  ++row.step;
  row.time = time;
  row.step_size = size;
  row.matvecs += outcome.work.matvecs;
  row.trimmed += outcome.trimmed;
  row.largest_trim = std::max(row.largest_trim, outcome.largest_trim);
  return row;
}

}  // namespace

Evolution::Evolution(System system, const Field& initial, IntegratorSettings settings)
    : system_(std::move(system)),
      settings_(std::move(settings)),
      term_(system_, system_.terms),
      moving_(system_),
      u_(checked_initial_data(system_, initial)),
      observer_(system_),
      scale_(system_, term_, settings_) {
  measure(u_, progress_.last);
  proof_.emplace(system_, scale_.seen(), settings_.end.value);
  start();
  // Only now is there an exponential for the energy of a fractional power.
  if (stepper_ && system_.op().power()) measure(u_, progress_.last);
}

Evolution::~Evolution() = default;

void Evolution::start() {
  const ProblemCheck& problem = proof_->problem();
  warnings_.clear();
  if (system_.conserve_mass.value) {
    if (problem.certificate.certified) term_.conserve_mass_within(problem.box[0]);
    settings_.require_certificate |= !problem.certificate.certified;
  }
  guard_.emplace(system_, proof_->data(), settings_.end.value);
  choice_.emplace(system_, term_, settings_, problem, u_);
  take(choice_->first());
}

void Evolution::take(const Decision& decision) {
  const ProblemCheck& problem = proof_->problem();
  stepper_.reset();
  certificate_ =
      certify(system_, problem, {decision.method, settings_.scheme.place}, settings_.step);
  if (!decision.note.empty() && certificate_.certified) certificate_.notes.push_back(decision.note);
  if (!decision.warning.empty()) warnings_.push_back(decision.warning);
  if (!may_run()) return;
  if (next_.width() == 0) next_ = system_.make_block(u_.width());
  stepper_ = choice_->make_stepper(decision.method, {system_, term_, settings_, problem,
                                                     certificate_, scale_, *guard_, warnings_});
  exponential_name_ = stepper_->exponential_name();
}

void Evolution::require_certificate() const {
  if (!may_run()) throw Refusal(join(certificate_.reasons, "\n"));
}

void Evolution::measure(Block& field, Statistics& row) {
  observer_.measure(field, stepper_ ? stepper_->exponentials() : nullptr, row);
  scale_.record(observer_.ranges());
}

Span<const Statistics> Evolution::step_towards(double time) {
  require_certificate();
  if (!(time > last().time)) return {};
  // Sides that move, and all that depends on the time, were bounded up to the end alone.
  const ProblemCheck& problem = proof_->problem();
  if (time > settings_.end.value &&
      (problem.box != problem.still || term_.depends_on_time() || !moving_.empty())) {
    settings_.end.value = std::max(time, 2 * settings_.end.value);
    proof_->extend_to(settings_.end.value);
    start();
    progress_.proposed_step = 0;
    require_certificate();
  }
  for (;;) {
    const Trial trial = stepper_->plan(progress_, time);
    scale_.prepare(problem, trial.time, trial.size, u_);
    if (trial.starts_anew) moving_.impose(trial.window.lower, u_.columns());
    const Attempt attempt = stepper_->attempt(trial, u_, next_);
    if (attempt.is_good) return accept(trial, attempt);
    reject(trial, attempt, time);
  }
}

void Evolution::advance_to(double time) {
  while (last().time < time) step_towards(time);
}

void Evolution::reject(const Trial& trial, const Attempt& attempt, double target) {
  const StepOutcome& outcome = attempt.outcomes[0];
  if (!(attempt.next_step > std::max(time_slack(0, trial.time), 1e-30 * target))) {
    if (outcome.failed()) report_failure(outcome, trial.time, certificate_.certified);
    throw RunError(
        concat("The step has shrunk to nothing at t = ", trial.time, "."),
        "The solution may blow up there. If not, raise Time/Tolerance or give a fixed step.");
  }
  wasted_ += outcome.work;
  rejected_ += trial.steps;
  progress_.proposed_step = attempt.next_step;
}

Span<const Statistics> Evolution::accept(const Trial& trial, const Attempt& attempt) {
  Statistics row = last();
  row.matvecs += std::exchange(wasted_, {}).matvecs;
  row.rejected += std::exchange(rejected_, 0);
  unsigned steps = trial.steps;
  for (unsigned k = 0; k < steps; ++k) {
    const bool is_last = k + 1 == steps;
    Block& field = is_last ? next_ : *stepper_->middle();
    row = row_after(row, attempt.outcomes[k], trial.size,
                    is_last ? trial.end : trial.time + trial.size);
    measure(field, row);
    rows_[k] = row;
    if (watch_ && watch_(row, k == 0 ? u_ : *stepper_->middle(), field) && !is_last) {
      std::swap(field, next_);
      steps = 1;
    }
  }
  progress_.last = row;
  stepper_->accept(trial, u_, progress_);
  std::swap(u_, next_);
  if (const std::optional<Decision> other = choice_->after(attempt, row)) take(*other);
  return {rows_.data(), steps};
}

/// The memory is the time of the change to adams, what each column has been, and the stepper's.
const Progress& Evolution::progress() const {
  if (!stepper_ || settings_.rule != StepRule::error_controlled || system_.is_linear())
    return progress_;
  progress_.memory = {choice_->memory()};
  for (const Interval range : scale_.seen())
    progress_.memory.insert(progress_.memory.end(), {range.lower, range.upper});
  const auto [numbers, columns] = stepper_->memory();
  progress_.memory.insert(progress_.memory.end(), numbers.begin(), numbers.end());
  progress_.history = system_.op().to_field(columns);
  return progress_;
}

void Evolution::restore(const Progress& progress, const Field& field) {
  u_ = checked_initial_data(system_, field);
  Statistics measured;
  measure(u_, measured);
  progress_ = progress;
  if (!stepper_) return;
  const std::vector<double>& memory = progress.memory;
  const std::size_t own = 1 + 2 * system_.width();
  if (memory.size() < own) return stepper_->restore({}, {});
  if (const std::optional<Decision> other = choice_->restore(memory[0])) take(*other);
  std::vector<Interval> seen;
  for (std::size_t k = 1; k < own; k += 2) seen.push_back({memory[k], memory[k + 1]});
  scale_.restore(seen);
  const Block history =
      progress.history.empty() ? Block() : system_.op().to_storage(progress.history);
  stepper_->restore({memory.data() + own, memory.size() - own}, history.columns());
}

}  // namespace ifrk
