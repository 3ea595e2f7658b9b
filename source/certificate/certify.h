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
  /// The same, but infinite on each side that moves. While any side is watched, all may.
  std::vector<Interval> still;
  /// For each column, the values that it must approach with a small relative error, and never
  /// reach: a side on which f vanishes and from which it may lead away, or a pole behind a watched
  /// side. It is infinite where there is neither, and nothing is ever trimmed onto a pole.
  std::vector<Interval> repelling;
  /// For each column, where it may go before a watched side must be moved.
  std::vector<Interval> leeway;
  /// Whether a bound is an unstable root of f, where rounding errors from far away would grow.
  bool unstable_bound = false;
  /// Whether f may fall by a jump or with unbounded slope.
  bool may_be_steep = true;
  /// For each column, a size that f reaches at some time while the field is as at the start.
  std::vector<double> forcing;
};

/// For the times from 0 to `end`. `data` has the range of each column's initial and fixed values,
/// or for a ball that of their norms. With an infinite end no side moves. `seen` is for a
/// proof that has needed watched sides, which are then put beyond it. All ranks call it together.
ProblemCheck check_problem(const System& system, Span<const Interval> data, double end,
                           Span<const Interval> seen = {});

/// The message of a Refusal: the first cause, and the ways on.
std::string refusal(const System& system, const Certificate& certificate);

/// The largest certified step: zero if there is none, infinite if all are.
double step_limit(const Method& method, double omega_plus, double omega_minus);

/// The second theorem: the run keeps them. `step` is empty where the stepper keeps under the limit.
Certificate certify(const System& system, const ProblemCheck& problem, const Placed<Method>& named,
                    const Placed<std::optional<double>>& step);

}  // namespace ifrk
