#pragma once

#include <optional>
#include <string>

#include "ifrk/certificate/certificate.h"
#include "ifrk/operator/linear_operator.h"
#include "ifrk/reaction/reaction.h"
#include "scheme/method/method.h"

namespace ifrk {

/// The conditions on the operator and the reaction, which hold or fail whatever the scheme.
struct ProblemCheck {
  /// Filled in up to omega_minus; `certified` says whether these two conditions hold.
  Certificate certificate;
  /// Whether a bound is an unstable root of f, where rounding errors from far away would grow.
  bool unstable_bound = false;
};

/// `data` is the range of the initial and fixed values (of their norms, with several components),
/// and `requested` the value of Certificate/Bounds. `root` serves to name places in messages.
ProblemCheck check_problem(const std::string& operator_name, const OperatorFacts& facts,
                           const Reaction& reaction, Interval data,
                           const std::optional<Interval>& requested, const Parameters& root);

/// The largest certified step: zero if there is none, infinite if all are.
double step_limit(const Method& method, double omega_plus, double omega_minus);

/// Adds the condition on the scheme. `step` is empty where the stepper keeps under the limit.
Certificate certify(const ProblemCheck& problem, const Method& method, std::optional<double> step,
                    const Parameters& root);

}  // namespace ifrk
