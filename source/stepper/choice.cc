#include "stepper/choice.h"

#include <algorithm>
#include <cmath>

#include "formula/analysis.h"
#include "formula/intervals.h"
#include "stepper/adams/adams_stepper.h"
#include "stepper/initial_data.h"
#include "stepper/tableau/doubling_stepper.h"
#include "stepper/tableau/fixed_stepper.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// By falling order, and then by rising price. The lower orders never pay, nor does ifrk5.
constexpr const char* candidates[] = {"ifrk4", "ssp54", "ssp64", "ssp104", "ifrk3", "ssp43"};

std::string order_loss(const System& system, const ProblemCheck& problem, bool fixed_off_root) {
  if (!system.moving_values.empty()) return "a fixed value changes in time";
  for (const Part& part : system.terms) {
    if (part.is_flux) return "a boundary has a flux";
    const bool in_time = part.formula ? depends_on(*part.formula, system.time_variable())
                                      : !part.reaction->autonomous();
    // One that vanishes on the bounds is only a rate that varies.
    const bool in_space =
        (part.rows || !part.coefficients.empty()) && !(problem.certificate.omega_minus > 0);
    if (in_time || in_space) return "f holds a source";
  }
  return fixed_off_root ? "f is not zero at a fixed value" : "";
}

Method cheapest_with_stages(const IntegratorSettings& settings, const ProblemCheck& problem) {
  const Certificate& radii = problem.certificate;
  if (!(radii.omega_plus > 0)) return make_method(candidates[0]);
  if (radii.omega_plus == infinity)
    return make_method(
        candidates[radii.omega_minus > 0 &&
                           (settings.rule != StepRule::fixed ||
                            *settings.step.value <=
                                step_limit(make_method(candidates[0]), infinity, radii.omega_minus))
                       ? 0
                       : 1]);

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
  return best ? *best : make_method("etdrk2");
}

}  // namespace

Choice::Choice(const System& system, const PointwiseTerm& term, const IntegratorSettings& settings,
               const ProblemCheck& problem, Block& u)
    : system_(system), settings_(settings), problem_(problem) {
  const double horizon = error_horizon(problem.certificate, settings);
  order_loss_ = order_loss(system, problem, has_fixed_value_off_root(system, term, u, horizon));
}

bool Choice::may_take_adams() const {
  const std::vector<NamedExponential>& named = settings_.exponentials.value;
  return !settings_.scheme.value && settings_.rule == StepRule::error_controlled &&
         !system_.is_linear() && (named.size() > 1 || named[0].name == "chebyshev");
}

Decision Choice::adams_because(const std::string& reason) const {
  const bool has_other = problem_.certificate.omega_plus > 0 && problem_.box == problem_.still;
  return {make_method("adams"),
          concat("Scheme = auto took adams: ", reason, ".",
                 has_other ? " For bounds by construction, name a scheme such as etdrk2." : "")};
}

Decision Choice::first() const {
  const auto with_warning = [&](const Method& method) -> Decision {
    if (order_loss_.empty() || method.family != Family::integrating_factor) return {method};
    return {method, "",
            concat(settings_.scheme.place, ": ", order_loss_, ", where ", method.name,
                   " loses order and shifts steady states; adams and etdrk2 do neither.")};
  };
  if (settings_.scheme.value) return with_warning(*settings_.scheme.value);
  const bool has_step = problem_.certificate.omega_plus > 0;
  const std::string reason =
      !order_loss_.empty()             ? order_loss_ + ", where integrating factors lose order"
      : !has_step                      ? "no integrating factor has a certified step"
      : problem_.box != problem_.still ? "f leads out of all bounds that stand still"
                                       : "";
  if (!reason.empty() && settings_.rule == StepRule::error_controlled && !system_.is_linear()) {
    // A polynomial cannot compete with a solver on an operator as stiff as this.
    const bool is_too_stiff =
        problem_.certificate.norm * error_horizon(problem_.certificate, settings_) > 1e11;
    if (!has_step || (may_take_adams() && !is_too_stiff)) return adams_because(reason);
  }
  // It has no limit to step at, so Step = limit asks for an integrating factor.
  if (!order_loss_.empty() && settings_.rule != StepRule::limit) return {make_method("etdrk2")};
  return with_warning(cheapest_with_stages(settings_, problem_));
}

std::optional<Decision> Choice::after(const Attempt& attempt, const Statistics& last) {
  if (method_.family == Family::adams || !(attempt.accurate_step > 0) || !may_take_adams())
    return std::nullopt;
  const auto taken = static_cast<double>(last.step);
  const double left = settings_.end.value - last.time;
  const double needed = taken + left / std::min(attempt.accurate_step, settings_.largest_step);
  if (!(taken + left / longest_step_ > 10 * needed)) return std::nullopt;
  return change_to_adams(last.time);
}

std::optional<Decision> Choice::restore(double memory) {
  if (!(memory > 0) || method_.family == Family::adams || !may_take_adams()) return std::nullopt;
  return change_to_adams(memory);
}

Decision Choice::change_to_adams(double time) {
  change_time_ = time;
  return adams_because(concat("from t = ", time, " on, the limit of ", method_.name,
                              " would cost over ten times the steps that accuracy needs"));
}

std::unique_ptr<Stepper> Choice::make_stepper(const Method& method, const StepperContext& context) {
  const double limit = context.certificate.step_limit;
  if (settings_.rule == StepRule::limit && !(limit > 0))
    settings_.step.fail(method.name + " has no certified step here.", "Give auto or a number.");
  method_ = method;
  longest_step_ =
      settings_.step.value.value_or(std::min(settings_.largest_step, limit > 0 ? limit : infinity));
  const double count =
      settings_.end.value / (may_take_adams() ? settings_.largest_step : longest_step_);
  if (count > limits::steps) {
    throw InputError(
        settings_.step.value ? settings_.step.place : settings_.end.place,
        concat("the run needs ", count, " steps, and the limit is ", limits::steps, "."),
        "Take a larger step, if need be with Scheme = etdrk2, or end sooner.");
  }
  // Every step of a linear problem is exact.
  if (system_.is_linear() || settings_.rule != StepRule::error_controlled)
    return std::make_unique<FixedStepper>(context, method, longest_step_);
  if (method.family == Family::adams) return std::make_unique<AdamsStepper>(context);
  return std::make_unique<DoublingStepper>(context, method, longest_step_);
}

}  // namespace ifrk
