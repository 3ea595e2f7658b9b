#include "stepper/time_guard.h"

#include <numeric>

#include "formula/analysis.h"

namespace ifrk {

namespace {

constexpr double rounding = 32 * std::numeric_limits<double>::epsilon();
/// The share by which a signal may exceed its values at the ends of a step.
constexpr double margin = 0.05;

Interval greater(Interval a, Interval b) {
  return {std::max(a.lower, b.lower), std::max(a.upper, b.upper)};
}

std::vector<Index> first_numbers(std::size_t count) {
  std::vector<Index> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

/// The last time before a piecewise constant function first changes. If the enclosures are too wide
/// to tell, it is as far as they could.
template <class Enclose>
std::optional<double> first_change(const Enclose& enclose, Interval times) {
  std::vector<double> ends{times.upper};
  double from = times.lower;
  for (unsigned count = 0; !ends.empty(); ++count) {
    if (count > 2000)
      return from - times.lower > 1e-3 * (times.upper - times.lower) ? std::optional(from)
                                                                     : std::nullopt;
    const double to = ends.back();
    const double middle = from + (to - from) / 2;
    const bool is_constant = is_point(enclose({from, to}, {}));
    if (!is_constant && from < middle && middle < to) {
      ends.push_back(middle);
      continue;
    }
    if (!is_constant) return from;
    from = to;
    ends.pop_back();
  }
  return std::nullopt;
}

}  // namespace

TimeGuard::TimeGuard(const System& system, Span<const Interval> state, double end)
    : system_(system) {
  for (const Interval range : state)
    state_.push_back(point(range.lower + 0.618 * (range.upper - range.lower)));
  for (const Part* part : system.all_parts())
    part->formula ? watch(*part, end) : watch_compiled(*part, end);
}

TimeGuard::Signal TimeGuard::signal_of(const Expression& formula, NodeSets& nodes) {
  bool varies = false;
  for (std::size_t k = 0; k < nodes[0].ranges.size(); ++k)
    varies |= depends_on(formula, system_.time_variable() + 1 + k);
  const std::size_t place = system_.time_variable();
  const auto reading = [&](bool is_slope) {
    return [encloser = is_slope ? Encloser(formula, place) : Encloser(formula), box = state_, place,
            is_slope](Interval time, Span<const Interval> ranges) mutable {
      box.resize(place);
      box.push_back(time);
      box.insert(box.end(), ranges.begin(), ranges.end());
      return is_slope ? encloser.slope(box).range : encloser.value(box).range;
    };
  };
  return {reading(false), varies ? &nodes : &nodes_.front(), 0, 0, reading(true)};
}

/// Each node has its own extremes, and to land on them all would take for ever. So a signal that
/// varies in space is judged by its range in the whole run, and any other by its present size.
void TimeGuard::add_signal(Signal signal, double end) {
  if (signal.nodes->empty()) return;
  const Interval all = signal.enclose({0, end}, (*signal.nodes)[0].ranges);
  if (is_bounded(all)) signal.range = all.upper - all.lower;
  if (signal.nodes != &nodes_.front()) signal.negligible = margin * signal.range;
  curves_.push_back(std::move(signal));
}

void TimeGuard::watch(const Part& part, double end) {
  const std::size_t time = system_.time_variable();
  if (!depends_on(*part.formula, time)) return;
  NodeSets& nodes =
      part.coefficients.empty()
          ? nodes_.front()
          : nodes_.emplace_back(part.coefficients, first_numbers(part.coefficients[0].size()));
  for (const Expression& formula : switches(*part.formula, time)) {
    bool is_timed = true;
    for (std::size_t c = 0; c < system_.width(); ++c) is_timed &= !depends_on(formula, c);
    if (Signal signal = signal_of(formula, nodes); is_timed && signal.nodes == &nodes_.front())
      switches_.push_back(std::move(signal));
  }
  for (const Expression& formula : curved_parts(*part.formula, time))
    add_signal(signal_of(formula, nodes), end);
}

void TimeGuard::watch_compiled(const Part& part, double end) {
  if (part.reaction->autonomous()) return;
  std::vector<std::vector<double>> coordinates(3);
  for (std::size_t row = 0; row < system_.rows(); ++row) {
    for (unsigned axis = 0; axis < 3; ++axis)
      coordinates[axis].push_back(system_.op().position(row)[axis]);
  }
  NodeSets& nodes = nodes_.emplace_back(std::move(coordinates), first_numbers(system_.rows()));
  for (unsigned k = 0; k < part.width; ++k) {
    const auto enclose = [this, &part, k](Interval time, Span<const Interval> at) {
      const auto given = part.reaction->enclosure(
          k, {{&state_[part.column], part.width}, {at[0], at[1], at[2]}, time});
      return given ? given->value : point(0);
    };
    add_signal({enclose, &nodes}, end);
  }
}

Interval TimeGuard::inside(double from, double to) {
  const double middle = from + (to - from) / 2;
  return {std::min(from + std::max(rounding * from, 1e-30 * to), middle),
          std::max(to - rounding * to, middle)};
}

/// A time at which the signal is far from what its values at the ends suggest.
std::optional<double> TimeGuard::hidden_in(const Signal& signal, Interval times, bool straight) {
  // What only rises or only falls, at all nodes, stays between its ends.
  if (signal.slope) {
    const Interval slopes = signal.slope(times, (*signal.nodes)[0].ranges);
    if (slopes == point(0) || (!straight && (slopes.lower >= 0 || slopes.upper <= 0)))
      return std::nullopt;
  }
  for (const double sign : {1.0, -1.0}) {
    const Quantity excess = [&](Span<const Interval> box, Span<const Interval> ranges) {
      const auto at = [&](Interval time) { return point(sign) * signal.enclose(time, ranges); };
      const Interval first = at(point(times.lower));
      const Interval last = at(point(times.upper));
      const Interval slack = point(margin) * greater(intervals::abs(first), intervals::abs(last));
      if (!straight) return at(box[0]) - greater(first, last) - slack;
      const Interval share =
          intervals::quotient(box[0] - point(times.lower), point(times.upper - times.lower)).range;
      return at(box[0]) - (first + share * (last - first)) -
             point(0.3) * intervals::abs(last - first) - slack;
    };
    const double negligible = (straight ? 1e-6 * signal.range : signal.negligible) + 1e-280;
    const Peak peak = maximise(excess, {times}, {0}, *signal.nodes, {negligible, 0, 300});
    if (peak.reached > negligible && peak.place[0] > times.lower && peak.place[0] < times.upper)
      return peak.place[0];
  }
  return std::nullopt;
}

double TimeGuard::limit(double from, double to, bool straight) {
  for (const Signal& signal : switches_) {
    if (const Interval times = inside(from, to); !is_point(times))
      to = first_change(signal.enclose, times).value_or(to);
  }
  // No step makes a jump straight.
  const double shortest = from + 1e-7 * (to - from);
  for (double before = infinity; to < before;) {
    before = to;
    for (const Signal& signal : curves_) {
      to = hidden_in(signal, inside(from, to), false).value_or(to);
      if (straight && to > shortest && hidden_in(signal, inside(from, to), true))
        to = from + (to - from) / 2;
    }
  }
  return system_.ranks().min(to);
}

bool TimeGuard::breaks_at(double time) {
  const Interval around{time - 2 * rounding * time, time + 2 * rounding * time};
  return system_.ranks().any(
      std::any_of(switches_.begin(), switches_.end(),
                  [&](const Signal& signal) { return !is_point(signal.enclose(around, {})); }));
}

}  // namespace ifrk
