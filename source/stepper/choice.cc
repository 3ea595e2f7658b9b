#include "stepper/choice.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "formula/analysis.h"
#include "formula/intervals.h"
#include "stepper/adams/adams_stepper.h"
#include "stepper/bdf/steady_stepper.h"
#include "stepper/order_loss.h"
#include "stepper/run_memory.h"
#include "stepper/tableau/doubling_stepper.h"
#include "stepper/tableau/fixed_stepper.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// By falling order, and then by rising price. The lower orders never pay, nor does ifrk5.
constexpr const char* candidates[] = {"ifrk4", "ssp54", "ssp64", "ssp104", "ifrk3", "ssp43"};

/// Bounds by construction, and exact steps, are worth this many times the work.
constexpr double worth_of_construction = 3;
/// Between adams and bdf, a smaller gain may be only the prices' own error.
constexpr double worth_of_change = 1.3;

/// The share of a slow change that etdrk2 may leave out at a given step.
constexpr double harmless_lag = 1e-3;

/// Beyond this ||L|| omega+, a fixed value has a boundary layer within each step of an integrating
/// factor, whose order then falls to about 2.
constexpr double stiff_wall_norm = 60;

/// To compare whole runs: bdf takes about so many steps, and adams this many.
constexpr double bdf_steps = 200;
constexpr double adams_steps = 30;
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

const char* name_of(Family family) { return family == Family::bdf ? "bdf" : "adams"; }

Decision took(Family family, const std::string& reason) {
  return {make_method(name_of(family)),
          {concat("Scheme = auto took ", name_of(family), ": ", reason, ".")}};
}

/// Nothing if none is certified at the given step.
std::optional<Method> cheapest_integrating_factor(const IntegratorSettings& settings,
                                                  const ProblemCheck& problem) {
  const Certificate& radii = problem.certificate;
  if (!(radii.omega_plus > 0)) return make_method(candidates[0]);
  if (radii.omega_plus == infinity) {
    // The second has no limit then. The first needs backward steps, which omega- limits.
    const double limit = step_limit(make_method(candidates[0]), infinity, radii.omega_minus);
    const bool fits = limit > 0 && settings.step.value.value_or(0) <= limit;
    return make_method(candidates[fits ? 0 : 1]);
  }

  std::optional<Method> best;
  double least_cost = infinity;
  for (const char* name : candidates) {
    Method method = make_method(name);
    double step = step_limit(method, radii.omega_plus, radii.omega_minus);
    if (settings.rule == StepRule::fixed) {
      if (*settings.step.value <= step) return method;
      continue;
    }
    if (settings.rule == StepRule::error_controlled) {
      step = StepControl(settings.tolerance, error_horizon(radii, settings), method.order, step)
                 .first_step();
    }
    const double cost = cost_of(plan_step(method, 0)) / step;
    if (!(cost < least_cost)) continue;
    least_cost = cost;
    best = std::move(method);
  }
  return best;
}

void require_no_time(const System& system, const IntegratorSettings& settings) {
  for (const std::vector<Part>* parts : {&system.terms, &system.moving_values}) {
    for (const Part& part : *parts) {
      if (part.formula && depends_on(*part.formula, system.time_variable()))
        throw InputError(part.place, "this depends on t, but " + settings.end.place + " is steady.",
                         "Put a number in place of t, or give Time/End a number.");
    }
  }
}

}  // namespace

Choice::Choice(const System& system, const PointwiseTerm& term, IntegratorSettings& settings,
               const ProblemCheck& problem, Block& u)
    : system_(system), settings_(settings), problem_(problem), prices_(system, term) {
  const double horizon = error_horizon(problem.certificate, settings);
  first_ = first_decision(order_loss(system, term, problem, u, horizon));
  if (first_.method.family == Family::bdf && !prices_.obstacle().empty()) {
    throw InputError(
        settings.is_steady() ? settings.end.place : settings.scheme.place,
        concat("this needs linear solves, but ", prices_.obstacle(), "."),
        "Use Scheme = auto with a number for Time/End, and Time/Stop when to end at rest.");
  }
  restore({});
}

Decision Choice::first_decision(const std::string& loss) {
  if (settings_.is_steady()) {
    require_no_time(system_, settings_);
    return {make_method("bdf")};
  }
  if (settings_.scheme.value || settings_.rule == StepRule::limit) return with_stages(loss);
  if (system_.is_linear()) return for_linear_problem();
  if (settings_.rule == StepRule::error_controlled) return under_error_control(loss);

  const double step = *settings_.step.value;
  const double radius = problem_.certificate.omega_plus;
  if (!problem_.certificate.certified)
    return loss.empty() ? with_stages(loss) : Decision{make_method("etdrk2")};
  // What rests on a watched side may shrink on the way.
  const bool has_step = radius > 0 && problem_.certificate.watched.empty();
  if (has_step && loss.empty() && cheapest_integrating_factor(settings_, problem_))
    return with_stages(loss);
  if (has_step && 1 - share_of_motion(2, step / radius) <= harmless_lag)
    return {make_method("etdrk2")};
  settings_.control_error_beneath_step();
  return under_error_control(loss);
}

