#include "stepper/evolution.h"

#include <utility>

#include "algebra/lookout.h"
#include "certificate/reaction_condition.h"
#include "formula/intervals.h"
#include "stepper/column_norms.h"
#include "stepper/initial_data.h"
#include "stepper/run_memory.h"
#include "system/column_names.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Whatever a stepper asks for, a trial after one that was no good is shorter, so that every
/// attempt either advances or shortens the step.
constexpr double least_shortening = 0.95;
/// For a step that the error scale has not covered, or that its stepper has not shortened.
constexpr double after_fall = 0.3;

/// What an attempt costs beside its products, as entries of a matrix for each value.
constexpr double passes_of_attempt = 100;

void add_work(const Work& work, Statistics& row) {
  row.matvecs += work.matvecs;
  row.factorisations += work.factorisations;
  row.solves += work.solves;
}

void add_trims(const StepOutcome& outcome, Statistics& row) {
  row.trimmed += outcome.trimmed;
  row.largest_trim = std::max(row.largest_trim, outcome.largest_trim);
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
  scale_.record(progress_.last);
  proof_.emplace(system_, scale_.seen(), settings_.end.value,
                 settings_.require_certificate || system_.conserve_mass.value);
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
  take_decision();
}

StepperContext Evolution::context() {
  return {system_, term_,   settings_, proof_->problem(), certificate_,
          scale_,  *guard_, warnings_, rounding_horizon_};
}

/// Certifies the scheme that the choice has in force, and makes its stepper.
void Evolution::take_decision() {
  const ProblemCheck& problem = proof_->problem();
  const Decision decision = choice_->decision();
  stepper_.reset();
  ++revision_;
  certificate_ =
      certify(system_, problem, {decision.method, settings_.scheme.place}, settings_.step);
  std::vector<std::string>& notes = certificate_.notes;
  if (may_run()) notes.insert(notes.end(), decision.notes.begin(), decision.notes.end());
  if (!decision.warning.empty()) context().warn(decision.warning);
  if (!may_run()) return;
  if (next_.width() == 0) next_ = system_.make_block(u_.width());
  stepper_ = choice_->make_stepper(context());
  exponential_name_ = stepper_->exponential_name();
}

void Evolution::require_certificate() const {
  if (!may_run()) throw Refusal(refusal(system_, certificate_));
}

std::vector<std::string> Evolution::notes_of_fading() const {
  std::vector<std::string> notes;
  if (settings_.rule != StepRule::error_controlled || system_.is_linear() || settings_.is_steady())
    return notes;
  for (std::size_t c = 0; c < system_.width(); ++c) {
    const double allowed = scale_.allowed(c);
    const bool has_fallen = allowed < magnitude(scale_.seen()[c]) && scale_.sizes()[c] < allowed;
    if (!has_fallen) continue;
    notes.push_back(concat(column_names(system_)[c], " ends below ", allowed,
                           ", the error that Time/Tolerance allows on its range, so its digits may "
                           "be noise. To follow it further, start a run from a late snapshot."));
  }
  return notes;
}

void Evolution::measure(Block& field, Statistics& row) {
  observer_.measure(field, stepper_ ? stepper_->exponentials() : nullptr, row);
}

/// Sides that move, and all that depends on the time, were bounded up to the end alone.
void Evolution::extend_proof(double time) {
  const ProblemCheck& problem = proof_->problem();
  const bool is_timeless = !term_.depends_on_time() && moving_.empty() && system_.laws.empty();
  if (problem.box == problem.still && is_timeless) return;
  settings_.end.value = std::max(time, 2 * settings_.end.value);
  proof_->extend_to(settings_.end.value);
  start();
  progress_.proposed_step = 0;
  require_certificate();
}

/// Single precision was allowed for the end that the run had then.
void Evolution::warn_of_rounding() {
  context().warn(
      concat(settings_.end.place,
             ": the run was to end sooner, and so took steps in single precision. From t = ",
             rounding_horizon_,
             " on their rounding may grow, and outweigh a faint seed. If a pattern is to grow ",
             "from one, run from the start with the later end."));
}

/// If the proof has changed, the stepper is made anew with what it remembers.
void Evolution::follow_proof() {
  if (!proof_->follow(last().time, scale_.seen())) return;
  const std::unique_ptr<Stepper> former = std::move(stepper_);
  take_decision();
  if (!stepper_) {
    throw RunError(concat("From t = ", last().time, " on the run is not certified. ",
                          certificate_.reasons.front()),
                   "");
  }
  const auto [numbers, columns] = former->memory();
  stepper_->restore(numbers, columns);
}

