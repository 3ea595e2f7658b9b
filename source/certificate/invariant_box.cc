#include "certificate/invariant_box.h"

#include "text/text.h"

namespace ifrk {

namespace {

std::size_t index_of(Face face) { return 2 * face.column + (face.outward > 0 ? 1 : 0); }

/// The largest of the finite ends.
double finite_size(Interval a) {
  return std::max(std::isfinite(a.lower) ? std::abs(a.lower) : 0,
                  std::isfinite(a.upper) ? std::abs(a.upper) : 0);
}

/// A length for moves from one side of an interval.
double scale_of(Interval a) {
  return is_bounded(a) && !is_point(a) ? a.upper - a.lower
         : finite_size(a) > 0          ? finite_size(a)
                                       : 1;
}

/// The number with the fewest digits between two others, if its last digit is worth `least`.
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

std::string describe_leak(const Rate::Extreme& outflow, double sign) {
  return outflow.reached > 0
             ? concat("f = ", sign * outflow.reached, " points out at ", outflow.place)
             : concat("f is not proved to point in near ", outflow.place);
}

}  // namespace

std::vector<Face> faces_of(const System& system) {
  std::vector<Face> faces;
  for (std::size_t column = 0; column < system.width(); ++column)
    faces.insert(faces.end(), {{column, -1}, {column, 1}});
  return faces;
}

Interval kept_by_operator(const OperatorFacts& facts, Interval bounds) {
  if (facts.negative_off_diagonal.rows > 0) return hull(bounds, -bounds);
  return facts.nonzero_sum.rows > 0 ? hull(bounds, point(0)) : bounds;
}

BoxFinder::BoxFinder(const System& system, std::vector<Rate>& rates, Bounds start)
    : system_(system), rates_(rates), start_(std::move(start)), leaks_(2 * system.width()) {
  widen_for_operators(start_);
  settle();
  move();
  for (const Face face : faces_of(system)) {
    if (!is_free(face) || std::isfinite(face.in(still_)) || leaks_[index_of(face)].empty())
      continue;
    notes_.push_back(concat("the ", face.outward > 0 ? "upper" : "lower", " side",
                            system.is_named() ? " of " + system.unknowns[face.column].name : "",
                            std::isfinite(face.in(whole_)) ? " moves: " : " is infinite: ",
                            leaks_[index_of(face)], "."));
  }
}

void BoxFinder::widen_for_operators(Bounds& box) const {
  for (std::size_t column = 0; column < system_.width(); ++column) {
    if (is_free({column, 1}))
      box[column] = kept_by_operator(system_.op(column).facts(), box[column]);
  }
}

Rate::Extreme BoxFinder::outflow(Bounds box, Face face, double position, double sense,
                                 std::size_t budget) {
  box[face.column] = point(position);
  return rates_[face.column].highest(box, sense * face.outward, {0.0, 0, budget});
}

std::optional<std::string> BoxFinder::leak(const Bounds& box, Face face, double sense) {
  const double position = face.in(box);
  const Rate::Extreme found = outflow(box, face, position, sense);
  if (found.bound <= 0) return std::nullopt;
  // A root is seldom a floating-point number. Next to one at zero, a move inwards is never
  // forgiven.
  for (const double move :
       {0x1p-42 * finite_size(box[face.column]), -0x1p-42 * std::abs(position)}) {
    if (move != 0 &&
        outflow(box, face, position + face.outward * move, sense, rates_[face.column].budget() / 8)
                .bound <= 0)
      return std::nullopt;
  }
  return describe_leak(found, sense * face.outward);
}

double BoxFinder::nearest_still_side(Face face, double least_move) {
  const double from = face.in(still_);
  const double scale = scale_of(still_[face.column]);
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
    const Rate::Extreme found = outflow(still_, face, holds, 1, budget);
    if (found.bound > 0) {
      if (holds == 0 && found.reached > 0)
        leaks_[index_of(face)] = describe_leak(found, face.outward);
      fails = holds;
      continue;
    }
    const double least = std::max(least_move / 10, 1e-3) * std::max(scale, std::abs(holds - from));
    while (const std::optional<double> middle = plainest_between(fails, holds, least))
      (outflow(still_, face, *middle, 1, budget).bound <= 0 ? holds : fails) = *middle;
    return holds;
  }
  return face.outward * infinity;
}

/// Pushes each leaking face out to where it holds. That may make others leak, so it goes round
/// until none does, in longer moves after a while, and in the end to infinity.
void BoxFinder::settle() {
  still_ = start_;
  for (unsigned round = 0, pushes = 1; pushes > 0; ++round) {
    pushes = 0;
    for (const Face face : faces_of(system_)) {
      if (!is_free(face) || std::isinf(face.in(still_))) continue;
      const std::optional<std::string> why = leak(still_, face);
      if (!why) continue;
      ++pushes;
      if (leaks_[index_of(face)].empty()) leaks_[index_of(face)] = *why;
      Rate& rate = rates_[face.column];
      const bool was_defined = !rate.undefined_at(still_);
      face.in(still_) =
          round < 24 ? nearest_still_side(face, round < 6 ? 0 : 0.1) : face.outward * infinity;
      // It has passed a pole.
      if (was_defined && rate.undefined_at(still_)) face.in(still_) = face.outward * infinity;
      widen_for_operators(still_);
    }
  }
}

