#include "stepper/choices.h"

#include <algorithm>
#include <cmath>

#include "plugin/catalogue.h"
#include "stepper/step_control.h"
#include "stepper/step_plan.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// By falling order, and then by rising price. The lower orders never pay, nor does ifrk5.
constexpr const char* candidates[] = {"ifrk4", "ssp54", "ssp64", "ssp104", "ifrk3", "ssp43"};

struct Candidate {
  std::string name;
  std::unique_ptr<ExponentialModel> model;
  Assessment assessment;
};

}  // namespace

double error_horizon(const Certificate& certificate, const IntegratorSettings& settings) {
  const double radius = certificate.omega_plus;
  return radius > 0 && radius < infinity ? 4 * radius : settings.end > 0 ? settings.end : 1;
}

Method choose_method(const IntegratorSettings& settings, const ProblemCheck& problem,
                     bool fixed_off_root, const Parameters& root) {
  if (settings.scheme != "auto") return make_method(settings.scheme, root);
  // It has no limit to step at, so Step = limit asks for an integrating factor.
  if (fixed_off_root && settings.rule != StepRule::limit) return make_method("etdrk2", root);
  const Certificate& radii = problem.certificate;
  if (!(radii.omega_plus > 0 && radii.omega_plus < infinity))
    return make_method(candidates[0], root);

  std::optional<Method> best;
  double least_cost = infinity;
  for (const char* name : candidates) {
    Method method = make_method(name, root);
    double step = step_limit(method, radii.omega_plus, radii.omega_minus);
    if (settings.rule == StepRule::fixed) {
      if (settings.step <= step) return method;
      continue;
    }
    if (settings.rule == StepRule::error_controlled) {
      step = StepControl(settings.tolerance, error_horizon(radii, settings), method.order, step)
                 .first_step();
    }
    const double cost = cost_of(plan_step(method, 0)) / step;
    if (cost < least_cost) least_cost = cost, best = std::move(method);
  }
  return best ? *best : make_method("etdrk2", root);
}

ExponentialChoice choose_exponential(const IntegratorSettings& settings, const LinearOperator& op,
                                     const Action& typical, bool prefer_local,
                                     const Parameters& root) {
  const auto examine = [&](const std::string& name) {
    Candidate candidate{name, create<ExponentialModel>(name, root), {}};
    candidate.assessment = candidate.model->assess(op, typical, settings.action_tolerance);
    return candidate;
  };
  const auto price = [&](const Candidate& candidate) {
    const Assessment& assessment = candidate.assessment;
    return std::pair(prefer_local && !assessment.local, assessment.cost);
  };

  std::optional<Candidate> chosen;
  if (settings.exponential != "auto") {
    chosen = examine(settings.exponential);
    if (!chosen->assessment.obstacle.empty()) {
      root.fail("Exponential/Model",
                concat(chosen->name, " does not apply: ", chosen->assessment.obstacle, "."),
                "Use Model = auto.");
    }
  } else {
    std::vector<std::string> obstacles;
    for (const std::string& name : plugin_names(ExponentialModel::kind)) {
      Candidate candidate = examine(name);
      if (!candidate.assessment.obstacle.empty()) {
        obstacles.push_back(name + ": " + candidate.assessment.obstacle);
      } else if (candidate.assessment.cost < infinity &&
                 (!chosen || price(candidate) < price(*chosen))) {
        chosen = std::move(candidate);
      }
    }
    if (!chosen) {
      root.fail("Exponential/Model", "none applies (" + join(obstacles, "; ") + ").",
                "Remove one of these obstacles.");
    }
  }
  return {chosen->name, chosen->model->build(op, settings.action_tolerance),
          chosen->assessment.local};
}

}  // namespace ifrk
