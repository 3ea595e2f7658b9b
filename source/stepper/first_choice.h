#pragma once

#include "certificate/certify.h"
#include "stepper/integrator_settings.h"
#include "stepper/prices.h"

namespace ifrk {

/// Bounds by construction, and exact steps, are worth this many times the work.
inline constexpr double worth_of_construction = 3;

/// A scheme, and what to tell the user about it.
struct Decision {
  Method method;
  /// For the certificate: why `auto` took it.
  std::vector<std::string> notes{};
  std::string warning{};
};

/// Of a multistep scheme, and the decision of `auto` for one.
const char* name_of(Family family);
Decision took(Family family, const std::string& reason);

struct FirstChoice {
  Decision decision;
  /// Whether the scheme may change on the way.
  bool is_free = false;
};

/// The scheme with which a run starts from u. Where `auto` has no good one for a given step, it
/// turns that step into the largest one under error control, in `settings`.
FirstChoice first_choice(const System& system, const PointwiseTerm& term,
                         IntegratorSettings& settings, const ProblemCheck& problem, Block& u,
                         Prices& prices);

}  // namespace ifrk
