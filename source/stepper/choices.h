#pragma once

#include "certificate/certify.h"
#include "stepper/integrator_settings.h"

namespace ifrk {

/// The time in which the error may grow by Time/Tolerance: the reaction's own scale where the
/// certificate knows it, and else the whole run.
double error_horizon(const Certificate& certificate, const IntegratorSettings& settings);

/// Why integrating factors lose order on a system; empty if they do not. `fixed_off_root` says
/// whether f is not zero at some fixed value.
std::string order_loss(const System& system, const ProblemCheck& problem, bool fixed_off_root);

struct MethodChoice {
  Method method;
  /// For the certificate, if `auto` took adams.
  std::string note{};
};

/// The scheme that Time/Scheme names. For `auto` it is the cheapest certified integrating factor,
/// unless there is none or it has a `loss` of order.
MethodChoice choose_method(const System& system, const IntegratorSettings& settings,
                           const ProblemCheck& problem, const std::string& loss);

/// Whether `auto` may take adams, which has its own exponential.
bool may_take_adams(const System& system, const IntegratorSettings& settings);

/// Says that `auto` took adams, and how to insist on construction.
std::string adams_note(const std::string& reason, const ProblemCheck& problem);

}  // namespace ifrk
