#pragma once

#include "formula/encloser.h"
#include "formula/search.h"
#include "system/system.h"

namespace ifrk {

/// A box: an interval for each column, and then one for the time.
using Bounds = std::vector<Interval>;

/// The sum of the parts for one column, as something to prove things about. All ranks make the same
/// calls, and get one answer.
class Rate {
 public:
  /// The most that a quantity can be.
  struct Extreme {
    double bound;
    /// A value that it takes, and where: "u = 1, t = 0.5, (0, 0.25, 0)".
    double reached;
    std::string place;
  };

  /// Over the column's free rows, or with `at_fixed_rows` over its fixed ones.
  Rate(const System& system, Span<const Part> parts, std::size_t column,
       bool at_fixed_rows = false);

  /// Of sign * f. It is infinite where f is not proved to be a number.
  Extreme highest(const Bounds& box, double sign, Goal goal);

  /// Holds the difference quotients in the column's own variable, rounded outwards to six digits.
  /// If it `is_rough`, it is quick, and may be some per cent too wide or more.
  Interval slopes(const Bounds& box, bool is_rough);

  /// Whether the slope in the column's own variable is not proved to be at most 0.
  bool may_rise(const Bounds& box);

  /// Whether sign * f is proved to be at most 0, wherever f is defined.
  bool has_no_sign(const Bounds& box, double sign);

  /// Where f is not proved to be a finite number; nothing if it is so everywhere.
  std::optional<std::string> undefined_at(const Bounds& box, std::size_t budget = 0);

  /// Whether f is not proved to be free of falls by a jump or with unbounded slope.
  bool may_fall_steeply(const Bounds& box);

  /// Where, between its jumps, the slope of f is not proved to be bounded from either side.
  std::optional<std::string> rough_at(const Bounds& box);

  bool depends_on(std::size_t column) const {
    return column == column_ || std::binary_search(axes_.begin(), axes_.end(), column);
  }

  /// Whether a plug-in gave slopes from samples.
  bool rests_on_samples() const { return rests_on_samples_; }

  /// The boxes that a question may look at.
  std::size_t budget() const { return budget_; }
  /// The interval operations for one of them.
  std::size_t cost() const { return cost_; }

 private:
  struct Summand {
    const Part* part;
    std::optional<Encloser> encloser;
    /// Places among the nodes' values: of its factor, and of its first coefficient or coordinate.
    std::optional<std::size_t> factor{};
    std::size_t first_value = 0;
    /// What a plug-in without enclosures said last.
    Interval asked{infinity, -infinity};
    Interval slopes{};
  };

  enum class Reading { value, slope, slope_between_jumps };
  using Judge = std::function<Interval(const Enclosure&)>;

  Enclosure enclose(Reading reading, Span<const Interval> box, Span<const Interval> ranges);
  Enclosure enclose_sum(Reading reading, Span<const Interval> box, Span<const Interval> ranges);
  Enclosure enclose_compiled(Summand& summand, Reading reading, Span<const Interval> box,
                             Span<const Interval> ranges);
  Extreme search(Reading reading, const Judge& judge, const Bounds& box, Goal goal);
  std::optional<std::string> counterexample(Reading reading,
                                            const std::function<bool(const Enclosure&)>& holds,
                                            const Bounds& box, std::size_t budget);
  std::string describe(Span<const double> place) const;

  const System& system_;
  std::size_t column_;
  std::vector<Summand> summands_;
  NodeSets nodes_;
  bool varies_in_space_ = false;
  /// The places in a box that matter.
  std::vector<std::size_t> axes_;
  /// Whether all that depends on u are plug-ins that give slopes alone.
  bool has_given_slopes_ = true;
  bool rests_on_samples_ = false;
  std::size_t cost_ = 4;
  std::size_t budget_ = 0;
  /// The size up to which a jump is rounding.
  double negligible_ = 0;
  std::vector<Interval> variables_;
};

/// Whether a plug-in's part offers enclosures, or can do without them.
bool can_be_enclosed(const Part& part);

}  // namespace ifrk
