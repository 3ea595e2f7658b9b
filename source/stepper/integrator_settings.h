#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ifrk/exponential/exponential.h"
#include "scheme/method/method.h"
#include "text/placed.h"

namespace ifrk {

enum class StepRule { error_controlled, limit, fixed };

struct NamedExponential {
  std::string name;
  std::shared_ptr<const ExponentialModel> model;
};

/// The sections Time and Exponential, and Certificate/Require.
struct IntegratorSettings {
  explicit IntegratorSettings(const Parameters& root);

  bool is_steady() const { return end.value == infinity; }

  /// Makes the given step the largest one, under error control.
  void control_error_beneath_step();

  /// Infinite for steady.
  Placed<double> end;
  /// Nothing for auto.
  Placed<std::optional<Method>> scheme;
  StepRule rule = StepRule::error_controlled;
  /// A number for StepRule::fixed.
  Placed<std::optional<double>> step;
  /// At a fixed step it serves only to locate a stop.
  double tolerance = 1e-4;
  double largest_step = infinity;
  /// Whether that was given as Time/Step.
  bool is_beneath_step = false;
  /// The one that is named, or for auto all.
  Placed<std::vector<NamedExponential>> exponentials;
  /// Nothing for auto.
  std::optional<double> action_tolerance;
  bool require_certificate = true;
};

/// The key Time/End, which the schedule of the outputs needs too.
Placed<double> read_end(const Parameters& root);

}  // namespace ifrk
