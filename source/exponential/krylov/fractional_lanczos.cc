#include "exponential/krylov/fractional_lanczos.h"

#include "exponential/krylov/lanczos_process.h"
#include "exponential/series/phi.h"

namespace ifrk {
namespace {

/// A power is singular at zero. The recurrence starts from A v, which has no part along the
/// constants of any connected piece, so only the least eigenvalue above zero counts.
class FractionalLanczos : public Exponential {
 public:
  FractionalLanczos(const LinearOperator& op, double tolerance)
      : op_(op),
        tolerance_(tolerance),
        radius_(op.spectral_radius() > 0 ? op.spectral_radius() : 1),
        norm_(op.power()->scale * std::pow(radius_, op.power()->exponent)),
        process_(op) {}

  ActionReport apply(const Action& action, ConstColumns in, Columns out) override {
    if (action.t < 0) {
      throw RunError("lanczos cannot run a fractional operator backwards in time.",
                     "Use a scheme whose abscissas never fall.");
    }
    approximate([&](Complex power) { return symbol(action, -norm_ * power); });
    return for_each_column(
        in, out, [&](const double* from, double* to) { return act(from, to, tolerance_); });
  }

  bool multiply_by_power(const double* in, double* out) override {
    approximate([&](Complex power) { return -norm_ * power; });
    act(in, out, 0.01 * tolerance_ * norm_);
    return true;
  }

 private:
  void approximate(const std::function<Complex(Complex)>& f) {
    approximate_power(f, op_.power()->exponent, radius_, g_);
  }

  ActionReport act(const double* in, double* out, double tolerance) {
    // The error is largest at the least eigenvalue, which is taken to lie this far below the least
    // Ritz value.
    constexpr double margin = 0.01;
    constexpr std::size_t fewest_steps = 8;
    // Once A v is resolved down to its own rounding, further steps would find the constants in
    // that.
    const double noise =
        4 * std::numeric_limits<double>::epsilon() * op_.facts().norm + 2 * op_.facts().defect;
    process_.start(in, g_);
    RitzCeiling ceiling(g_.scale, -1);
    const Projection& projection = process_.projection();
    for (;;) {
      const double residual = process_.residual().maximum;
      const double error = residual * projection.error_factor(margin * ceiling.level());
      const bool converged = error <= 0.9 * tolerance && process_.matrix().size() >= fewest_steps;
      if (converged || residual * projection.last_residual() <= noise) {
        ActionReport report = process_.finish(out);
        const double least = ceiling.level() * radius_;
        report.error += error + rational_error + noise * std::abs((g_(least) - g_.at_zero) / least);
        return report;
      }
      process_.extend(100.0 * op_.facts().nodes + 1e4);
      while (!ceiling.holds(process_.matrix())) ceiling = lowered(ceiling);
    }
  }

  RitzCeiling lowered(const RitzCeiling& ceiling) const {
    if (-ceiling.level() < least_eigenvalue) {
      throw RunError(
          "The fractional power is of an operator with an eigenvalue that is positive or lost in "
          "rounding.",
          "Use a certified operator on a mesh without slivers.");
    }
    return {g_.scale, ceiling.level() / 2};
  }

  const LinearOperator& op_;
  double tolerance_;
  /// The spectral radius of A, and that of L.
  double radius_;
  double norm_;
  LanczosProcess process_;
  Rational g_;
};

}  // namespace

std::unique_ptr<Exponential> make_fractional_lanczos(const LinearOperator& op, double tolerance) {
  return std::make_unique<FractionalLanczos>(op, tolerance);
}

}  // namespace ifrk
