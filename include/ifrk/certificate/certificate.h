#pragma once

#include <iosfwd>
#include <string>
#include <vector>

#include "ifrk/plugin/types.h"

namespace ifrk {

/// How a run keeps the bounds that the problem is proved to keep.
enum class KeptBy { construction, trimming };

struct SpeciesBounds {
  std::string name;
  Interval bounds;
};

/// A side that is not proved, and that the proof of the others needs. They hold until the solution
/// reaches `position`. A run that comes near it moves it, and proves them again.
struct WatchedSide {
  /// "h lower", or "lower" for an unnamed field.
  std::string name;
  double position = 0;
};

/// The verdict on whether every stage of every step stays within `bounds`. Unlimited numbers are
/// infinite, and undefined ones NaN.
struct Certificate {
  bool certified = false;
  /// For each failed condition: what, where, by how much, and the remedy.
  std::vector<std::string> reasons;
  /// What the verdict rests on beyond the three conditions, such as a sampled f'.
  std::vector<std::string> notes;

  std::string operator_name;
  double log_norm = 0;
  double norm = 0;
  std::size_t violating_rows = 0;

  /// Of u, or with several components of its pointwise norm.
  Interval bounds;
  /// u + w f(u) stays inside for w up to omega_plus, and u - w f(u) up to omega_minus.
  double omega_plus = 0;
  double omega_minus = 0;

  std::string scheme;
  unsigned order = 0;
  double step_limit = 0;

  KeptBy kept_by = KeptBy::construction;
  /// Empty unless the species have names. `bounds` is then the hull of theirs.
  std::vector<SpeciesBounds> species{};
  /// Each is infinite in the bounds, like any side that is not proved.
  std::vector<WatchedSide> watched{};
};

/// The certificate in a few lines, without its reasons.
std::ostream& operator<<(std::ostream& stream, const Certificate& certificate);

}  // namespace ifrk
