#include "simulation/convergence.h"

#include <algorithm>
#include <cmath>

#include "simulation/preparation.h"
#include "stepper/integrator_settings.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// The user's step, or else a certified one that divides the run evenly.
double coarsest_step(const IntegratorSettings& settings, double limit) {
  if (settings.rule == StepRule::fixed) return std::min(settings.step, settings.end);
  constexpr double least_steps = 16;
  const double steps = limit > 0 ? std::ceil(settings.end / limit) : 0;
  const double step = settings.end / std::max(steps, least_steps);
  return limit > 0 ? std::min(step, limit) : step;
}

Parameters with_step(const Input& input, const std::string& scheme, double step) {
  std::vector<Assignment> changes{{"Time/Scheme", scheme, "converge", ""},
                                  {"Time/Step", exact(step), "converge", ""}};
  // The default would hide the errors of the high orders.
  if (!input.root().is_set("Exponential/Tolerance")) {
    changes.push_back({"Exponential/Tolerance", "1e-14", "converge", ""});
  }
  return input.with(changes);
}

struct Solution {
  Field field;
  /// What rounding alone may have added up to.
  double rounding;
};

Solution solve(Integrator integrator, double end, Console& console) {
  const Stopwatch watch;
  integrator.advance_to(end);
  const Statistics& last = integrator.progress().last;
  console.say(concat(last.step, " steps in ", describe_duration(watch.seconds())));
  return {integrator.field(), 4 * std::numeric_limits<double>::epsilon() *
                                  static_cast<double>(last.step) *
                                  std::max(std::abs(last.min), std::abs(last.max))};
}

void add_level(std::vector<Convergence::Level>& levels, double step, double error,
               double rounding) {
  const bool shows_order = !levels.empty() && error > rounding;
  levels.push_back(
      {step, error, shows_order ? std::log2(levels.back().error / error) : std::nan("")});
}

/// One factor for all levels, so that the orders stay as they were observed.
void turn_differences_into_errors(std::vector<Convergence::Level>& levels, unsigned scheme_order) {
  std::vector<double> orders;
  for (const Convergence::Level& level : levels) {
    if (std::isfinite(level.order) && level.order > 0.25) orders.push_back(level.order);
  }
  std::sort(orders.begin(), orders.end());
  const double order = orders.empty() ? scheme_order : orders[orders.size() / 2];
  for (Convergence::Level& level : levels) level.error /= 1 - std::exp2(-order);
}

}  // namespace

Convergence study_convergence(const Input& input, unsigned halvings, const Communicator& ranks,
                              Console& console) {
  const RunSettings run(input.root(), input.file());
  const IntegratorSettings settings(input.root());
  if (settings.end == 0) {
    input.root().fail("Time/End", "a run of no length has no error.", "Give a later end.");
  }
  Problem problem(input.root(), ranks);
  problem.domain.reset();
  const Certificate certificate = [&] {
    const Integrator integrator = certify_aloud(input, problem, run, console);
    integrator.require_certificate();
    return integrator.certificate();
  }();

  const bool is_known = run.exact_solution.is_given();
  const double coarsest = coarsest_step(settings, certificate.step_limit);
  const auto step_of = [&](unsigned level) { return coarsest / std::exp2(level); };
  const auto integrator_of = [&](unsigned level) {
    return problem.integrator(with_step(input, certificate.scheme, step_of(level)));
  };
  // Too many steps are refused now, and not after all the coarser runs.
  integrator_of(is_known ? halvings : halvings + 1).require_certificate();

  std::vector<Convergence::Level> levels;
  Field other = is_known ? run.exact_solution.at(*problem.op, settings.end)
                         : solve(integrator_of(0), settings.end, console).field;
  for (unsigned level = 0; level <= halvings; ++level) {
    Solution solution = solve(integrator_of(is_known ? level : level + 1), settings.end, console);
    add_level(levels, step_of(level), distance(*problem.op, solution.field, other).max,
              solution.rounding);
    if (!is_known) other = std::move(solution.field);
  }
  if (std::isnan(levels.back().order)) {
    console.warn(
        "the smallest errors are rounding, and show no order. Start from a larger "
        "Time/Step, if need be with Certificate/Require = false.");
  }
  if (!is_known) turn_differences_into_errors(levels, certificate.order);
  return {certificate.scheme, is_known, levels};
}

}  // namespace ifrk
