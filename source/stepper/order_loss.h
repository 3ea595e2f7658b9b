#pragma once

#include <string>

#include "certificate/certify.h"
#include "system/pointwise_term.h"

namespace ifrk {

/// Why integrating factors lose order on a system at any step, as in "a boundary has a flux"; empty
/// if they do not. u is its first state, and `time_scale` that of its reaction.
std::string order_loss(const System& system, const PointwiseTerm& term, const ProblemCheck& problem,
                       Block& u, double time_scale);

}  // namespace ifrk
