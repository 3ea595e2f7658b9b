#include "simulation/convergence.h"

#include <algorithm>
#include <cmath>

#include "algebra/stopwatch.h"
#include "simulation/preparation.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// The user's step, or else a certified one that divides the run evenly.
double coarsest_step(const IntegratorSettings& settings, double limit) {
  if (settings.rule == StepRule::fixed) return std::min(*settings.step.value, settings.end.value);
  constexpr double least_steps = 16;
  const double steps = limit > 0 ? std::ceil(settings.end.value / limit) : 0;
  const double step = settings.end.value / std::max(steps, least_steps);
  return limit > 0 ? std::min(step, limit) : step;
}

IntegratorSettings with_step(IntegratorSettings settings, const std::string& scheme, double step) {
  if (!settings.scheme.value) settings.scheme.value = make_method(scheme);
  settings.rule = StepRule::fixed;
  settings.step = {step, "converge: Time/Step"};
  // The default would hide the errors of the high orders.
  settings.action_tolerance = settings.action_tolerance.value_or(1e-14);
  return settings;
}

/// A multistep scheme has no fixed steps, so each level has an eighth of the tolerance.
IntegratorSettings with_tolerance(IntegratorSettings settings, unsigned level) {
  if (settings.rule == StepRule::fixed) settings.control_error_beneath_step();
  settings.tolerance = std::max(settings.tolerance / std::pow(8, level), 1e-13);
  return settings;
}

struct Solution {
  Field field;
  double mean_step;
  /// What rounding alone may have added up to.
  double rounding;
};

Solution solve(Evolution&& evolution, double end, Listener& listener) {
  const Stopwatch watch;
  evolution.advance_to(end);
  const Statistics& last = evolution.last();
  listener.say(concat(counted(last.step, "step"), " in ", describe_duration(watch.seconds())));
  return {evolution.field(), end / static_cast<double>(last.step),
          4 * std::numeric_limits<double>::epsilon() * static_cast<double>(last.step) *
              std::max(std::abs(last.min), std::abs(last.max))};
}

void add_level(std::vector<Convergence::Level>& levels, double step, double error,
               double rounding) {
  const bool shows_order = !levels.empty() && error > rounding && step < levels.back().step;
  levels.push_back(
      {step, error,
       shows_order ? std::log2(levels.back().error / error) / std::log2(levels.back().step / step)
                   : std::nan("")});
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
                              Listener& listener) {
  const RunSettings run(input.root(), input.file());
  Problem problem(input.root(), ranks, true);
  const IntegratorSettings& settings = problem.settings;
  if (settings.end.value == 0)
    settings.end.fail("a run of no length has no error.", "Give a later end.");
  if (settings.is_steady())
    settings.end.fail("a steady state has no error in time.", "Give a number, or add --space.");
  const Certificate certificate = [&] {
    const auto evolution = certify_aloud(input, problem, run, listener);
    evolution->require_certificate();
    return evolution->certificate();
  }();
  problem.domain.reset();
  const bool is_controlled = is_multistep(make_method(certificate.scheme, input.root()).family);

  const bool is_known = run.exact_solution.is_given();
  const double coarsest = coarsest_step(settings, certificate.step_limit);
  const auto step_of = [&](unsigned level) { return coarsest / std::exp2(level); };
  const auto evolution_of = [&](unsigned level) {
    return Evolution(problem.system, problem.initial,
                     is_controlled ? with_tolerance(settings, level)
                                   : with_step(settings, certificate.scheme, step_of(level)));
  };
  // Too many steps are refused now, and not after all the coarser runs.
  evolution_of(is_known ? halvings : halvings + 1).require_certificate();

  std::vector<Convergence::Level> levels;
  Solution other =
      is_known ? Solution{run.exact_solution.at(problem.system.op(), settings.end.value), 0, 0}
               : solve(evolution_of(0), settings.end.value, listener);
  for (unsigned level = 0; level <= halvings; ++level) {
    Solution solution =
        solve(evolution_of(is_known ? level : level + 1), settings.end.value, listener);
    add_level(levels, is_controlled ? (is_known ? solution : other).mean_step : step_of(level),
              distance(problem.system, solution.field, other.field).max, solution.rounding);
    if (!is_known) other = std::move(solution);
  }
  if (std::isnan(levels.back().order) && !is_controlled) {
    listener.warn(
        "the smallest errors are rounding, and show no order. Start from a larger "
        "Time/Step, if need be with Certificate/Require = false.");
  }
  if (!is_known && !is_controlled) turn_differences_into_errors(levels, certificate.order);
  return {certificate.scheme, is_known, levels};
}

}  // namespace ifrk
