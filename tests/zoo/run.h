#pragma once

#include <iosfwd>

#include "zoo/reference.h"

namespace ifrk::zoo {

/// What came of running a model with ifrk.
struct Result {
  enum class Ending { finished, out_of_work, error };

  Ending ending = Ending::finished;
  /// Over the output times that it reached.
  Miss miss{};
  std::string species{};
  std::vector<std::string> warnings{};
  /// The message of the refusal or the failure.
  std::string error{};

  /// At its last step.
  std::string scheme{};
  double step_limit = 0;
  double time = 0;
  std::uint64_t steps = 0;
  /// Of the steps alone.
  double seconds = 0;
};

/// Stops once the run has done the `work`, which is counted in units of about a second. With
/// End = steady, the state at rest is held against the reference's first output.
Result run(const Reference& reference, const Overrides& overrides, double work);

std::ostream& operator<<(std::ostream& stream, const Result& result);

}  // namespace ifrk::zoo
