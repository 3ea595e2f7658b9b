#pragma once

#include <string>

#include "ifrk/reaction/reaction.h"

namespace ifrk {

/// Whether Euler steps of f keep some bounds, and up to which lengths.
struct ReactionVerdict {
  /// Why they do not; empty if they do.
  std::string failure;
  double omega_plus = 0;
  double omega_minus = 0;
  bool sampled = false;
  bool unstable_bound = false;
};

/// For an autonomous reaction of several components. `bounds` is [-r, r] for the radius r.
ReactionVerdict check_reaction(const Reaction& reaction, Interval bounds);

/// Guards against a plug-in of one component whose slopes are wrong: says where a secant of f lies
/// outside them, or is empty.
std::string check_slopes(const Reaction& reaction, Interval bounds);

/// "[-1, 1]", for a message.
std::string describe(Interval interval);

/// Whether a closed interval lies inside the open domain of f.
bool within_domain(const Reaction& reaction, Interval interval);

}  // namespace ifrk
