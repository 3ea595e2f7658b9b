#include "certificate/faces.h"

#include "formula/analysis.h"
#include "text/text.h"

namespace ifrk {

namespace {

/// The share of the bounds' size by which a face may miss a root.
constexpr double rounding_of_root = 0x1p-42;

/// The largest of the finite ends.
double finite_size(Interval a) {
  return std::max(std::isfinite(a.lower) ? std::abs(a.lower) : 0,
                  std::isfinite(a.upper) ? std::abs(a.upper) : 0);
}

std::string describe_leak(const Rate::Extreme& outflow, double sign) {
  return outflow.reached > 0
             ? concat("f = ", sign * outflow.reached, " points out at ", outflow.place)
             : concat("f is not proved to point in near ", outflow.place);
}

}  // namespace

Interval kept_by_operator(const OperatorFacts& facts, Interval bounds) {
  if (facts.negative_off_diagonal.rows > 0) return hull(bounds, -bounds);
  return facts.nonzero_sum.rows > 0 ? hull(bounds, point(0)) : bounds;
}

double scale_of(Interval a) {
  return is_bounded(a) && !is_point(a) ? a.upper - a.lower
         : finite_size(a) > 0          ? finite_size(a)
                                       : 1;
}

std::optional<double> plainest_between(double a, double b, double least) {
  for (double exponent = std::ceil(std::log10(std::abs(a - b))) + 1;
       std::pow(10, exponent) >= least; --exponent) {
    const double middle = a / 2 + b / 2;
    const double unit = std::pow(10, std::abs(exponent));
    const double plain =
        exponent < 0 ? std::round(middle * unit) / unit : std::round(middle / unit) * unit;
    if (std::min(a, b) < plain && plain < std::max(a, b)) return plain + 0.0;
  }
  return std::nullopt;
}

Faces::Faces(const System& system) : system_(system), keeps_unit_interval_(system.width()) {
  for (std::size_t column = 0; column < system.width(); ++column) {
    all_.insert(all_.end(), {{column, -1}, {column, 1}});
    rates_.emplace_back(system, system.terms, column);
  }
  for (const Law& law : system.laws)
    laws_.emplace_back(system, Span<const Part>(&law.part, 1), law.part.column, true);
}

std::string Faces::name(BoxFace face) const {
  return concat("the ", face.side(), " side",
                system_.is_named() ? " of " + system_.unknowns[face.column].name : "");
}

void Faces::widen_for_operators(Bounds& box) const {
  for (std::size_t column = 0; column < system_.width(); ++column) {
    if (is_free({column, 1}))
      box[column] = kept_by_operator(system_.op(column).facts(), box[column]);
  }
}

double Faces::spread(std::size_t column) const {
  const std::optional<DriftBounds>& drift = system_.unknowns[column].drift;
  return drift ? drift->spread : 1;
}

/// Under a drift, each node has its own side, between the face and the face over the spread.
Rate::Extreme Faces::outflow(Bounds box, BoxFace face, double position, double sense,
                             std::size_t budget) {
  const double ratio = spread(face.column);
  if (ratio == infinity && position != 0) return {infinity, 0, ""};
  box[face.column] = hull(point(position), point(position / ratio));
  return rates_[face.column].highest(box, sense * face.outward, {0.0, 0, budget});
}

std::optional<std::string> Faces::leak(const Bounds& box, BoxFace face, double sense) {
  const double position = face.in(box);
  if (spread(face.column) == infinity && position != 0) return "the drift may pile it up";
  const Rate::Extreme found = outflow(box, face, position, sense, 0);
  if (found.bound <= 0) return std::nullopt;
  // A root is seldom a floating-point number. Next to one at zero, a move inwards is never
  // forgiven.
  for (const double move :
       {rounding_of_root * finite_size(box[face.column]), -rounding_of_root * std::abs(position)}) {
    if (move != 0 &&
        outflow(box, face, position + face.outward * move, sense, rates_[face.column].budget() / 8)
                .bound <= 0)
      return std::nullopt;
  }
  return describe_leak(found, sense * face.outward);
}

double Faces::nearest_still_side(const Bounds& box, BoxFace face, double least_move,
                                 std::string& why) {
  const double from = face.in(box);
  const double scale = scale_of(box[face.column]);
  std::vector<double> moves;
  const double farthest = 1e9 * std::max(scale, 1.0);
  for (double move = std::max(least_move, 1e-3) * scale; move < farthest;
       move *= move < 1e4 * scale ? M_SQRT2 : 4)
    moves.push_back(from + face.outward * move);
  // A root that f only touches is most likely one of these.
  for (const double plain : {-1.0, 0.0, 1.0}) {
    if (face.outward * plain > face.outward * from) moves.push_back(plain);
  }
  std::sort(moves.begin(), moves.end(),
            [&](double a, double b) { return face.outward * a < face.outward * b; });

  const std::size_t budget = rates_[face.column].budget() / 64;
  double fails = from;
  for (double holds : moves) {
    const Rate::Extreme found = outflow(box, face, holds, 1, budget);
    if (found.bound > 0) {
      if (holds == 0 && found.reached > 0) why = describe_leak(found, face.outward);
      fails = holds;
      continue;
    }
    const double least = std::max(least_move / 10, 1e-3) * std::max(scale, std::abs(holds - from));
    while (const std::optional<double> middle = plainest_between(fails, holds, least))
      (outflow(box, face, *middle, 1, budget).bound <= 0 ? holds : fails) = *middle;
    return holds;
  }
  return face.outward * infinity;
}

bool Faces::is_gate(const Bounds& box, std::size_t column) {
  constexpr Interval unit{0, 1};
  if (hull(box[column], unit) != unit || system_.unknowns[column].drift) return false;
  std::optional<bool>& keeps = keeps_unit_interval_[column];
  if (keeps) return *keeps;
  Rate& rate = rates_[column];
  keeps = std::any_of(begin(), end(), [&](BoxFace other) {
    return other.column != column && rate.depends_on(other.column);
  });
  Bounds anywhere(box.size());
  anywhere.back() = box.back();
  // 0.67 + 0.33 may be rounded to more than 1.
  for (const auto& [side, outward] : {std::pair{0.0, -1.0}, std::pair{1 + rounding_of_root, 1.0}}) {
    anywhere[column] = point(side);
    keeps = *keeps && rate.has_no_sign(anywhere, outward);
  }
  return *keeps;
}

double Faces::speed(Bounds region, BoxFace face, Goal goal) {
  const double ratio = spread(face.column);
  if (ratio == infinity) return infinity;
  Interval& side = region[face.column];
  side = hull(side, {side.lower / ratio, side.upper / ratio});
  const double rate = std::max(0.0, rates_[face.column].highest(region, face.outward, goal).bound);
  Interval speed = point(rate) * point(ratio);
  for (std::size_t k = 0; k < laws_.size() && rate > 0; ++k) {
    const Law& law = system_.laws[k];
    if (law.sign != Law::Sign::positive || law.part.column != face.column) continue;
    const double capacity = -laws_[k].highest(region, -1, goal).bound;
    if (!(capacity > 0)) return infinity;
    speed = intervals::quotient(speed, point(capacity)).range;
  }
  return rate == infinity ? rate : speed.upper;
}

std::optional<Faces::Breach> Faces::breach(const Bounds& box, std::optional<std::size_t> column) {
  for (std::size_t k = 0; k < laws_.size(); ++k) {
    const Law& law = system_.laws[k];
    if (column && !depends_on(*law.part.formula, *column)) continue;
    const std::string subject =
        concat("the ", law.part.name,
               system_.is_named() ? " of " + system_.unknowns[law.part.column].name : "");
    if (const std::optional<std::string> pole = laws_[k].undefined_at(box))
      return Breach{&law, concat(subject, " is not finite, or not proved so, near ", *pole)};
    if (law.sign == Law::Sign::any) continue;
    const bool is_strict = law.sign == Law::Sign::positive;
    const double least = is_strict ? std::numeric_limits<double>::min() : 0;
    const Rate::Extreme lowest = laws_[k].highest(box, -1, {-least, 0, 0});
    if (-lowest.bound >= least) continue;
    const char* const wanted = is_strict ? "above 0" : "at least 0";
    return Breach{
        &law,
        -lowest.reached < least
            ? concat(subject, is_strict ? " is not above 0" : " is negative", " at ", lowest.place)
            : concat(subject, " is not proved to be ", wanted, " near ", lowest.place)};
  }
  return std::nullopt;
}

bool Faces::is_defined(const Bounds& box) {
  return !breach(box) && std::none_of(rates_.begin(), rates_.end(),
                                      [&](Rate& rate) { return rate.undefined_at(box); });
}

bool Faces::is_defined_along(const Bounds& box, std::size_t column) {
  return !breach(box, column) && std::none_of(rates_.begin(), rates_.end(), [&](Rate& rate) {
    return rate.depends_on(column) && rate.undefined_at(box, rate.budget() / 4);
  });
}

}  // namespace ifrk
