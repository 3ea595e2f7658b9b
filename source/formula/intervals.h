#pragma once

#include <algorithm>
#include <cmath>

#include "ifrk/plugin/types.h"

namespace ifrk {

/// What a function can be over a box, in exact arithmetic.
struct Enclosure {
  /// Holds its values wherever it is defined.
  Interval range;
  /// Whether it is proved to be a real number at every point of the box.
  bool defined = true;
};

inline Interval point(double value) { return {value, value}; }
inline bool is_point(Interval a) { return a.lower == a.upper; }
inline bool is_bounded(Interval a) { return a.lower > -infinity && a.upper < infinity; }
inline bool operator==(Interval a, Interval b) { return a.lower == b.lower && a.upper == b.upper; }
inline bool operator!=(Interval a, Interval b) { return !(a == b); }

/// The largest absolute value in an interval.
inline double magnitude(Interval a) { return std::max(std::abs(a.lower), std::abs(a.upper)); }

inline Interval hull(Interval a, Interval b) {
  return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
}

/// The part of `a` within another interval, or the nearest end of that.
inline Interval clipped(Interval a, Interval to) {
  return {std::clamp(a.lower, to.lower, to.upper), std::clamp(a.upper, to.lower, to.upper)};
}

/// Arithmetic that rounds outwards only where a result is inexact, so that a root of f stays one.
/// Sides may be infinite, and 0 times an unbounded factor is 0.
inline Interval operator-(Interval a) { return {-a.upper, -a.lower}; }
Interval operator+(Interval a, Interval b);
inline Interval operator-(Interval a, Interval b) { return a + -b; }
Interval operator*(Interval a, Interval b);

namespace intervals {

Enclosure quotient(Interval a, Interval b);
Enclosure power(Interval base, Interval exponent);
Enclosure sqrt(Interval a);
Interval abs(Interval a);

/// Of a monotone function of the C library, over the part of `a` in its closed domain.
Enclosure monotone(double (*function)(double), Interval a, Interval domain = {},
                   Interval image = {});

Interval sin(Interval a);
Interval cos(Interval a);
Enclosure tan(Interval a);
Interval atan2(Interval y, Interval x);

}  // namespace intervals

}  // namespace ifrk
