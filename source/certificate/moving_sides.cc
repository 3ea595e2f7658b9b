#include "certificate/moving_sides.h"

namespace ifrk {

namespace {

/// For the costs of all moving faces in all slabs. 50,000 take about a tenth of a second.
double most_work(Effort effort) {
  return effort == Effort::full ? infinity : effort == Effort::some ? 50'000 : 6'000;
}

class Mover {
 public:
  explicit Mover(Faces& faces) : faces_(faces) {}

  Bounds move(const Bounds& start, const Bounds& still, Effort effort);

 private:
  std::optional<Bounds> after_slab(const Bounds& box, Interval slab,
                                   const std::vector<BoxFace>& moving, bool is_last_try,
                                   double& waste);

  Faces& faces_;
  /// For each face, a move that is not worth a shorter slab.
  std::vector<double> least_moves_;
};

/// The box after a slab of time in which each moving side has a speed that f cannot exceed on it.
/// `waste` is the largest share of a side's move that shorter slabs might save.
std::optional<Bounds> Mover::after_slab(const Bounds& box, Interval slab,
                                        const std::vector<BoxFace>& moving, bool is_last_try,
                                        double& waste) {
  const Interval length = point(slab.upper) - point(slab.lower);
  const auto move_within = [&](Bounds region, BoxFace face, Interval time) {
    region[face.column] = hull(point(face.in(box)), point(face.in(region)));
    region.back() = time;
    return (length * point(faces_.speed(region, face, {{}, 1e-3, 24}))).upper;
  };
  const auto moved = [&](BoxFace face, double move) {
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
    for (const BoxFace face : moving)
      moves.push_back(std::isinf(face.in(guess)) ? infinity : move_within(guess, face, slab));
    for (std::size_t k = 0; k < moving.size(); ++k) {
      const BoxFace face = moving[k];
      face.in(next) = moved(face, moves[k]);
      if (face.outward * face.in(next) <= face.outward * face.in(guess)) continue;
      fits = false;
      face.in(guess) = moved(face, attempt < 4 ? 1.2 * moves[k] : infinity);
      if (std::isinf(face.in(guess)) && !is_last_try) return std::nullopt;
    }
    faces_.widen_for_operators(guess);
    if (!fits) continue;
    faces_.widen_for_operators(next);
    for (std::size_t k = 0; k < moving.size(); ++k) {
      if (moves[k] <= least_moves_[moving[k].index()] || std::isinf(moves[k])) continue;
      waste = std::max(waste, (moves[k] - move_within(box, moving[k], point(slab.lower))) /
                                  scale_of(next[moving[k].column]));
    }
    return next;
  }
}

Bounds Mover::move(const Bounds& start, const Bounds& still, Effort effort) {
  Bounds whole = still;
  const double end = start.back().upper;
  if (end == infinity) return whole;
  std::vector<BoxFace> moving;
  for (const BoxFace face : faces_) {
    if (!faces_.is_free(face) || std::isfinite(face.in(still))) continue;
    moving.push_back(face);
    face.in(whole) = face.in(start);
  }
  faces_.widen_for_operators(whole);
  least_moves_.resize(faces_.size());
  for (const BoxFace face : moving) {
    Bounds side = whole;
    side[face.column] = point(face.in(side));
    least_moves_[face.index()] =
        1e-7 * end *
        std::max(0.0,
                 faces_.rates()[face.column].highest(side, face.outward, {{}, 0.5, 200}).reached);
  }
  // As the slabs run out they get longer, so that the work is bounded.
  const std::size_t slabs = 400 + 2000 / faces_.rates().size();
  double length = end / 16;
  double time = 0;
  double spent = 0;
  for (std::size_t count = 0; time < end && !moving.empty(); ++count) {
    for (const BoxFace face : moving) spent += faces_.rates()[face.column].cost();
    if (spent > most_work(effort)) return still;
    const double shortest = count < slabs ? 1e-9 * end : end / 64;
    length = std::max(length, shortest);
    const Interval slab{time, std::min(end, time + length)};
    double waste = 0;
    const std::optional<Bounds> next = after_slab(whole, slab, moving, length <= shortest, waste);
    const double allowed = count < slabs / 4 && effort != Effort::least ? 1e-3 : 3e-2;
    if (!next || (waste > allowed && length > shortest)) {
      length /= 4;
      continue;
    }
    whole = *next;
    time = slab.upper;
    length *= waste < allowed / 4 ? 2 : 1;
    for (const BoxFace face : moving) {
      if (std::abs(face.in(whole)) > 1e100) face.in(whole) = face.outward * infinity;
    }
    const auto lost = std::stable_partition(
        moving.begin(), moving.end(), [&](BoxFace face) { return std::isfinite(face.in(whole)); });
    // The box only grows, so a pole that it has passed stays inside.
    if (effort != Effort::full && std::any_of(lost, moving.end(), [&](BoxFace face) {
          return !faces_.is_defined_along(whole, face.column);
        }))
      return still;
    moving.erase(lost, moving.end());
  }
  for (const BoxFace face : moving) {
    const double side = face.in(whole);
    const double margin = 1e-3 * std::abs(side - face.in(start));
    if (margin > 0)
      face.in(whole) =
          plainest_between(side, side + face.outward * margin, margin / 100).value_or(side);
  }
  return whole;
}

}  // namespace

Bounds with_moving_sides(Faces& faces, const Bounds& start, const Bounds& still, Effort effort) {
  return Mover(faces).move(start, still, effort);
}

}  // namespace ifrk