/// The scheme that was named, or else the cheapest integrating factor.
Decision Choice::with_stages(const std::string& loss) const {
  const Method method =
      settings_.scheme.value
          ? *settings_.scheme.value
          : cheapest_integrating_factor(settings_, problem_).value_or(make_method(candidates[0]));
  if (loss.empty() || method.family != Family::integrating_factor) return {method};
  return {
      method,
      {},
      concat(
          settings_.scheme.place, ": ", loss, ", where ", method.name,
          " loses order and shifts steady states. Scheme = auto with Step = auto does neither.")};
}

/// One exact step for each output interval, unless that takes far more work than bdf.
Decision Choice::for_linear_problem() {
  const double end = settings_.end.value;
  const bool may_solve = settings_.rule == StepRule::error_controlled && end > 0 &&
                         settings_.exponentials.value.size() > 1 &&
                         problem_.certificate.certified && settings_.largest_step >= end &&
                         prices_.obstacle().empty();
  if (!may_solve) return with_stages("");
  const double exact_price = Exponentials::price(system_, settings_.exponentials, Action{end},
                                                 strict_action_tolerance(settings_));
  const double bdf_price = bdf_steps * prices_.of_step(Family::bdf, end / bdf_steps, 0);
  if (exact_price <= std::max(prices_.negligible(), worth_of_construction * bdf_price))
    return with_stages("");
  return took(Family::bdf, "so long an exact step would cost over three times as much");
}

std::string Choice::stiff_wall() const {
  for (const OperatorGroup& group : system_.operator_groups()) {
    const OperatorFacts& facts = group.op->facts();
    const double radius = error_horizon(problem_.certificate, settings_) / 4;
    if (facts.has_fixed_nodes && !group.op->power() && facts.norm * radius > stiff_wall_norm)
      return "the mesh is fine beside a fixed value";
  }
  return "";
}

Decision Choice::under_error_control(const std::string& loss) {
  const std::vector<NamedExponential>& named = settings_.exponentials.value;
  const bool wants_exponential = named.size() == 1 && named[0].name != "chebyshev";
  const Certificate& certificate = problem_.certificate;
  const std::string own_loss = !loss.empty() || wants_exponential ? loss : stiff_wall();
  std::string reason;
  if (!own_loss.empty()) {
    reason = own_loss + ", where integrating factors lose order";
  } else if (!(certificate.omega_plus > 0)) {
    reason = "no integrating factor has a certified step";
  } else if (!std::all_of(problem_.still.begin(), problem_.still.end(), is_bounded) &&
             !wants_exponential) {
    reason = "not all sides of the bounds are proved to stand still";
  }
  is_free_ = !reason.empty() || !wants_exponential;
  if (reason.empty()) return with_stages(loss);
  const bool may_slide =
      certificate.certified && problem_.may_be_steep && system_.has_switch_in_state();
  if (may_slide && prices_.obstacle().empty()) {
    // No price foretells when adams would begin to chatter.
    is_free_ = false;
    return took(Family::bdf, "f falls by a jump, along which the solution may slide");
  }
  // adams takes the first, short steps more cheaply, unless nearly all of the run is beyond it.
  const double end = std::min(settings_.end.value, adams_steps * settings_.largest_step);
  const double adams_price = adams_steps * prices_.of_step(Family::adams, end / adams_steps, 0);
  if (end > 0 &&
      adams_price > trial_after * bdf_steps * prices_.of_step(Family::bdf, end / bdf_steps, 0))
    return took(Family::bdf, reason + "; and L is too stiff for the polynomials of adams");
  return took(Family::adams, reason);
}

Decision Choice::decision() const {
  Decision decision = cause_ == Cause::none ? first_ : last_change();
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
  const std::string other_way = is_multistep(first_.method.family)
                                    ? ""
                                    : ". For bounds by construction, name " + first_.method.name;
  return took(method_.family, concat("from t = ", record_.change_time, " on, ", why, other_way));
}

std::unique_ptr<Stepper> Choice::make_stepper(const StepperContext& context) {
  if (settings_.is_steady()) return std::make_unique<SteadyStepper>(context);
  if (settings_.rule == StepRule::limit && !(context.certificate.step_limit > 0))
    settings_.step.fail(method_.name + " has no certified step here.", "Give auto or a number.");
  const double limit =
      context.certificate.step_limit > 0 ? context.certificate.step_limit : infinity;
  longest_step_ = settings_.step.value.value_or(std::min(settings_.largest_step, limit));
  const double count = settings_.end.value / (is_free_ ? settings_.largest_step : longest_step_);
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
  if (!is_free_) return;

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
  if (!is_free_) return false;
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
  method_ = first_.method;
  cause_ = Cause::none;
  record_ = {};
  Record record;
  if (take_numbers(memory, record).size() != 2) return;
  const auto family = static_cast<Family>(static_cast<int>(memory[0]));
  const auto cause = static_cast<Cause>(static_cast<int>(memory[1]));
  if (family != method_.family || cause != Cause::none) {
    // With another Time/End, the run may have begun with a scheme that is not open to it now.
    if (!is_free_ || !is_multistep(family)) return;
    change_to(family, cause == Cause::none ? Cause::cheaper : cause, record.change_time);
  }
  record_ = record;
}

void Choice::restore_change_to_adams(double time) {
  restore({});
  if (is_free_ && method_.family != Family::adams) change_to(Family::adams, Cause::cheaper, time);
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
