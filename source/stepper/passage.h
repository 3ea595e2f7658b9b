#pragma once

#include <functional>
#include <optional>

#include "stepper/error_scale.h"

namespace ifrk {

/// A state of a run.
struct Moment {
  double time;
  Block* state;
};

/// A step that is about to stand, as the outputs see it. They may write the ghosts of its states.
struct Passage {
  Moment before;
  Moment after;
  const ErrorScale& scale;
  /// Whether the states within it are worth a look: not if its size was given, or it ends at rest.
  bool is_worth_tracing;
  /// Fills in a state within the step. `known` is any that is not later, such as `before`.
  std::function<void(Moment known, Moment wanted)> fill_in;
};

/// Is shown each step. To end the run within it, it returns that time, with that state in `after`.
using StepWatch = std::function<std::optional<double>(const Passage&)>;

}  // namespace ifrk
