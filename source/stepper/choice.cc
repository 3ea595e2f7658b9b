#include "stepper/choice.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stepper/adams/adams_stepper.h"
#include "stepper/bdf/steady_stepper.h"
#include "stepper/run_memory.h"
#include "stepper/tableau/doubling_stepper.h"
#include "stepper/tableau/fixed_stepper.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Between adams and bdf, a smaller gain may be only the prices' own error.
constexpr double worth_of_change = 1.3;

/// At the same error, a step of bdf is about this share of one of adams. adams is exact for a
/// linear decay, while bdf cannot step further than a share of the time since its start.
constexpr double bdf_stride = 0.4;
constexpr double bdf_share_of_time = 0.15;
/// No estimate is trusted to tell of steps that are longer than this many of its own.
constexpr double furthest_estimate = 100;

/// How much an attempt still counts after the next.
constexpr double fading = 0.85;
/// After so many attempts a scheme has reached its stride, and shows what it costs.
constexpr double probation = 60;
/// Prices cannot foresee all that holds adams back. So bdf gets a trial once adams has spent this
/// many times what that costs.
constexpr double trial_after = 30;
/// Each change makes the next wait this much longer, so that changes never take much of a run.
constexpr double growing_patience = 3;

}  // namespace

Choice::Choice(const System& system, const PointwiseTerm& term, IntegratorSettings& settings,
               const ProblemCheck& problem, Block& u)
    : system_(system),
      settings_(settings),
      prices_(system, term),
      first_(first_choice(system, term, settings, problem, u, prices_)) {
  restore({});
}

Decision Choice::decision() const {
  Decision decision = cause_ == Cause::none ? first_.decision : last_change();
  if (settings_.is_beneath_step) {
    decision.notes.insert(
        decision.notes.begin(),
        concat("No scheme is both certified and accurate at Step = ", settings_.largest_step,
               ", so the error is controlled beneath it."));
  }
  return decision;
}

Decision Choice::last_change() const {
  const char* const other = name_of(rival());
  const std::string why = cause_ == Cause::cheaper ? "it takes less work for each unit of time"
                          : cause_ == Cause::trial
                              ? concat("it is tried, since the steps of ", other, " stay short")
                              : concat(other, " has proved to take more work");
  const std::string other_way =
      is_multistep(first_.decision.method.family)
          ? ""
          : ". For bounds by construction, name " + first_.decision.method.name;
  return took(method_.family, concat("from t = ", record_.change_time, " on, ", why, other_way));
}

std::unique_ptr<Stepper> Choice::make_stepper(const StepperContext& context) {
  if (settings_.is_steady()) return std::make_unique<SteadyStepper>(context);
  if (settings_.rule == StepRule::limit && !(context.certificate.step_limit > 0))
    settings_.step.fail(method_.name + " has no certified step here.", "Give auto or a number.");
  const double limit =
      context.certificate.step_limit > 0 ? context.certificate.step_limit : infinity;
  longest_step_ = settings_.step.value.value_or(std::min(settings_.largest_step, limit));
  const double count =
      settings_.end.value / (first_.is_free ? settings_.largest_step : longest_step_);
  if (count > limits::steps) {
    throw InputError(
        settings_.step.value ? settings_.step.place : settings_.end.place,
        concat("the run needs ", count, " steps, and the limit is ", limits::steps, "."),
        "Use Step = auto with Scheme = auto, and no Largest step, or end sooner.");
  }
  if (method_.family == Family::bdf) return std::make_unique<BdfStepper>(context);
  // Every step of a linear problem is exact.
  if (system_.is_linear() || settings_.rule != StepRule::error_controlled)
    return std::make_unique<FixedStepper>(context, method_, longest_step_);
  if (method_.family == Family::adams) return std::make_unique<AdamsStepper>(context);
  return std::make_unique<DoublingStepper>(context, method_, longest_step_);
}

Family Choice::rival() const {
  return method_.family == Family::adams ? Family::bdf : Family::adams;
}

void Choice::count(const Trial& trial, const Attempt& attempt) {
  Work work = attempt.outcomes[0].work;
  work += attempt.outcomes[1].work;
  const double price = prices_.of_attempt(method_, trial.steps, work);
  record_.attempts += 1;
  record_.work += price;
  Recent& recent = record_.recent;
  for (double* sum :
       {&recent.steps, &recent.time, &recent.work, &recent.matvecs, &recent.rival_work})
    *sum *= fading;
  recent.work += price;
  recent.matvecs += static_cast<double>(work.matvecs);
  if (!attempt.is_good) return;
  const double time = trial.end - trial.time;
  recent.steps += trial.steps;
  recent.time += time;
  if (!first_.is_free) return;

  double step = std::min(attempt.accurate_step, furthest_estimate * trial.size);
  if (method_.family == Family::adams)
    step = std::min(bdf_stride * step, bdf_share_of_time * trial.end);
  if (method_.family == Family::bdf) step /= bdf_stride;
  record_.rival_step = std::min({step, settings_.largest_step, settings_.end.value});
  record_.stiffness = attempt.stiffness;
  const double rival_steps = time / record_.rival_step;
  const double rival_work =
      rival_steps * prices_.of_step(rival(), record_.rival_step, record_.stiffness);
  recent.rival_work += rival_work;
  record_.rival_work += rival_work;
}