/// The box after a slab of time in which each moving side has a speed that f cannot exceed on it.
/// `waste` is the largest share of a side's move that shorter slabs might save.
std::optional<Bounds> BoxFinder::after_slab(const Bounds& box, Interval slab,
                                            const std::vector<Face>& moving, bool is_last_try,
                                            double& waste) {
  const Interval length = point(slab.upper) - point(slab.lower);
  const auto move_within = [&](Bounds region, Face face, Interval time) {
    region[face.column] = hull(point(face.in(box)), point(face.in(region)));
    region.back() = time;
    return (length *
            point(std::max(
                0.0, rates_[face.column].highest(region, face.outward, {{}, 1e-3, 24}).bound)))
        .upper;
  };
  const auto moved = [&](Face face, double move) {
    const Interval sum = point(face.in(box)) + point(face.outward * move);
    return face.outward > 0 ? sum.upper : sum.lower;
  };
  // Picard's test: moves that were bounded within a guess, and stay within it, are right.
  Bounds guess = box;
  for (unsigned attempt = 0;; ++attempt) {
    Bounds next = box;
    bool fits = true;
    std::vector<double> moves;
    moves.reserve(moving.size());
    for (const Face face : moving)
      moves.push_back(std::isinf(face.in(guess)) ? infinity : move_within(guess, face, slab));
    for (std::size_t k = 0; k < moving.size(); ++k) {
      const Face face = moving[k];
      face.in(next) = moved(face, moves[k]);
      if (face.outward * face.in(next) <= face.outward * face.in(guess)) continue;
      fits = false;
      face.in(guess) = moved(face, attempt < 4 ? 1.2 * moves[k] : infinity);
      if (std::isinf(face.in(guess)) && !is_last_try) return std::nullopt;
    }
    widen_for_operators(guess);
    if (!fits) continue;
    widen_for_operators(next);
    for (std::size_t k = 0; k < moving.size(); ++k) {
      if (moves[k] <= least_moves_[index_of(moving[k])] || std::isinf(moves[k])) continue;
      waste = std::max(waste, (moves[k] - move_within(box, moving[k], point(slab.lower))) /
                                  scale_of(next[moving[k].column]));
    }
    return next;
  }
}

void BoxFinder::move() {
  whole_ = still_;
  const double end = start_.back().upper;
  if (end == infinity) return;
  std::vector<Face> moving;
  for (const Face face : faces_of(system_)) {
    if (!is_free(face) || std::isfinite(face.in(still_))) continue;
    moving.push_back(face);
    face.in(whole_) = face.in(start_);
  }
  widen_for_operators(whole_);
  least_moves_.resize(leaks_.size());
  for (const Face face : moving) {
    Bounds side = whole_;
    side[face.column] = point(face.in(side));
    least_moves_[index_of(face)] =
        1e-7 * end *
        std::max(0.0, rates_[face.column].highest(side, face.outward, {{}, 0.5, 200}).reached);
  }
  // As the slabs run out they get longer, so that the work is bounded.
  const std::size_t slabs = 400 + 2000 / system_.width();
  double length = end / 16;
  double time = 0;
  for (std::size_t count = 0; time < end && !moving.empty(); ++count) {
    const double shortest = count < slabs ? 1e-9 * end : end / 64;
    length = std::max(length, shortest);
    const Interval slab{time, std::min(end, time + length)};
    double waste = 0;
    const std::optional<Bounds> next = after_slab(whole_, slab, moving, length <= shortest, waste);
    const double allowed = count < slabs / 4 ? 1e-3 : 3e-2;
    if (!next || (waste > allowed && length > shortest)) {
      length /= 4;
      continue;
    }
    whole_ = *next;
    time = slab.upper;
    length *= waste < allowed / 4 ? 2 : 1;
    for (const Face face : moving) {
      if (std::abs(face.in(whole_)) > 1e100) face.in(whole_) = face.outward * infinity;
    }
    moving.erase(std::remove_if(moving.begin(), moving.end(),
                                [&](Face face) { return std::isinf(face.in(whole_)); }),
                 moving.end());
  }
  for (const Face face : moving) {
    const double side = face.in(whole_);
    const double margin = 1e-3 * std::abs(side - face.in(start_));
    if (margin > 0)
      face.in(whole_) =
          plainest_between(side, side + face.outward * margin, margin / 100).value_or(side);
  }
}

}  // namespace ifrk