Span<const Statistics> Evolution::step_towards(double time) {
  require_certificate();
  if (!(time > last().time)) return {};
  if (time > settings_.end.value) extend_proof(time);
  if (std::max(time, settings_.end.value) > rounding_horizon_) warn_of_rounding();
  const auto [trial, attempt] = first_good_attempt(time);
  const std::size_t steps = show(trial, attempt);
  accept(trial, attempt, steps);
  return {rows_.data(), steps};
}

std::pair<Trial, Attempt> Evolution::first_good_attempt(double target) {
  const Lookout lookout(look_);
  for (double rejected_size = infinity;;) {
    const Trial trial = stepper_->plan(progress_, target);
    if (!(trial.end > trial.time)) fail({}, trial.time);
    if (!(trial.size < rejected_size)) {
      shorten(after_fall * progress_.proposed_step, {});
      continue;
    }
    const Attempt attempt = judged_attempt(trial);
    if (attempt.is_good) return {trial, attempt};
    reject(trial, attempt);
    rejected_size = trial.size;
  }
}

void Evolution::advance_to(double time) {
  has_ended_ = false;
  while (last().time < time && !has_ended_) step_towards(time);
}

/// Leaves the rows of a good attempt in rows_.
Attempt Evolution::judged_attempt(const Trial& trial) {
  if (trial.starts_anew) moving_.impose(trial.window.lower, u_.columns());
  scale_.prepare(proof_->problem(), trial.time, trial.size, u_);
  Attempt attempt = stepper_->attempt(trial, u_, next_);
  if (!attempt.is_good) return attempt;

  Statistics row = last();
  add_work(wasted_, row);
  row.rejected += rejected_;
  row.step_size = trial.size;
  for (unsigned k = 0; k < trial.steps; ++k) {
    const bool is_last = k + 1 == trial.steps;
    ++row.step;
    row.time = is_last ? trial.end : trial.time + trial.size;
    add_work(attempt.outcomes[k].work, row);
    add_trims(attempt.outcomes[k], row);
    measure(is_last ? next_ : *stepper_->middle(), row);
    rows_[k] = row;
  }
  const bool is_controlled = settings_.rule == StepRule::error_controlled && !attempt.is_at_rest;
  if (!is_controlled || scale_.follow_fall(u_, next_, row)) return attempt;
  attempt.outcomes[0].work += attempt.outcomes[1].work;
  return Attempt::again(after_fall * trial.size, attempt.outcomes[0]);
}

void Evolution::shorten(double step, const StepOutcome& cause) {
  // At t = 0 the time itself gives no measure.
  constexpr double shortest_of_all = 1e-100;
  if (!(step > std::max(time_slack(0, last().time), shortest_of_all))) fail(cause, last().time);
  progress_.proposed_step = step;
}

void Evolution::reject(const Trial& trial, const Attempt& attempt) {
  shorten(std::min(attempt.next_step, least_shortening * trial.size), attempt.outcomes[0]);
  choice_->count(trial, attempt);
  wasted_ += attempt.outcomes[0].work;
  rejected_ += trial.steps;
  const auto values = static_cast<double>(system_.op().facts().nodes * system_.width());
  Lookout::count(passes_of_attempt * values / system_.ranks().size());
}

void Evolution::fail(const StepOutcome& outcome, double time) const {
  using Failure = StepOutcome::Failure;
  const std::string where =
      concat(" at ", describe(outcome.position), " in the step from t = ", time);
  if (outcome.failure == Failure::bound_lost) {
    throw RunError(
        concat("The bound was lost by ", outcome.excess, where,
               "; the actions' errors explain at most ", outcome.allowance, "."),
        "If f' was sampled, f may change sharply between the samples: take a smaller step.");
  }
  if (outcome.failure == Failure::not_finite) {
    throw RunError(
        "The solution or f is not finite" + where + ".",
        !certificate_.watched.empty()
            ? concat("It has most likely run into a pole of f behind the watched side \"",
                     certificate_.watched.front().name, "\"",
                     certificate_.watched.size() > 1 ? ", or another" : "",
                     ". Check the signs in f.")
        : certificate_.certified
            ? "Check that f is defined everywhere within the bounds."
            : "This run is not certified. `ifrk check` says why, and what to change.");
  }
  if (certificate_.certified && is_bounded(certificate_.bounds)) {
    throw RunError(concat("The step has shrunk to nothing at t = ", time,
                          ", although the solution is bounded."),
                   "Raise Time/Tolerance, or smooth what changes abruptly there.");
  }
  throw RunError(
      concat(settings_.is_steady() ? "There is no steady state: the" : "The",
             " step has shrunk to nothing at t = ", time, ", where the values span ",
             describe(Interval{last().min, last().max}), "."),
      concat("The solution grows without bound there",
             certificate_.watched.empty() ? "" : ", or meets a pole of f behind a watched side",
             ". End sooner, or use Time/Stop when."));
}

