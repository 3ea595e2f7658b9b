#pragma once

#include <optional>

namespace ifrk {

/// Where a watched side stands, and what the solution may reach before it must be moved.
struct Watch {
  double position;
  double alarm;
};

/// The places that a watched side takes in turn. They lead away from the data in growing strides,
/// and towards a pole by halves, and later by quarters and less. They are the same in every proof
/// of a run, so a run that is resumed finds its sides where it left them.
struct Ladder {
  /// The side of the data, and -1 if it is the lower or 1 if the upper.
  double start;
  double outward;
  /// A length that suits the species.
  double scale;
  /// Infinite if there is none.
  double pole;

  /// The first two places beyond `seen`; nothing if there is no room for them.
  std::optional<Watch> beyond(double seen) const;
};

}  // namespace ifrk
