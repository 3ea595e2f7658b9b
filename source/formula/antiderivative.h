#pragma once

#include <array>
#include <vector>

#include "ifrk/plugin/expression.h"

namespace ifrk {

/// The integral F of a formula f in one variable, as a piecewise polynomial. Its cells shrink round
/// each jump and each peak, however narrow, since enclosures find what samples miss.
class Antiderivative {
 public:
  struct Value {
    double integral;
    double integrand;
  };

  /// The formula uses only this variable. The table reaches from `anchor` to where f ends.
  /// F(0) = 0 if f is moderate as far as 0, and else F is about u f(u) near the anchor.
  Antiderivative(const Expression& formula, std::size_t variable, double anchor);

  /// Where it has values. Elsewhere both are NaN.
  Interval domain() const;
  Value operator()(double u) const;

  static constexpr std::size_t terms = 8;
  /// With s = (u - start) / (end - start), f is the polynomial in s. It starts on the side of 0.
  struct Cell {
    double start;
    double end;
    std::array<double, terms> coefficients;
    double integral_at_start = 0;
  };

 private:
  void add_up(double origin);

  /// Rising. Cell k lies between the edges k and k + 1.
  std::vector<double> edges_;
  std::vector<Cell> cells_;
};

}  // namespace ifrk
