#include "exponential/krylov/fractional_lanczos.h"
#include "exponential/krylov/lanczos_process.h"
#include "exponential/series/cost_model.h"

namespace ifrk {
namespace {

/// The error is the integral over time of exp((t - s) L) r y(s), with r the next vector and y the
/// last coefficient, which keeps its sign. Where exp(tL) does not expand, that gives a bound.
class Lanczos : public Exponential {
 public:
  Lanczos(const LinearOperator& op, double tolerance)
      : op_(op), tolerance_(tolerance), process_(op) {}

  ActionReport apply(const Action& action, ConstColumns in, Columns out) override {
    return for_each_column(in, out,
                           [&](const double* from, double* to) { return act(action, from, to); });
  }

 private:
  ActionReport act(const Action& action, const double* in, double* out) {
    // The greatest t lambda. For an operator that fails the check it is read off the Ritz values.
    double top = std::max(-action.t, 0.0) * op_.spectral_radius();
    require_representable(top);
    approximate_action(action, top, g_);
    process_.start(in, g_);
    constexpr double slack = 0.05;
    RitzCeiling ceiling(action.t, top + slack);
    double error = 0;
    while (!((error = error_bound(action, top)) <= 0.9 * tolerance_)) {
      process_.extend(4 * (polynomial_degree(op_, action, tolerance_) + top) + 100);
      while (op_.facts().expanding.rows > 0 && !ceiling.holds(process_.matrix())) {
        require_representable(top += 0.5);
        ceiling = {action.t, top + slack};
        approximate_action(action, top, g_);
        process_.replace(g_);
      }
    }
    ActionReport report = process_.finish(out);
    report.error += error + (rational_error + product_rounding(op_, action)) * std::exp(top);
    return report;
  }

  double error_bound(const Action& action, double top) const {
    const OperatorFacts& facts = op_.facts();
    // An expanding exponential is known only in the weighted norm.
    const double residual =
        action.t >= 0 && facts.expanding.rows == 0
            ? process_.residual().maximum
            : process_.residual().mean * std::sqrt(facts.measure / facts.least_weight);
    return residual * process_.projection().error_factor(top);
  }

  const LinearOperator& op_;
  double tolerance_;
  LanczosProcess process_;
  Rational g_;
};

class LanczosModel : public ExponentialModel {
 public:
  Assessment assess(const LinearOperator& op, const Action& typical,
                    double tolerance) const override {
    if (!op.facts().self_adjoint) return {"the operator is not self-adjoint"};
    // A power is singular at zero, so its steps follow the width of the mesh rather than t.
    const double steps = op.power() ? 20 * std::sqrt(op.facts().nodes) + 20
                                    : polynomial_degree(op, typical, tolerance);
    return {"", steps * (2 + cost_of_nanoseconds(op, 1.5)), !op.power()};
  }

  std::unique_ptr<Exponential> build(const LinearOperator& op, double tolerance) const override {
    if (op.power()) return make_fractional_lanczos(op, tolerance);
    return std::make_unique<Lanczos>(op, tolerance);
  }
};

IFRK_REGISTER(LanczosModel, "lanczos",
              "a Krylov method for a self-adjoint operator, or a power of one");

}  // namespace
}  // namespace ifrk
