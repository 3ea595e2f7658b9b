#pragma once

#include <array>
#include <vector>

#include "ifrk/reaction/reaction.h"

namespace ifrk {

/// F(u) = -(the integral of f from 0 to u), as a piecewise polynomial. The cells follow the bits
/// of u, 128 to an octave, so one table serves any unit, and a look-up needs no search. Stretches
/// where f is not finite add nothing to the integral, and F is NaN there.
class PotentialTable {
 public:
  explicit PotentialTable(const Reaction& reaction);

  void evaluate(std::size_t size, const double* u, double* values) const;

  static constexpr std::size_t degree = 6;
  /// A polynomial in u - centre, in one cache line.
  struct alignas(64) Cell {
    double centre;
    std::array<double, degree + 1> coefficients;
  };

 private:
  /// Those of positive and negative u in turn, from zero outwards.
  std::vector<Cell> cells_;
};

}  // namespace ifrk
