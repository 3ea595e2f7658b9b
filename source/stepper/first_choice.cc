#include "stepper/first_choice.h"

#include <algorithm>

#include "formula/analysis.h"
#include "formula/intervals.h"
#include "stepper/order_loss.h"
#include "stepper/tableau/stages.h"
#include "stepper/tableau/step_control.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// By falling order, and then by rising price. The lower orders never pay, nor does ifrk5.
constexpr const char* candidates[] = {"ifrk4", "ssp54", "ssp64", "ssp104", "ifrk3", "ssp43"};

/// The share of a slow change that etdrk2 may leave out at a given step.
constexpr double harmless_lag = 1e-3;

/// Beyond this ||L|| omega+, a fixed value has a boundary layer within each step of an integrating
/// factor, whose order then falls to about 2.
constexpr double stiff_wall_norm = 60;

/// To compare whole runs: bdf takes about so many steps, and adams this many.
constexpr double bdf_steps = 200;
constexpr double adams_steps = 30;
/// A run starts with bdf only if adams would cost this many times as much. Else it can still
/// change.
constexpr double hopeless_factor = 30;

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
  for (const Part* part : system.all_parts()) {
    if (part->formula && depends_on(*part->formula, system.time_variable()))
      throw InputError(part->place, "this depends on t, but " + settings.end.place + " is steady.",
                       "Put a number in place of t, or give Time/End a number.");
  }
}

/// The table of doc/time-stepping.md, line by line. `loss` says why integrating factors lose order.
class Chooser {
 public:
  Chooser(const System& system, IntegratorSettings& settings, const ProblemCheck& problem,
          Prices& prices)
      : system_(system), settings_(settings), problem_(problem), prices_(prices) {}

  FirstChoice choose(const std::string& loss) {
    Decision decision = first_decision(loss);
    return {std::move(decision), is_free_};
  }

 private:
  Decision first_decision(const std::string& loss);
  Decision with_stages(const std::string& loss) const;
  Decision for_changing_material();
  Decision for_linear_problem();
  std::string stiff_wall() const;
  Decision under_error_control(const std::string& loss);

  const System& system_;
  IntegratorSettings& settings_;
  const ProblemCheck& problem_;
  Prices& prices_;
  bool is_free_ = false;
};

Decision Chooser::first_decision(const std::string& loss) {
  if (settings_.is_steady()) {
    require_no_time(system_, settings_);
    return {make_method("bdf")};
  }
  if (!system_.needs_bdf.value.empty()) return for_changing_material();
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

Decision Chooser::for_changing_material() {
  const auto& [cause, place] = system_.needs_bdf;
  const std::optional<Method>& named = settings_.scheme.value;
  if (named && named->family != Family::bdf)
    settings_.scheme.fail(concat(named->name, " cannot step ", cause, " (", place, ")."),
                          "Give auto or bdf.");
  if (settings_.rule == StepRule::limit)
    settings_.step.fail(concat(cause, " needs bdf, which has no limit."), "Give auto.");
  if (settings_.rule == StepRule::fixed) settings_.control_error_beneath_step();
  return named ? Decision{*named} : took(Family::bdf, "no other can step " + cause);
}

/// The scheme that was named, or else the cheapest integrating factor.
Decision Chooser::with_stages(const std::string& loss) const {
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
Decision Chooser::for_linear_problem() {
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

std::string Chooser::stiff_wall() const {
  for (const OperatorGroup& group : system_.operator_groups()) {
    const OperatorFacts& facts = group.op->facts();
    const double radius = error_horizon(problem_.certificate, settings_) / 4;
    if (facts.has_fixed_nodes && !group.op->power() && facts.norm * radius > stiff_wall_norm)
      return "the mesh is fine beside a fixed value";
  }
  return "";
}

Decision Chooser::under_error_control(const std::string& loss) {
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
      adams_price > hopeless_factor * bdf_steps * prices_.of_step(Family::bdf, end / bdf_steps, 0))
    return took(Family::bdf, reason + "; and L is too stiff for the polynomials of adams");
  return took(Family::adams, reason);
}

}  // namespace

const char* name_of(Family family) { return family == Family::bdf ? "bdf" : "adams"; }

Decision took(Family family, const std::string& reason) {
  return {make_method(name_of(family)),
          {concat("Scheme = auto took ", name_of(family), ": ", reason, ".")}};
}

FirstChoice first_choice(const System& system, const PointwiseTerm& term,
                         IntegratorSettings& settings, const ProblemCheck& problem, Block& u,
                         Prices& prices) {
  const double horizon = error_horizon(problem.certificate, settings);
  const std::string loss = order_loss(system, term, problem, u, horizon);
  FirstChoice choice = Chooser(system, settings, problem, prices).choose(loss);
  if (choice.decision.method.family == Family::bdf && !prices.obstacle().empty()) {
    throw InputError(
        settings.is_steady() ? settings.end.place : settings.scheme.place,
        concat("this needs linear solves, but ", prices.obstacle(), "."),
        "Use Scheme = auto with a number for Time/End, and Time/Stop when to end at rest.");
  }
  return choice;
}

}  // namespace ifrk
