#include "certificate/rate.h"

#include <numeric>

#include "formula/analysis.h"
#include "reaction/analysis/profile.h"
#include "text/text.h"

namespace ifrk {

namespace {

/// Interval operations for one question: about a tenth of a second.
constexpr std::size_t work = 3'000'000;

/// The boxes that even the longest formula gets.
constexpr std::size_t least_budget = 400;

/// A message names at most this many variables.
constexpr std::size_t most_named = 8;

bool offers_enclosures(const Part& part) {
  const Interval domain = part.reaction->domain();
  for (const double u : {0.0, 0.5, 1.0, domain.lower / 2 + domain.upper / 2}) {
    const std::vector<Interval> state(part.width, point(u));
    if (std::isfinite(u) &&
        part.reaction->enclosure(0, {state, {point(0.5), point(0.5), point(0.5)}, point(0.5)}))
      return true;
  }
  return false;
}

bool gives_slopes_alone(const Part& part) {
  return !part.formula && part.width == 1 && part.reaction->autonomous() &&
         !offers_enclosures(part);
}

/// The values of a part's rows, at all rows.
std::vector<double> spread(const Part& part, const std::vector<double>& values, std::size_t rows,
                           double elsewhere) {
  if (!part.rows) return values;
  std::vector<double> all(rows, elsewhere);
  for (std::size_t i = 0; i < values.size(); ++i) all[(*part.rows)[i]] = values[i];
  return all;
}

double up_to_six_digits(double value) {
  if (!std::isnormal(value)) return value;
  const double unit = std::pow(10.0, 5 - std::floor(std::log10(std::abs(value))));
  return std::max(value, std::ceil(value * unit) / unit);
}

}  // namespace

bool can_be_enclosed(const Part& part) {
  return part.formula || gives_slopes_alone(part) || offers_enclosures(part);
}

Rate::Rate(const System& system, Span<const Part> parts, std::size_t column, bool at_fixed_rows)
    : system_(system), column_(column) {
  const std::size_t rows = system.rows();
  std::vector<std::vector<double>> values;
  std::vector<bool> matters(system.width() + 1);
  std::vector<bool> counts(rows, !at_fixed_rows);
  for (const Part& part : parts) {
    if (column < part.column || column >= part.column + part.width) continue;
    Summand& summand = summands_.emplace_back(Summand{&part, {}});
    if (part.rows || !part.factors.empty()) {
      summand.factor = values.size();
      values.push_back(spread(part,
                              part.factors.empty() ? std::vector(part.rows->size(), 1.0)
                                                   : part.factors[column - part.column],
                              rows, 0));
    }
    summand.first_value = values.size();
    for (const std::vector<double>& coefficient : part.coefficients)
      values.push_back(spread(part, coefficient, rows, coefficient.empty() ? 0 : coefficient[0]));
    if (part.formula) {
      cost_ += summand.encloser.emplace(*part.formula, column).cost();
      for (std::size_t k = 0; k < system.width(); ++k)
        matters[k] = matters[k] || ifrk::depends_on(*part.formula, k);
      matters.back() = matters.back() || ifrk::depends_on(*part.formula, system.time_variable());
      has_given_slopes_ &= !ifrk::depends_on(*part.formula, column);
    } else if (!gives_slopes_alone(part)) {
      cost_ += 20;
      has_given_slopes_ = false;
      summand.slopes = point(NAN);
      std::fill_n(matters.begin() + part.column, part.width, true);
      for (unsigned axis = 0; axis < 3 && !part.reaction->autonomous(); ++axis) {
        matters.back() = true;
        std::vector<double>& coordinate = values.emplace_back(rows);
        for (std::size_t row = 0; row < rows; ++row)
          coordinate[row] = system.op().position(row)[axis];
      }
    }
    if (at_fixed_rows)
      for (const Index row : *part.rows) counts[row] = true;
  }
  for (std::size_t k = 0; k < matters.size(); ++k) {
    if (matters[k]) axes_.push_back(k);
  }
  budget_ = std::max<std::size_t>(work / cost_ / system.width() / 2, least_budget);
  varies_in_space_ = !values.empty();
  if (!varies_in_space_) return;
  if (!at_fixed_rows)
    for (const Index row : system.op(column).fixed_rows()) counts[row] = false;
  std::vector<Index> members;
  for (Index row = 0; row < rows; ++row) {
    if (counts[row]) members.push_back(row);
  }
  nodes_ = NodeSets(std::move(values), std::move(members));
}

Enclosure Rate::enclose_compiled(Summand& summand, Reading reading, Span<const Interval> box,
                                 Span<const Interval> ranges) {
  const Part& part = *summand.part;
  const Reaction& reaction = *part.reaction;
  const Interval u = box[column_];
  const auto is_inside = [](double side, double edge, double sign) {
    return std::isinf(edge) || sign * side < sign * edge;
  };
  if (part.width == 1 && !(is_inside(u.lower, reaction.domain().lower, -1) &&
                           is_inside(u.upper, reaction.domain().upper, 1)))
    return {{}, false};
  if (std::isnan(summand.slopes.lower) && summand.asked.lower == infinity) {
    ReactionBox all{{&box[part.column], part.width}, {}, box[system_.width()]};
    if (!reaction.autonomous()) std::copy_n(&ranges[summand.first_value], 3, all.position.begin());
    const std::optional<ReactionEnclosure> given = reaction.enclosure(column_ - part.column, all);
    if (!given) return {{}, false};
    return reading == Reading::value
               ? Enclosure{given->value}
               : Enclosure{given->slope, is_bounded(given->slope) || !is_bounded(u)};
  }
  // Slopes are for bounded intervals, and say nothing of what lies beyond.
  if (!is_bounded(u)) return {{}, false};
  const double at_start = profile_at(reaction, u.lower);
  if (!std::isfinite(at_start)) return {{}, false};
  if (reading == Reading::value && is_point(u)) return {point(at_start)};
  if (summand.asked != u) {
    const Slopes given = reaction.slopes(summand.asked = u);
    summand.slopes = given.range;
    rests_on_samples_ |= given.sampled;
  }
  if (!(summand.slopes.lower <= summand.slopes.upper) ||
      !std::isfinite(profile_at(reaction, u.upper)))
    return {{}, false};
  if (reading != Reading::value) return {summand.slopes, is_bounded(summand.slopes)};
  return {point(at_start) + summand.slopes * (u - point(u.lower))};
}

Enclosure Rate::enclose_sum(Reading reading, Span<const Interval> box,
                            Span<const Interval> ranges) {
  Enclosure sum{point(0)};
  for (Summand& summand : summands_) {
    Interval factor = summand.factor ? ranges[*summand.factor] : point(1);
    if (factor == point(0)) continue;
    Enclosure own;
    if (summand.encloser) {
      variables_.assign(box.begin(), box.end());
      variables_.insert(variables_.end() - 1, 3, Interval());
      const Interval* const coefficients = ranges.data() + summand.first_value;
      variables_.insert(variables_.end(), coefficients,
                        coefficients + summand.part->coefficients.size());
      own = reading == Reading::value ? summand.encloser->value(variables_)
                                      : summand.encloser->slope(variables_, negligible_);
      factor = factor * point(summand.part->rate);
    } else {
      own = enclose_compiled(summand, reading, box, ranges);
    }
    sum = {sum.range + factor * own.range, sum.defined && own.defined};
  }
  return sum;
}

/// As with u > 0 ? u*log(u) : 0, a sliver beside zero may be beyond intervals. Its ends then judge
/// it.
Enclosure Rate::enclose(Reading reading, Span<const Interval> box, Span<const Interval> ranges) {
  const Enclosure whole = enclose_sum(reading, box, ranges);
  if (whole.defined || std::none_of(box.begin(), box.end(), is_sliver) ||
      enclose_sum(Reading::value, box, ranges).defined)
    return whole;
  std::array<Bounds, 2> ends;
  for (const Interval side : box) {
    ends[0].push_back(is_sliver(side) ? point(side.lower) : side);
    ends[1].push_back(is_sliver(side) ? point(side.upper) : side);
  }
  const Interval gap = enclose_sum(Reading::value, ends[0], ranges).range -
                       enclose_sum(Reading::value, ends[1], ranges).range;
  if (reading != Reading::value && magnitude(gap) > negligible_) return whole;
  const Enclosure one = enclose_sum(reading, ends[0], ranges);
  const Enclosure other = enclose_sum(reading, ends[1], ranges);
  return {hull(one.range, other.range), one.defined && other.defined};
}

Rate::Extreme Rate::search(Reading reading, const Judge& judge, const Bounds& box, Goal goal) {
  if (reading == Reading::slope_between_jumps) negligible_ = infinity;
  if (reading == Reading::slope) {
    negligible_ = 0;
    for (const double sign : {-1.0, 1.0}) {
      const double size = std::abs(highest(box, sign, {{}, 0.1, 16}).reached);
      if (size < infinity) negligible_ = std::max(negligible_, 1e-14 * size);
    }
  }
  const Quantity quantity = [&](Span<const Interval> piece, Span<const Interval> ranges) {
    return judge(enclose(reading, piece, ranges));
  };
  if (goal.budget == 0) goal.budget = budget_;
  const Peak peak = maximise(quantity, box, axes_, nodes_, goal);

  // The first rank with the highest bound tells the others.
  const Communicator& ranks = system_.ranks();
  std::array all{peak.bound, peak.reached};
  ranks.max_each(all);
  std::vector<double> place(box.size() + 3);
  if (ranks.min(peak.bound == all[0] ? ranks.rank() : infinity) == ranks.rank() &&
      !peak.place.empty()) {
    std::copy(peak.place.begin(), peak.place.end(), place.begin());
    if (varies_in_space_)
      std::copy_n(system_.op().position(peak.member).begin(), 3, place.end() - 3);
  }
  ranks.sum_each(place);
  return {all[0], all[1], describe(place)};
}

std::string Rate::describe(Span<const double> place) const {
  std::vector<std::string> parts;
  for (std::size_t k = 0; k <= system_.width(); ++k) {
    if (!depends_on(k)) continue;
    if (parts.size() >= most_named && k != column_) {
      if (parts.back() != "...") parts.emplace_back("...");
      continue;
    }
    parts.push_back(concat(k == system_.width() ? "t"
                           : system_.is_named() ? system_.unknowns[k].name
                                                : "u",
                           " = ", place[k] + 0.0));
  }
  const double* const position = place.end() - 3;
  if (varies_in_space_)
    parts.push_back("the node " + ifrk::describe(Point{position[0], position[1], position[2]}));
  return join(parts, ", ");
}

Rate::Extreme Rate::highest(const Bounds& box, double sign, Goal goal) {
  const auto signed_value = [sign](const Enclosure& f) {
    return !f.defined ? Interval() : sign > 0 ? f.range : -f.range;
  };
  return search(Reading::value, signed_value, box, goal);
}

Interval Rate::slopes(const Bounds& box, bool is_rough) {
  const Goal goal = has_given_slopes_ ? Goal{{}, infinity, 1}
                    : is_rough        ? Goal{{}, 1e-2, least_budget}
                                      : Goal{{}, 3e-7, 0};
  const auto side = [&](double sign) {
    const auto signed_slope = [sign](const Enclosure& slope) {
      return sign > 0 ? slope.range : -slope.range;
    };
    const double bound = search(Reading::slope, signed_slope, box, goal).bound;
    return has_given_slopes_ ? bound : up_to_six_digits(bound);
  };
  return {-side(-1), side(1)};
}

bool Rate::has_no_sign(const Bounds& box, double sign) {
  const auto signed_range = [sign](const Enclosure& f) { return sign > 0 ? f.range : -f.range; };
  return search(Reading::value, signed_range, box, {0.0, 0, std::min<std::size_t>(budget_, 200)})
             .bound <= 0;
}

bool Rate::may_rise(const Bounds& box) {
  const auto range = [](const Enclosure& slope) { return slope.range; };
  return search(Reading::slope, range, box, {0.0, 0, has_given_slopes_ ? 1 : budget_ / 8}).bound >
         0;
}

std::optional<std::string> Rate::counterexample(Reading reading,
                                                const std::function<bool(const Enclosure&)>& holds,
                                                const Bounds& box, std::size_t budget) {
  // At a point, a value that is not proved is not there.
  const auto doubt = [&](const Enclosure& enclosure) {
    return holds(enclosure) ? point(0) : Interval{reading == Reading::value ? 1.0 : 0.0, 1};
  };
  const Extreme worst =
      search(reading, doubt, box,
             {0.0, 0, has_given_slopes_ && axes_.empty() && !varies_in_space_ ? 1 : budget});
  return worst.bound > 0 ? std::optional(worst.place) : std::nullopt;
}

std::optional<std::string> Rate::undefined_at(const Bounds& box, std::size_t budget) {
  return counterexample(
      Reading::value, [](const Enclosure& f) { return f.defined; }, box, budget);
}

bool Rate::may_fall_steeply(const Bounds& box) {
  const auto holds = [](const Enclosure& slope) {
    return slope.defined || slope.range.lower > -infinity;
  };
  return counterexample(Reading::slope, holds, box, 0).has_value();
}

std::optional<std::string> Rate::rough_at(const Bounds& box) {
  const auto holds = [](const Enclosure& slope) {
    return slope.defined || slope.range.lower > -infinity || slope.range.upper < infinity;
  };
  return counterexample(Reading::slope_between_jumps, holds, box, 0);
}

}  // namespace ifrk
