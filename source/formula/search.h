#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "formula/intervals.h"

namespace ifrk {

/// Values that differ from node to node, in nested sets with an interval for each. A proof tries
/// the whole set first, and looks at its parts only where that does not decide.
class NodeSets {
 public:
  struct Set {
    std::vector<Interval> ranges;
    std::size_t first = 0;
    std::size_t last = 0;
    std::size_t next_axis = 0;
    /// The first of its two halves; 0 until they are made.
    std::size_t halves = 0;
  };

  /// One node without values.
  NodeSets() : NodeSets({}, {0}) {}
  /// `values` has an array for each quantity, of which the `members` count.
  NodeSets(std::vector<std::vector<double>> values, std::vector<Index> members);

  bool empty() const { return members_.empty(); }
  /// Set 0 is the whole.
  const Set& operator[](std::size_t set) const { return sets_[set]; }
  /// The first of a set's halves; 0 if its nodes are all alike.
  std::size_t halve(std::size_t set);
  Index any_member(std::size_t set) const { return members_[sets_[set].first]; }
  std::vector<Interval> values_at(Index member) const;

 private:
  void add_set(std::size_t first, std::size_t last, std::size_t next_axis);

  std::vector<std::vector<double>> values_;
  std::vector<Index> members_;
  std::vector<Set> sets_;
};

/// Encloses a quantity over a box of variables and the ranges of a set of nodes.
using Quantity = std::function<Interval(Span<const Interval> box, Span<const Interval> ranges)>;

/// When a search may stop.
struct Goal {
  /// If set, only whether the maximum is above this matters.
  std::optional<double> threshold;
  /// Otherwise it is wanted to this share of its size.
  double precision = 0;
  /// The most boxes to look at.
  std::size_t budget = 0;
};

struct Peak {
  /// Proved: the quantity is nowhere above it.
  double bound = -infinity;
  /// The quantity is at least this at `place`, a value for each variable, and `member`. If nothing
  /// above the threshold was found, the place is that where the proof stopped.
  double reached = -infinity;
  std::vector<double> place{};
  Index member = 0;
};

/// Branch and bound: bisects the most promising box, in the variables `axes` and the nodes.
Peak maximise(const Quantity& quantity, const std::vector<Interval>& box,
              const std::vector<std::size_t>& axes, NodeSets& nodes, const Goal& goal);

/// Whether an interval reaches from zero, and not far enough to be split.
bool is_sliver(Interval a);

}  // namespace ifrk
