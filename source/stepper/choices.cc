#include "stepper/choices.h"

#include <algorithm>
#include <cmath>

#include "formula/analysis.h"
#include "formula/intervals.h"
#include "stepper/step_control.h"
#include "stepper/step_plan.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// By falling order, and then by rising price. The lower orders never pay, nor does ifrk5.
constexpr const char* candidates[] = {"ifrk4", "ssp54", "ssp64", "ssp104", "ifrk3", "ssp43"};

}  // namespace

double error_horizon(const Certificate& certificate, const IntegratorSettings& settings) {
  const double radius = certificate.omega_plus;
  return radius > 0 && radius < infinity ? 4 * radius
         : settings.end.value > 0        ? settings.end.value
                                         : 1;
}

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

bool may_take_adams(const System& system, const IntegratorSettings& settings) {
  const std::vector<NamedExponential>& named = settings.exponentials.value;
  return !settings.scheme.value && settings.rule == StepRule::error_controlled &&
         !system.is_linear() && (named.size() > 1 || named[0].name == "chebyshev");
}

std::string adams_note(const std::string& reason, const ProblemCheck& problem) {
  const bool has_other = problem.certificate.omega_plus > 0 && problem.box == problem.still;
  return concat("Scheme = auto took adams: ", reason, ".",
                has_other ? " For bounds by construction, name a scheme such as etdrk2." : "");
}

namespace {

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
    if (cost < least_cost) least_cost = cost, best = std::move(method);
  }
  return best ? *best : make_method("etdrk2");
}

}  // namespace

MethodChoice choose_method(const System& system, const IntegratorSettings& settings,
                           const ProblemCheck& problem, const std::string& loss) {
  if (settings.scheme.value) return {*settings.scheme.value};
  const bool has_step = problem.certificate.omega_plus > 0;
  const std::string reason = !loss.empty() ? loss + ", where integrating factors lose order"
                             : !has_step   ? "no integrating factor has a certified step"
                             : problem.box != problem.still
                                 ? "f leads out of all bounds that stand still"
                                 : "";
  if (!reason.empty() && settings.rule == StepRule::error_controlled && !system.is_linear()) {
    // A polynomial cannot compete with a solver on an operator as stiff as this.
    const bool is_too_stiff =
        problem.certificate.norm * error_horizon(problem.certificate, settings) > 1e11;
    if (!has_step || (may_take_adams(system, settings) && !is_too_stiff))
      return {make_method("adams"), adams_note(reason, problem)};
  }
  // It has no limit to step at, so Step = limit asks for an integrating factor.
  if (!loss.empty() && settings.rule != StepRule::limit) return {make_method("etdrk2")};
  return {cheapest_with_stages(settings, problem)};
}

}  // namespace ifrk
