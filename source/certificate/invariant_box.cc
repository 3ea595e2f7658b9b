// Each face that leaks is pushed out to where it holds. That may make others leak, so it goes round
// until none does: in longer moves after a while, and in the end to infinity or to a watch.

#include "certificate/invariant_box.h"

#include "certificate/moving_sides.h"

namespace ifrk {

namespace {

/// Sides that push each other for ever are found out by these.
constexpr unsigned rounds_of_short_moves = 6;
constexpr unsigned most_rounds = 24;
/// Less is lost by giving up where the side can be watched.
constexpr unsigned most_rounds_with_watches = 9;

double side_of_gate(BoxFace face) { return face.outward > 0 ? 1 : 0; }

double least_move(unsigned round) { return round < rounds_of_short_moves ? 0 : 0.1; }

/// Calls push(face, round) for each free, finite and unwatched face that leaks, until none does.
/// It gives up, and returns false, if a push does.
template <class Push>
bool settle(Faces& faces, InvariantBox& box, const Push& push) {
  for (unsigned round = 0, pushes = 1; pushes > 0; ++round) {
    pushes = 0;
    for (const BoxFace face : faces) {
      InvariantBox::Side& side = box.sides[face.index()];
      if (!faces.is_free(face) || std::isinf(face.in(box.still)) || side.watch) continue;
      if (faces.is_gate(box.still, face.column) && face.in(box.still) == side_of_gate(face))
        continue;
      const std::optional<std::string> why = faces.leak(box.still, face);
      if (!why) continue;
      ++pushes;
      if (side.leak.empty()) side.leak = *why;
      if (!push(face, round)) return false;
      faces.widen_for_operators(box.still);
    }
  }
  return true;
}

class WatchedFinder {
 public:
  WatchedFinder(Faces& faces, const Bounds& start, const Bounds& seen, Unproved unproved)
      : faces_(faces), start_(start), seen_(seen), unproved_(unproved), plain_(start) {
    box_.sides.resize(faces.size());
  }

  InvariantBox run() && {
    take_plain_sides();
    const auto push = [this](BoxFace face, unsigned round) { return push_or_watch(face, round); };
    do {
      box_.still = plain_;
      for (const BoxFace face : faces_) {
        if (const auto& watch = box_.sides[face.index()].watch)
          face.in(box_.still) = watch->position;
      }
    } while (!settle(faces_, box_, push) && !box_.cornered);
    box_.whole =
        box_.cornered ? box_.still : with_moving_sides(faces_, start_, box_.still, Effort::least);
    return std::move(box_);
  }

 private:
  Ladder ladder(BoxFace face, double pole) const {
    const Interval data = start_[face.column];
    return {face.in(start_), face.outward, std::max(scale_of(data), magnitude(data)), pole};
  }

