#include "stepper/tableau_stepper.h"

#include "formula/intervals.h"

namespace ifrk {

TableauStepper::TableauStepper(const System& system, PointwiseTerm& term,
                               Exponentials& exponentials, Observer& observer, StepPlan plan,
                               const ProblemCheck* problem, bool trims_freely,
                               std::optional<StepControl> control)
    : system_(system),
      exponentials_(exponentials),
      observer_(observer),
      executor_(system, term, exponentials, std::move(plan)),
      control_(control),
      may_be_loose_(problem != nullptr && !problem->unstable_bound),
      must_check_all_(problem == nullptr || term.depends_on_time() ||
                      !system.moving_values.empty()),
      scales_(system.width()) {
  if (control_)
    middle_ = system.make_block(system.width()), coarse_ = system.make_block(system.width());
  if (problem == nullptr) return;
  promise_ = {problem->box, problem->certificate.omega_plus, {}, {}};
  for (std::size_t c = 0; c < system.width(); ++c)
    promise_.trims_freely.push_back(trims_freely || problem->box[c] != problem->still[c]);
}

StepOutcome TableauStepper::step(const Trial& trial, Block& from, Block& to) {
  promise_.sizes = trial.sizes;
  return executor_.step(trial.time, trial.size, trial.window, from, to, promise_);
}

/// An action's error is relative to the whole field, and the tolerance to its variation.
void TableauStepper::choose_action_tolerance(const Trial& trial) {
  if (!loosest_action_) return;
  double share = 1;
  for (std::size_t c = 0; c < scales_.size(); ++c) {
    if (trial.sizes[c] > 0) share = std::min(share, trial.variations[c] / trial.sizes[c]);
  }
  // In powers of four, since a change discards what the exponentials have prepared.
  const double loosest = may_be_loose_ ? control_->action_tolerance(trial.size) : *loosest_action_;
  const double wanted = std::exp2(2 * std::round(std::log2(loosest * std::max(share, 1e-8)) / 2));
  exponentials_.set_tolerance(std::max(wanted, 1e-15));
}

double TableauStepper::pace(const Trial& trial, double time, Block& from, Block& to) {
  observer_.distances(from, to, scales_);
  double fastest = 0;
  for (std::size_t c = 0; c < scales_.size(); ++c) {
    const double change = scales_[c];
    scales_[c] = std::max({trial.variations[c], change / 2, 1e-280});
    if (change > 1e-14 * trial.sizes[c]) fastest = std::max(fastest, change / scales_[c] / time);
  }
  return fastest;
}

Attempt TableauStepper::attempt(const Trial& trial, Block& from, Block& to) {
  choose_action_tolerance(trial);
  return unchecked_ > 0 ? unchecked_step(trial, from, to) : checked_pair(trial, from, to);
}

Attempt TableauStepper::unchecked_step(const Trial& trial, Block& from, Block& to) {
  Attempt attempt{{step(trial, from, to)}, infinity, granted_step_};
  if (attempt.outcomes[0].failed()) return attempt;
  const double now = pace(trial, trial.size, from, to);
  attempt.accurate_step = control_->step_for_pace(now);
  const bool has_quickened = now > 1.3 * checked_pace_ && attempt.accurate_step < 30 * trial.size;
  const bool has_slowed = now < 0.5 * checked_pace_ && granted_step_ < control_->limit();
  unchecked_ = has_quickened || has_slowed ? 0 : unchecked_ - 1;
  if (!has_quickened || now < 2 * checked_pace_) attempt.error_ratio = 0;
  return attempt;
}

Attempt TableauStepper::checked_pair(const Trial& trial, Block& from, Block& to) {
  Attempt attempt;
  attempt.next_step = control_->next_step(trial.size, infinity);
  auto& [first, second] = attempt.outcomes;
  // The long step is thrown away, so it need not be certified.
  const StepOutcome coarse =
      executor_.step(trial.time, 2 * trial.size, trial.window, from, coarse_, {});
  first = step(trial, from, middle_);
  first.matvecs += coarse.matvecs;
  if (first.failed() || coarse.failed()) return attempt;
  Trial later = trial;
  later.time += trial.size;
  second = step(later, middle_, to);
  if (second.failed()) return attempt;

  checked_pace_ = pace(trial, 2 * trial.size, from, to);
  std::vector<double> differences(scales_.size());
  observer_.distances(coarse_, to, differences);
  attempt.error_ratio = 0;
  for (std::size_t c = 0; c < scales_.size(); ++c) {
    const double noise = trial.sizes[c] * (exponentials_.tolerance() / 2 +
                                           1e-15 * (1 + trial.size * system_.op(c).facts().norm));
    attempt.error_ratio = std::max(
        attempt.error_ratio, control_->error_ratio(trial.size, differences[c], scales_[c], noise));
  }
  granted_step_ = attempt.next_step = control_->next_step(trial.size, attempt.error_ratio);
  if (attempt.error_ratio > 1) return attempt;
  attempt.accurate_step = control_->step_for_pace(checked_pace_);
  const bool is_at_limit = trial.size == control_->limit();
  if (!must_check_all_ && granted_step_ < 1.5 * trial.size)
    unchecked_ = is_at_limit && attempt.error_ratio < 0.3 ? 40 : 10;
  return attempt;
}

void TableauStepper::save(std::vector<double>& memory,
                          std::vector<const double*>& /*history*/) const {
  memory.insert(memory.end(), {unchecked_, granted_step_, checked_pace_});
}

void TableauStepper::restore(Span<const double> memory, const Block& /*history*/) {
  unchecked_ = 0;
  if (memory.size() == 3)
    unchecked_ = memory[0], granted_step_ = memory[1], checked_pace_ = memory[2];
}

}  // namespace ifrk
