#pragma once

#include <memory>
#include <string>

#include "ifrk/operator/linear_operator.h"
#include "ifrk/plugin/registry.h"

namespace ifrk {

/// The matrix function phi_k(t (L - shift I)), with phi_0 = exp, phi_1(z) = (e^z - 1)/z and
/// phi_2(z) = (e^z - 1 - z)/z^2. Only phi_0 without a shift is ever asked for at a negative t.
struct Action {
  double t = 0;
  unsigned phi = 0;
  double shift = 0;
};

struct ActionReport {
  /// A bound on every column's error in the maximum norm, relative to that of its input.
  /// It includes rounding, about 1e-16 ||tL||, and by that much may exceed the tolerance.
  double error = 0;
  /// Products with L or solves, counted for each column.
  std::size_t matvecs = 0;
};

/// Applies functions of one operator, which outlives it. It reuses its workspace, and no result
/// depends on earlier calls or on the number of threads.
class Exponential {
 public:
  virtual ~Exponential() = default;

  /// Meets the tolerance or throws a RunError. The columns come from LinearOperator::make_block,
  /// and out[j] may be in[j].
  virtual ActionReport apply(const Action& action, ConstColumns in, Columns out) = 0;

  /// out = L in, where L is a power, for the energy and for adams. Returns false if this method
  /// cannot.
  virtual bool multiply_by_power(const double* /*in*/, double* /*out*/) { return false; }
};

/// Whether a method can serve an operator, and at what price.
struct Assessment {
  /// Why it cannot; empty if it can.
  std::string obstacle;
  /// The modelled time of one action on one column, in tuned sparse products. Never measured, so
  /// that the choice is the same in every run. `auto` passes over an infinite cost.
  double cost = infinity;
  /// Whether rounding errors stay near the nodes where they arise, as with a polynomial in L.
  bool local = false;
};

/// The plug-in kind behind Exponential/Model.
class ExponentialModel : public Plugin {
 public:
  static constexpr const char* kind = "exponential";
  static constexpr const char* section = "Exponential";

  /// Called on all ranks at once, which must all give the same answer.
  virtual Assessment assess(const LinearOperator& op, const Action& typical,
                            double tolerance) const = 0;
  virtual std::unique_ptr<Exponential> build(const LinearOperator& op, double tolerance) const = 0;
};

}  // namespace ifrk