  /// Gates get [0, 1], and what is not negative gets the side 0 if that holds for now.
  void take_plain_sides() {
    std::vector<std::pair<double, BoxFace>> candidates;
    for (const BoxFace face : faces_) {
      if (!faces_.is_free(face)) continue;
      if (faces_.is_gate(start_, face.column)) {
        take_if_it_holds(face, side_of_gate(face));
      } else if (face.outward < 0 && face.in(start_) >= 0) {
        const std::optional<Watch> near = ladder(face, 0).beyond(face.in(seen_));
        candidates.emplace_back(near ? near->alarm : 0, face);
      }
    }
    // Under 1/(s + i), not both can have it. The one that stays further from 0 is to be watched.
    std::stable_sort(candidates.begin(), candidates.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    for (const auto& [distance, face] : candidates) take_if_it_holds(face, 0);
  }

  void take_if_it_holds(BoxFace face, double position) {
    Bounds trial = plain_;
    face.in(trial) = position;
    if (!faces_.is_defined_along(trial, face.column) || faces_.leak(trial, face)) return;
    plain_ = trial;
    plain_faces_.push_back(face);
  }

  /// Puts a face there, unless that brings a pole into the box or a leak to a plain side.
  bool move_if_harmless(BoxFace face, double position) {
    Bounds trial = box_.still;
    face.in(trial) = position;
    const auto is_lost = [&](BoxFace other) {
      return other.column != face.column && other.in(trial) == other.in(plain_) &&
             faces_.rates()[other.column].depends_on(face.column) && faces_.leak(trial, other) &&
             !faces_.leak(box_.still, other);
    };
    if (!faces_.is_defined_along(trial, face.column) ||
        std::any_of(plain_faces_.begin(), plain_faces_.end(), is_lost))
      return false;
    box_.still = trial;
    return true;
  }

  /// Returns false if the settling must start again, or end.
  bool push_or_watch(BoxFace face, unsigned round) {
    InvariantBox::Side& side = box_.sides[face.index()];
    const double position =
        round < most_rounds_with_watches
            ? faces_.nearest_still_side(box_.still, face, least_move(round), side.leak)
            : face.outward * infinity;
    if (std::isfinite(position) && move_if_harmless(face, position)) return true;
    if (unproved_ == Unproved::infinite && move_if_harmless(face, face.outward * infinity))
      return true;
    const double pushed = face.in(box_.still);
    const double pole = pole_beyond(face);
    side.watch = ladder(face, pole).beyond(face.in(seen_));
    if (!side.watch || !make_room(face, *side.watch)) {
      side.watch.reset();
      box_.cornered = face;
      return false;
    }
    // Far out, f ends only because an exponential overflows.
    constexpr double near = 16;
    if (std::abs(pole - face.in(start_)) <= near * ladder(face, pole).scale) side.pole = pole;
    // Others may have been pushed for a position that this face no longer has.
    return !face.passes(pushed, side.watch->position);
  }

  /// Puts the face at the watch, which it draws in while that and other faces together meet a pole.
  bool make_room(BoxFace face, Watch& watch) {
    const double seen = face.in(seen_);
    constexpr unsigned most_halvings = 20;
    for (unsigned halvings = 0; halvings < most_halvings && watch.alarm != seen; ++halvings) {
      face.in(box_.still) = watch.position;
      if (faces_.is_defined_along(box_.still, face.column)) return true;
      watch.position = (seen + watch.position) / 2;
      watch.alarm = (seen + watch.position) / 2;
    }
    return false;
  }

  /// How far f is finite beyond a face, with the others at their data or their plain sides.
  double pole_beyond(BoxFace face) {
    Bounds slab = plain_;
    double good = face.in(start_);
    const auto reaches = [&](double position) {
      slab[face.column] = hull(point(good), point(position));
      if (!faces_.is_defined_along(slab, face.column)) return false;
      good = position;
      return true;
    };
    const double scale = ladder(face, 0).scale;
    constexpr double farthest = 1e12;
    double bad = 0;
    for (double stride = scale;; stride *= 16) {
      if (stride > farthest * scale) return face.outward * infinity;
      bad = good + face.outward * stride;
      if (good * bad < 0) bad = 0;
      if (!reaches(bad)) break;
    }
    // Most poles are at 0, which bisection would never reach.
    if (bad == 0 && reaches(1e-20 * good)) return 0;
    for (int digit = 0; digit < std::numeric_limits<double>::digits; ++digit) {
      const double middle = good / 2 + bad / 2;
      if (!reaches(middle)) bad = middle;
    }
    return good;
  }

  Faces& faces_;
  const Bounds& start_;
  const Bounds& seen_;
  Unproved unproved_;
  /// The start, with its plain sides.
  Bounds plain_;
  std::vector<BoxFace> plain_faces_;
  InvariantBox box_;
};

}  // namespace

InvariantBox find_box(Faces& faces, const Bounds& start) {
  InvariantBox box{start, {}, std::vector<InvariantBox::Side>(faces.size())};
  settle(faces, box, [&](BoxFace face, unsigned round) {
    double& side = face.in(box.still);
    if (faces.is_gate(box.still, face.column)) {
      side = side_of_gate(face);
      return true;
    }
    Rate& rate = faces.rates()[face.column];
    const bool was_defined = !rate.undefined_at(box.still);
    side = round < most_rounds ? faces.nearest_still_side(box.still, face, least_move(round),
                                                          box.sides[face.index()].leak)
                               : face.outward * infinity;
    const bool has_passed_pole = was_defined && rate.undefined_at(box.still);
    if (has_passed_pole) side = face.outward * infinity;
    return true;
  });
  box.whole = with_moving_sides(faces, start, box.still,
                                faces.is_defined(box.still) ? Effort::full : Effort::some);
  return box;
}

InvariantBox find_watched_box(Faces& faces, const Bounds& start, const Bounds& seen,
                              Unproved unproved) {
  return WatchedFinder(faces, start, seen, unproved).run();
}

}  // namespace ifrk