/// Shows the watch each step of a good attempt. Returns how many of them stand, and leaves the last
/// state in next_.
std::size_t Evolution::show(const Trial& trial, const Attempt& attempt) {
  const Lookout lookout(look_);
  has_ended_ = attempt.is_at_rest;
  const bool is_worth_tracing = settings_.rule == StepRule::error_controlled && !attempt.is_at_rest;
  Moment before{trial.time, &u_};
  for (unsigned k = 0; watch_ && k < trial.steps; ++k) {
    const Moment after{rows_[k].time, k + 1 == trial.steps ? &next_ : stepper_->middle()};
    const auto fill_in = [&](Moment known, Moment wanted) {
      if (attempt.is_at_rest) return copy_field(system_, next_.columns(), wanted.state->columns());
      const StepOutcome outcome = stepper_->within(trial, u_, known, wanted);
      if (outcome.failed()) fail(outcome, known.time);
      for (unsigned later = k; later < trial.steps; ++later) add_trims(outcome, rows_[later]);
    };
    if (const std::optional<double> end =
            watch_({before, after, scale_, is_worth_tracing, fill_in})) {
      has_ended_ = true;
      if (after.state != &next_) std::swap(*after.state, next_);
      if (*end < after.time) {
        rows_[k].time = *end;
        rows_[k].step_size = *end - before.time;
        measure(next_, rows_[k]);
      }
      return k + 1;
    }
    before = after;
  }
  return trial.steps;
}

void Evolution::accept(const Trial& trial, const Attempt& attempt, std::size_t steps) {
  progress_.last = rows_[steps - 1];
  wasted_ = {};
  rejected_ = 0;
  if (last().time == trial.end) {
    stepper_->accept(trial, u_, next_, progress_);
  } else {  // The watch has cut it short, so what follows starts anew.
    stepper_->restore({}, {});
    progress_.anchor_time = last().time;
    progress_.anchor_step = last().step;
  }
  std::swap(u_, next_);
  for (std::size_t k = 0; k < steps; ++k) scale_.record(rows_[k]);
  choice_->count(trial, attempt);
  if (choice_->reconsider(last().time)) take_decision();
  follow_proof();
}

const Progress& Evolution::progress() const {
  if (!stepper_) return progress_;
  const auto [numbers, columns] = stepper_->memory();
  const std::vector<Interval> seen(scale_.seen().begin(), scale_.seen().end());
  const std::vector<double> depths(scale_.depths().begin(), scale_.depths().end());
  progress_.memory = RunMemory{seen,          depths,  rounding_horizon_, last().factorisations,
                               last().solves, wasted_, rejected_,         choice_->memory(),
                               numbers}
                         .write();
  progress_.history = system_.op().to_field(columns);
  return progress_;
}

void Evolution::restore(const Progress& progress, const Field& field) {
  u_ = checked_initial_data(system_, field);
  Statistics measured;
  measure(u_, measured);
  scale_.record(measured);
  progress_ = progress;
  has_ended_ = false;
  if (!stepper_) return;
  const std::vector<Interval> seen(scale_.seen().begin(), scale_.seen().end());
  const RunMemory memory =
      RunMemory::read(progress.memory, system_.width()).value_or(RunMemory{seen});
  scale_.restore(memory.seen, memory.depths);
  progress_.last.factorisations = std::max(last().factorisations, memory.factorisations);
  progress_.last.solves = std::max(last().solves, memory.solves);
  rounding_horizon_ = memory.rounding_horizon;
  wasted_ = memory.wasted;
  rejected_ = memory.rejected;
  const std::vector<std::string> notes = choice_->decision().notes;
  choice_->restore(memory.choice);
  if (memory.change_time > 0) choice_->restore_change_to_adams(memory.change_time);
  if (choice_->decision().notes != notes) take_decision();
  follow_proof();
  const Block history =
      progress.history.empty() ? Block() : system_.op().to_storage(progress.history);
  stepper_->restore(memory.stepper, history.columns());
}

}  // namespace ifrk
