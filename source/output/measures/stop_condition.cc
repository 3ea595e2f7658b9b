#include "output/measures/stop_condition.h"

#include "formula/analysis.h"
#include "formula/search.h"

namespace ifrk {
namespace {

/// Stands for a change that has no upper side.
constexpr double any_change = 1e300;

Expression compile(const MeasureSettings& settings, const std::vector<std::string>& names) {
  std::vector<std::string> variables{"t", "change"};
  variables.insert(variables.end(), names.begin(), names.end());
  return settings.root.compile("Time/Stop when", settings.stop, variables);
}

/// The time from which a formula in t alone stays at its last value, to a share of its range.
double time_of_settling(const Expression& signal, std::size_t variables, std::size_t time,
                        double end, double share) {
  constexpr std::size_t budget = 300;
  Encloser encloser(signal);
  std::vector<Interval> box(variables, point(0));
  const auto enclose = [&](Interval times) {
    box[time] = times;
    return encloser.value(box).range;
  };
  const Interval last = enclose(point(end));
  const Quantity gap = [&](Span<const Interval> times, Span<const Interval> /*ranges*/) {
    return intervals::abs(enclose(times[0]) - last);
  };
  NodeSets one_node;
  const double range = maximise(gap, {{0, end}}, {0}, one_node, {{}, 0.1, budget}).reached;
  const double negligible = share * std::max(range, 0.0) + (last.upper - last.lower);
  const auto has_settled = [&](double from) {
    return maximise(gap, {{from, end}}, {0}, one_node, {negligible, 0, budget}).bound <= negligible;
  };
  Interval bracket{0, end};
  while (bracket.upper - bracket.lower > 1e-9 * end) {
    const double middle = (bracket.lower + bracket.upper) / 2;
    (has_settled(middle) ? bracket.upper : bracket.lower) = middle;
  }
  return has_settled(0) ? 0 : bracket.upper;
}

double time_of_quiet(const System& system, double end, double tolerance) {
  const std::size_t time = system.time_variable();
  double latest = 0;
  for (const std::vector<Part>* parts : {&system.terms, &system.moving_values}) {
    for (const Part& part : *parts) {
      if (!part.formula) continue;
      const std::size_t variables = time + 1 + part.coefficients.size();
      for (const Expression& signal : hoist(*part.formula, {time}).parts)
        latest = std::max(latest, time_of_settling(signal, variables, time, end, tolerance));
    }
  }
  return latest;
}

}  // namespace

Reading between(const Reading& a, const Reading& b, double time) {
  if (time == b.time) return b;
  const double share = (time - a.time) / (b.time - a.time);
  const auto mix = [&](double from, double to) { return from + share * (to - from); };
  Reading reading{time, {}};
  for (std::size_t k = 0; k < a.values.size(); ++k)
    reading.values.push_back(mix(a.values[k], b.values[k]));
  if (is_point(a.change) && is_point(b.change))
    reading.change = point(std::pow(a.change.lower, 1 - share) * std::pow(b.change.lower, share));
  return reading;
}

StopCondition::StopCondition(const MeasureSettings& settings, const std::vector<std::string>& names,
                             const System& system, double end, double tolerance)
    : formula_(compile(settings, names)), encloser_(formula_) {
  if (uses_change()) quiet_time_ = time_of_quiet(system, end, tolerance);
}

bool StopCondition::holds(const Reading& reading) const {
  for (const double change : {reading.change.lower, std::min(reading.change.upper, any_change)}) {
    std::vector<const double*> variables{&reading.time, &change};
    for (const double& value : reading.values) variables.push_back(&value);
    double truth = 0;
    formula_.evaluate(1, variables, &truth);
    if (!(std::abs(truth) > 0)) return false;
  }
  return true;
}

bool StopCondition::may_hold(const Reading& a, const Reading& b, Span<const double> margins) {
  std::vector<Interval> box{{a.time, b.time}, hull(a.change, b.change)};
  // Where the change is unknown, it must hold for a large one too.
  if (!is_point(a.change) && !is_point(b.change)) box[1] = point(any_change);
  for (std::size_t k = 0; k < a.values.size(); ++k) {
    const double margin = margins.empty() ? 0 : margins[k];
    const Interval own = hull(point(a.values[k]), point(b.values[k]));
    box.push_back(own.lower <= own.upper ? Interval{own.lower - margin, own.upper + margin}
                                         : Interval());
  }
  return encloser_.value(box).range != point(0);
}

std::optional<double> StopCondition::first_time(const Reading& a, const Reading& b) {
  constexpr unsigned budget = 1000;
  Reading from = a;
  std::vector<double> ends{b.time};
  for (unsigned count = 0; count < budget && !ends.empty(); ++count) {
    const Reading to = between(a, b, ends.back());
    const double middle = from.time + (to.time - from.time) / 2;
    if (from.time < middle && middle < to.time && may_hold(from, to)) {
      ends.push_back(middle);
      continue;
    }
    if (holds(to)) return to.time;
    from = to;
    ends.pop_back();
  }
  return holds(b) ? std::optional(b.time) : std::nullopt;
}

}  // namespace ifrk
