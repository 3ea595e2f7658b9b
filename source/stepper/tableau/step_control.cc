#include "stepper/tableau/step_control.h"

#include <algorithm>
#include <cmath>

namespace ifrk {
namespace {

/// The next step aims this far below the tolerance, or it would often be taken twice.
constexpr double safety = 0.95;
/// One estimate is not trusted further than this.
constexpr double most_shrinking = 0.2;
constexpr double most_growth = 4;

/// An action errs by half the tolerance times the step's share of the horizon, within these shares.
/// Above them it would show in the estimate, and below them cost much for nothing.
constexpr double least_action_share = 1e-3;
constexpr double most_action_share = 0.3;

/// The next lower power of 2^(1/8). Steps then repeat, and exponentials reuse what they prepared.
double on_ladder(double step) { return std::exp2(std::floor(8 * std::log2(step)) / 8); }

}  // namespace

StepControl::StepControl(double tolerance, double horizon, unsigned order, double limit)
    : tolerance_(tolerance), horizon_(horizon), order_(order), limit_(limit) {}

double StepControl::first_step() const {
  return std::min(limit_, horizon_ / 2 * std::pow(tolerance_, 1.0 / order_));
}

double StepControl::error_ratio(double step, double error, double scale, double noise) const {
  // Rough data and singular corners make errors that are almost in proportion to the step, but
  // that L damps, so they do not add up. The share stops shrinking below the step that a smooth
  // solution would need.
  const double least_share = std::pow(tolerance_, 1.0 / order_) / 2;
  const double share = std::clamp(2 * step / horizon_, least_share, 1.0);
  return error == 0 ? 0 : error / (tolerance_ * scale * share + noise);
}

double StepControl::next_step(double step, double error_ratio) const {
  // After a rejection, do not count on the full order.
  const double order = error_ratio > 1 ? std::min(order_, 2U) : order_;
  const double factor = safety * std::pow(error_ratio, -1 / order);
  return std::min(limit_, on_ladder(step * std::clamp(factor, most_shrinking, most_growth)));
}

double StepControl::step_for_pace(double pace) const { return std::pow(tolerance_, 0.25) / pace; }

double StepControl::action_tolerance(double step) const {
  return tolerance_ * std::clamp(step / horizon_, least_action_share, most_action_share) / 2;
}

}  // namespace ifrk
