#pragma once

#include "stepper/stepper.h"

namespace ifrk {

/// Estimates the error that the steps of a scheme have added up to. A comparison of one step with
/// two halves gives its error, and the part of that along the motion is a lag in time. Lags add up,
/// and their sum times the present pace is the error that they make.
class Drift {
 public:
  /// A result should be within this share of its range, or its run should say so.
  static constexpr double notable = 0.01;

  /// What is kept of each pair of results that `compare` gets.
  enum class Kept { whole_step, halves };

  Drift(const StepperContext& context, const Method& method, Kept kept);

  /// The error of the result that is kept, as a multiple of its distance from the other.
  double error_factor(double step) const;

  /// Is told of each step that stands.
  void advance(double step, const Block& from, const Block& to);
  /// `whole` and `halves` are both `step` after `from`.
  void compare(double step, const Block& from, const Block& whole, const Block& halves);

  /// As a share of the range.
  double error() const;
  /// The same for a message: "about 3% of the range".
  std::string describe() const;
  /// Whether the last comparison says little of the last step, which had this size.
  bool is_stale(double step) const;
  /// A step with which the error would be well below what is notable.
  double advised_step() const;

  void save(std::vector<double>& numbers) const;
  /// Takes its own numbers from the end. Returns the rest.
  Span<const double> restore(Span<const double> numbers);

 private:
  struct State {
    /// At the last comparison: the step, its error as a share of the range, and what it left out of
    /// the motion as a share of what it did.
    double step = 0;
    double step_error = 0;
    double shortfall = 0;
    /// What a strong stabiliser may have held back below rounding.
    double hidden_error = 0;
    /// The lag up to then.
    double lag = 0;
    /// Since then: the time, the motion as a share of the range, and the least pace.
    double time = 0;
    double motion = 0;
    double least_pace = 0;
    /// The motion of the last step, in a unit of time.
    double pace = 0;
    /// What is left of the errors of the steps that were compared.
    double fading_error = 0;
  };

  double open_lag() const;

  StepperContext context_;
  unsigned order_;
  /// The k of exponential time differencing; zero for any other scheme.
  double stabiliser_;
  Kept kept_;
  /// Whether a lag lasts. Under a forcing that varies, a stable solution catches up.
  bool lags_add_up_;
  State state_;
  std::vector<double> ranges_;
};

}  // namespace ifrk
