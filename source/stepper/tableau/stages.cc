// With Butcher rows K, abscissas c and E(s) = exp(s tau L), an integrating factor scheme computes
//
//   u_i = E(c_i) u_0 + tau sum_{j<i} K_ij E(c_i - c_j) f(u_j)
//
// (Ju, Li, Qiao and Yang, arXiv:2010.12165). step_plan.cc turns this, exponential time differencing
// and the exact step for f = 0 into programs for one executor.
#include "stepper/tableau/stages.h"

#include "formula/intervals.h"
#include "text/text.h"

namespace ifrk {
namespace {

StepPlan plan_for(const StepperContext& context, const Method& method) {
  if (context.system.is_linear()) return plan_linear_step();
  const double stabiliser = stabiliser_of(method, context.certificate.omega_plus);
  return plan_step(method, stabiliser, context.term.conserves_mass());
}

Action first_action(const StepPlan& plan, double step) {
  const auto has_action = [](const StepPlan::Phase& phase) { return !phase.carries.empty(); };
  const StepPlan::Carry& carry =
      std::find_if(plan.phases.begin(), plan.phases.end(), has_action)->carries.back();
  return {carry.fraction * step, carry.phi, carry.shift};
}

}  // namespace

double strict_action_tolerance(const IntegratorSettings& settings) {
  constexpr double by_default = 1e-10;
  // Errors of the actions must not drown an estimate of the step's.
  constexpr double share_of_tolerance = 1e-3;
  const double asked = settings.action_tolerance.value_or(by_default);
  if (settings.rule != StepRule::error_controlled) return asked;
  return std::min(asked, share_of_tolerance * settings.tolerance);
}

Stages::Stages(const StepperContext& context, const Method& method, double typical_step,
               double action_tolerance)
    : plan_(plan_for(context, method)),
      exponentials_(context.system, context.settings.exponentials,
                    first_action(plan_, typical_step), action_tolerance,
                    context.problem.unstable_bound),
      executor_(context.system, context.term, exponentials_, plan_) {
  const ProblemCheck& problem = context.problem;
  if (problem.unstable_bound && !exponentials_.are_local()) {
    context.warn(concat(
        context.settings.exponentials.place, ": ", exponentials_.name(),
        " puts rounding errors on every node, and they grow where u rests on an unstable root."));
  }
  if (context.bounds().empty()) return;
  // Stages of an integrating factor may overshoot a value that moves.
  const bool may_overshoot =
      !context.system.moving_values.empty() && method.family == Family::integrating_factor;
  promise_ = {context.bounds(), problem.certificate.omega_plus, context.scale.sizes(), {}};
  for (std::size_t c = 0; c < context.system.width(); ++c)
    promise_.trims_freely.push_back(may_overshoot || problem.box[c] != problem.still[c]);
}

StepOutcome Stages::step(double time, double size, Interval window, Block& from, Block& to) {
  return executor_.step(time, size, window, from, to, promise_);
}

StepOutcome Stages::probe(double time, double size, Interval window, Block& from, Block& to) {
  return executor_.step(time, size, window, from, to, {});
}

}  // namespace ifrk
