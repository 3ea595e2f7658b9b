#pragma once

#include <vector>

#include "ifrk/plugin/types.h"

namespace ifrk {

/// The polynomials w_j(s) = s^lowest (s - s_0) ... (s - s_{j-1}), where s is the time since the
/// start of a step as a share of the step, and s_0 > s_1 > ... are the times of earlier states.
struct NewtonBasis {
  /// `ages` rise, and say how long before the step's start each state was. It uses at most `count`.
  NewtonBasis(Span<const double> ages, std::size_t count, unsigned lowest_power, double step);

  double at_one(std::size_t j) const;
  /// From 0 to 1.
  double integral(std::size_t j) const;

  unsigned lowest;
  /// The places among the ages of the states in use.
  std::vector<std::size_t> states;
  /// By their coefficients from the constant up. There is one more than there are states.
  std::vector<std::vector<double>> polynomials;
  /// Row j gives the factor of w_j, times the step, from the values at the first j + 1 states.
  std::vector<std::vector<double>> differences;
};

}  // namespace ifrk
