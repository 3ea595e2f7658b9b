#pragma once

#include "ifrk/reaction/reaction.h"

namespace ifrk {

/// The least and the greatest f', from secants, rounded outwards to six digits. An end is infinite
/// where the secants grow without limit, as at a jump, and both are NaN if f is not finite.
Interval sampled_slopes(const Reaction& reaction, Interval bounds);

/// The rounding in a value of f, which cancellation can make far larger than that of its size.
double measured_noise(const Reaction& reaction, Interval bounds);

}  // namespace ifrk
