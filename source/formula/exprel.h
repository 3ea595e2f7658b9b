#pragma once

#include <cstddef>

namespace ifrk {

/// (e^x - 1) / x, and its derivatives up to the second. All are positive and rise.
template <unsigned derivative>
struct Exprel {
  /// To the last place.
  static double at(double x);
  /// A run of values, to a few places less. `out` is not `x`.
  static void of_each(std::size_t size, const double* x, double* out);
};

extern template struct Exprel<0>;
extern template struct Exprel<1>;
extern template struct Exprel<2>;

}  // namespace ifrk
