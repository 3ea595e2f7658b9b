#include "stepper/choices.h"

#include <algorithm>
#include <cmath>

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

Method choose_method(const IntegratorSettings& settings, const ProblemCheck& problem,
                     bool fixed_off_root) {
  if (settings.scheme.value) return *settings.scheme.value;
  // It has no limit to step at, so Step = limit asks for an integrating factor.
  if (fixed_off_root && settings.rule != StepRule::limit) return make_method("etdrk2");
  const Certificate& radii = problem.certificate;
  if (!(radii.omega_plus > 0 && radii.omega_plus < infinity)) return make_method(candidates[0]);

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

}  // namespace ifrk
