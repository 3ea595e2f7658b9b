#pragma once

#include <optional>
#include <string>

#include "ifrk/certificate/certificate.h"
#include "scheme/method/method.h"
#include "system/system.h"

namespace ifrk {

/// The first theorem: the problem keeps its bounds, whatever the scheme.
struct ProblemCheck {
  /// Filled in up to omega_minus; `certified` says whether this theorem holds.
  Certificate certificate;
  /// For each column, what holds it in the whole run. For a ball each is [0, r], of the norm.
  std::vector<Interval> box;
  /// The same, but infinite on each side that moves.
  std::vector<Interval> still;
  /// Whether a bound is an unstable root of f, where rounding errors from far away would grow.
  bool unstable_bound = false;
  /// Whether f may fall by a jump or with unbounded slope.
  bool may_be_steep = true;
  /// For each column, a size that f reaches at some time while the field is as at the start.
  std::vector<double> forcing;
};

/// For the times from 0 to `end`. `data` has the range of each column's initial and fixed values,
/// or for a ball that of their norms. All ranks call it together.
ProblemCheck check_problem(const System& system, Span<const Interval> data, double end);

/// The largest certified step: zero if there is none, infinite if all are.
double step_limit(const Method& method, double omega_plus, double omega_minus);

/// The second theorem: the run keeps them. `step` is empty where the stepper keeps under the limit.
Certificate certify(const System& system, const ProblemCheck& problem, const Placed<Method>& named,
                    const Placed<std::optional<double>>& step);

}  // namespace ifrk
