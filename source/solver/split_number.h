#pragma once

#include <cmath>
#include <limits>

namespace ifrk {

/// An entry of shift - J during Gaussian elimination. Where a reaction conserves something, rates
/// of 1e15 cancel, and their rounding would swamp the shift that is left. So the rates are
/// eliminated among themselves, with a running bound on their rounding (Higham, Accuracy and
/// Stability of Numerical Algorithms, section 3.3), and what falls below that bound is zero.
struct SplitNumber {
  double rate = 0;
  /// What is due to the shift.
  double rest = 0;
  /// The rounding of `rate` is about this times the machine's.
  double size = 0;

  double value() const { return rate + rest; }

  void drop_rounding() {
    if (std::abs(rate) <= 2 * std::numeric_limits<double>::epsilon() * size) rate = 0;
  }

  /// Subtracts left * upper / pivot.
  void eliminate(const SplitNumber& left, const SplitNumber& upper, const SplitNumber& pivot) {
    if (std::abs(pivot.rate) <= std::abs(pivot.rest)) {
      rest -= left.value() / pivot.value() * upper.value();
      return;
    }
    const double multiplier = left.rate / pivot.rate;
    const double ratio = upper.rate / pivot.rate;
    const double product = multiplier * upper.rate;
    rate -= product;
    size += left.size * std::abs(ratio) +
            std::abs(multiplier) * (upper.size + std::abs(ratio) * pivot.size);
    drop_rounding();
    const double inverse = 1 / pivot.value();
    rest -= left.rate * inverse * upper.rest + left.rest * inverse * upper.value() -
            product * inverse * pivot.rest;
  }
};

}  // namespace ifrk
