#pragma once

#include <vector>

#include "formula/intervals.h"
#include "ifrk/reaction/reaction.h"

/// An autonomous reaction as a function of one number. With several components that is the first
/// component of f along the first axis.
namespace ifrk {

std::vector<double> profile(const Reaction& reaction, const std::vector<double>& u);
double profile_at(const Reaction& reaction, double u);

/// The ends of `cells` equal cells.
std::vector<double> grid(Interval interval, std::size_t cells);

/// The slopes of a reaction whose f' is even and falls with |u|.
template <class Derivative>
Slopes slopes_falling_outwards(Interval bounds, const Derivative& derivative) {
  const double nearest = bounds.lower > 0 ? bounds.lower : bounds.upper < 0 ? bounds.upper : 0;
  return {{derivative(magnitude(bounds)), derivative(nearest)}, false};
}

/// Those of u - u^3, which the vector and matrix reactions share.
inline Slopes cubic_slopes(Interval bounds) {
  return slopes_falling_outwards(bounds, [](double u) { return 1 - 3 * u * u; });
}

}  // namespace ifrk
