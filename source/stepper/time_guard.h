#pragma once

#include <deque>

#include "formula/encloser.h"
#include "formula/search.h"
#include "system/system.h"

namespace ifrk {

/// Error control is blind between its samples. This encloses what a system takes from the time over
/// a whole step, and ends the step at a jump, at a corner, or within a pulse that its ends miss.
class TimeGuard {
 public:
  /// `state` has a range for each column, and `end` is that of the run.
  TimeGuard(const System& system, Span<const Interval> state, double end);

  /// The times of a step less their own rounding. A jump on which it lands lies outside them.
  static Interval inside(double from, double to);

  /// Where a step from `from` must end: `to`, or sooner. Stages may miss an edge near an end, so
  /// for them a signal must also be nearly `straight`. All ranks call it together.
  double limit(double from, double to, bool straight = false);

  /// Whether `time` is that of a jump or a corner, across which no history holds.
  bool breaks_at(double time);

 private:
  /// A function of the time, and perhaps of a node's values.
  struct Signal {
    std::function<Interval(Interval time, Span<const Interval> ranges)> enclose;
    NodeSets* nodes;
    /// What may pass unseen.
    double negligible = 0;
    /// The width of all its values in the run, if that is known.
    double range = 0;
    /// Holds its difference quotients in the time, if it is a formula.
    std::function<Interval(Interval time, Span<const Interval> ranges)> slope{};
  };

  std::optional<double> hidden_in(const Signal& signal, Interval times, bool straight);
  void watch(const Part& part, double end);
  void watch_compiled(const Part& part, double end);
  void add_signal(Signal signal, double end);
  Signal signal_of(const Expression& formula, NodeSets& nodes);

  const System& system_;
  /// A value of each column, at which the signals are taken.
  std::vector<Interval> state_;
  /// The first is for what is the same at all nodes.
  std::deque<NodeSets> nodes_{1};
  std::vector<Signal> switches_;
  std::vector<Signal> curves_;
};

}  // namespace ifrk
