#pragma once

#include "algebra/coupled_kernel.h"
#include "stepper/error_scale.h"
#include "system/moving_values.h"

namespace ifrk {

/// The right-hand side near a state: f with the rates of the fixed values in their rows, and its
/// Jacobian J, a small block at each node.
class Linearisation {
 public:
  /// `bounds` has an interval for each column, or none. If f `may_be_steep`, J is a secant.
  Linearisation(const System& system, const PointwiseTerm& term, Span<const Interval> bounds,
                bool may_be_steep);

  /// On a patch, to which u and f point.
  void evaluate(std::size_t first, std::size_t size, double time, Columns u, Columns f) const;

  /// For each column, the length over which to take differences.
  std::vector<double> increments(const ErrorScale& scale) const;
  /// Takes J at a field u, with f its values.
  void update(double time, Columns u, Columns f, Span<const double> increments);

  /// Whether J is the derivative, and f does not depend on the time: the remainder is then
  /// quadratic.
  bool is_exact() const { return is_exact_; }
  Span<const Coupling> couplings() const { return couplings_; }

  /// out = g(v) = f(v) - f(u) - J (v - u), on a patch. The columns are those of whole fields, but
  /// for `out` and `change`, which are of a patch. The latter gets v - u. If only some entries of J
  /// are `taken`, the others stay in g.
  void remainder(std::size_t first, std::size_t size, Columns u, Columns f, Columns v,
                 Columns f_of_v, Columns change, Columns out,
                 std::optional<Span<const Coupling>> taken = {}) const;

 private:
  void differentiate(std::size_t first, std::size_t size, double time, Columns u, Columns f,
                     Span<const double> increments, Columns entries) const;

  const System& system_;
  const PointwiseTerm& term_;
  MovingValues moving_;
  Span<const Interval> bounds_;
  bool may_be_steep_;
  bool takes_differences_;
  bool is_exact_ = false;
  Block entries_;
  std::vector<Coupling> couplings_;
};

}  // namespace ifrk
