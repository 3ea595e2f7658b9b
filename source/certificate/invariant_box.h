#pragma once

#include "certificate/faces.h"
#include "certificate/watch.h"

namespace ifrk {

/// A box that the solution does not leave, unless by a watched side.
struct InvariantBox {
  /// What is known of a face beyond its position.
  struct Side {
    /// The most telling place where f points out; empty if it never had to be pushed.
    std::string leak{};
    std::optional<Watch> watch{};
    /// Where f ends, if that is close behind a watched side.
    std::optional<double> pole{};
  };

  /// Infinite where no side stands still. Watched sides are at their positions.
  Bounds still;
  /// The same, but with the sides that move where they are at the end.
  Bounds whole;
  /// By BoxFace::index.
  std::vector<Side> sides;
  /// A face that can be neither proved nor watched, for want of room before a pole.
  std::optional<BoxFace> cornered{};
};

/// With no side watched. `start` holds the data, and its last interval is the time of the run.
InvariantBox find_box(Faces& faces, const Bounds& start);

/// What becomes of a side that cannot be proved, though f would be finite without it.
enum class Unproved { infinite, watched };

/// A side is watched, beyond all that has been `seen`, where it would have to pass a pole, or
/// would cost another species its side at 0 or 1.
InvariantBox find_watched_box(Faces& faces, const Bounds& start, const Bounds& seen,
                              Unproved unproved);

}  // namespace ifrk