bool Choice::reconsider(double time) {
  if (!first_.is_free) return false;
  const Recent& recent = record_.recent;
  const double rate = recent.work / recent.time;
  const double left = settings_.end.value - time;
  const double work_left = rate * left;
  const double rival_work_left = recent.rival_work / recent.time * left;
  const double start = prices_.of_start(rival(), record_.rival_step, record_.stiffness);
  if (!is_multistep(method_.family)) {
    const auto is_dear = [&](double work, double rival_work) {
      return work > std::max(prices_.negligible(), worth_of_construction * (start + rival_work));
    };
    // Short steps may yet grow, so of the work to come only that at the limit is sure.
    const double sure_work = recent.work / recent.steps * left / longest_step_;
    const bool will_be_dear = is_dear(record_.work + sure_work, record_.work + rival_work_left);
    const bool has_been_dear =
        is_dear(record_.work, record_.rival_work) && is_dear(work_left, rival_work_left);
    if (will_be_dear || has_been_dear) change_to(Family::adams, Cause::cheaper, time);
    return will_be_dear || has_been_dear;
  }

  if (record_.former_rate > 0 && record_.attempts >= probation) {
    const double former_rate = std::exchange(record_.former_rate, 0);
    if (rate > worth_of_change * former_rate) {
      change_to(rival(), Cause::trial_lost, time);
      return true;
    }
  }
  // The first steps of bdf are short, and say nothing of what it costs.
  const bool is_starting = method_.family == Family::bdf && record_.attempts < probation;
  if (is_starting || record_.work < record_.patience * start) return false;
  const double trial_price = trial_after * start * std::max(record_.patience, 1.0);
  if (work_left > worth_of_change * (start + rival_work_left)) {
    change_to(rival(), Cause::cheaper, time);
  } else if (rival() == Family::bdf && std::min(record_.work, work_left) > trial_price) {
    change_to(rival(), Cause::trial, time);
  } else {
    return false;
  }
  return true;
}

void Choice::change_to(Family family, Cause cause, double time) {
  const bool was_multistep = is_multistep(method_.family);
  const Record before = std::exchange(record_, {time});
  method_ = make_method(name_of(family));
  cause_ = cause;
  if (!was_multistep) return;
  record_.patience = std::max(1.0, growing_patience * before.patience);
  if (cause != Cause::trial_lost) record_.former_rate = before.recent.work / before.recent.time;
}

std::vector<double> Choice::memory() const {
  std::vector<double> numbers{static_cast<double>(method_.family), static_cast<double>(cause_)};
  append_numbers(record_, numbers);
  return numbers;
}

void Choice::restore(Span<const double> memory) {
  method_ = first_.decision.method;
  cause_ = Cause::none;
  record_ = {};
  Record record;
  if (take_numbers(memory, record).size() != 2) return;
  const auto family = static_cast<Family>(static_cast<int>(memory[0]));
  const auto cause = static_cast<Cause>(static_cast<int>(memory[1]));
  if (family != method_.family || cause != Cause::none) {
    // With another Time/End, the run may have begun with a scheme that is not open to it now.
    if (!first_.is_free || !is_multistep(family)) return;
    change_to(family, cause == Cause::none ? Cause::cheaper : cause, record.change_time);
  }
  record_ = record;
}

void Choice::restore_change_to_adams(double time) {
  restore({});
  if (first_.is_free && method_.family != Family::adams)
    change_to(Family::adams, Cause::cheaper, time);
}

std::string Choice::bottleneck() const {
  // A polynomial of this degree costs more than most solves.
  constexpr double many_products = 1000;
  const Recent& recent = record_.recent;
  const std::string nodes = concat(system_.op().facts().nodes, " nodes");
  const bool is_automatic = !settings_.scheme.value && settings_.rule == StepRule::error_controlled;
  const char* const advice = is_automatic ? "" : "; Scheme = auto with Step = auto may do better";
  if (!(recent.steps > 0))
    return concat("a single step of ", method_.name, " on ", nodes, " is that long", advice);
  const double step = recent.time / recent.steps;
  const double products = recent.matvecs / recent.steps / static_cast<double>(system_.width());
  if (products > many_products)
    return concat("the problem is so stiff that each step of ", method_.name, " takes ",
                  std::round(products), " products", advice);
  if (step < longest_step_ / 2)
    return concat("the solution changes so fast that Time/Tolerance needs steps of ", step, ", on ",
                  nodes);
  const std::string limit = settings_.step.value ? "Time/Step"
                            : longest_step_ == settings_.largest_step
                                ? "Time/Largest step"
                                : "the certified limit of " + method_.name;
  return concat(limit, " holds each step to ", longest_step_, ", on ", nodes);
}

}  // namespace ifrk
