#pragma once

#include <cmath>
#include <optional>

#include "ifrk/operator/operator.h"

namespace ifrk {

/// B(s) = s / (e^s - 1). With s = psi_i - psi_j, node i gains g (B(s) u_j - B(-s) u_i) along an
/// edge of conductance g. That keeps the total, and has u = exp(-psi) as its exact rest. See
/// Scharfetter and Gummel, IEEE Trans. Electron Devices 16 (1969).
inline double bernoulli(double s) { return s == 0 ? 1 : s / std::expm1(s); }

/// The key Operator/Potential: psi in div(D (grad u + u grad psi)).
class Potential {
 public:
  /// From the section Operator.
  explicit Potential(const Parameters& section);

  /// In the species, x, y, z and t; nothing if there is none.
  const std::optional<Expression>& formula() const { return formula_; }
  /// The same in x, y and z, if it depends on nothing else.
  const std::optional<Expression>& fixed() const { return fixed_; }
  const std::string& place() const { return place_; }

  /// Throws an InputError unless it is the same at the periodic images of each node.
  void check(const Mesh& mesh) const;
  /// Gives the rows the drift of a fixed potential.
  Operator added_to(Operator op, const Domain& domain) const;
  /// A fixed one. Throws an InputError where it is not finite.
  std::vector<double> at(const std::vector<Point>& points) const;

 private:
  std::optional<Expression> formula_;
  std::optional<Expression> fixed_;
  std::string place_;
  std::size_t species_ = 0;
};

}  // namespace ifrk
