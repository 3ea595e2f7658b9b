#pragma once

#include <cstddef>

namespace ifrk {

/// Whether two times differ by no more than their rounding.
bool same_time(double a, double b);

/// The multiple that the user means: 3 times 0.1 is 0.3, not 0.30000000000000004.
double multiple(std::size_t factor, double interval);
/// The first of them that is later than `time`.
double next_multiple(double time, double interval);

}  // namespace ifrk
