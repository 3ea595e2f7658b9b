#include <algorithm>
#include <cmath>

#include "algebra/coupled_kernel.h"
#include "algebra/layout.h"
#include "exponential/series/chebyshev_coefficients.h"
#include "exponential/series/cost_model.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Past this, an action would take tens of millions of products.
constexpr double largest_argument = 1e14;

/// The error on the spectrum, times this, bounds the error in the maximum norm relative to the
/// vector's: ||e||_inf <= ||e||_M / sqrt(min m) and ||v||_M <= ||v||_inf sqrt(sum m). With fixed
/// nodes, v is first split into a steady state, on which the polynomial is exact, and a rest of at
/// most twice the size, on which L is self-adjoint. So no inner product is ever needed.
double norm_ratio(const OperatorFacts& facts) {
  return (facts.has_fixed_nodes ? 2 : 1) * std::sqrt(facts.measure / facts.least_weight);
}

/// A Chebyshev series on the spectrum [-r, 0], cut where the dropped coefficients allow.
class Chebyshev : public Exponential {
 public:
  Chebyshev(const LinearOperator& op, double tolerance)
      : op_(op),
        tolerance_(tolerance),
        kernel_(std::vector(pass_width, &op.kernel()), op.communicator()) {}

  ActionReport apply(const Action& action, ConstColumns in, Columns out) override {
    const Expansion& expansion = expand(action);
    for (std::size_t first = 0; first < in.size(); first += pass_width) {
      const std::size_t width = std::min(pass_width, in.size() - first);
      const SeriesInput input{expansion.coefficients, {&in[first], width}};
      kernel_.apply({-expansion.radius, 0}, {}, {&input, 1}, {&out[first], width});
    }
    return {expansion.error, (expansion.coefficients.size() - 1) * in.size()};
  }

 private:
  struct Expansion {
    Action action{std::nan("")};
    double radius = 0;
    std::vector<double> coefficients;
    double error = 0;
  };

  const Expansion& expand(const Action& action) {
    for (const Expansion& known : recent_) {
      const Action& old = known.action;
      if (old.t == action.t && old.phi == action.phi && old.shift == action.shift) return known;
    }
    const double radius = op_.spectral_radius() > 0 ? op_.spectral_radius() : 1e-100;
    const double argument = std::abs(action.t) * radius;
    if (argument > (action.t < 0 ? 600 : largest_argument)) {
      throw RunError(concat("chebyshev cannot reach t ||L|| = ", action.t * radius, "."),
                     action.t < 0 ? "Use a scheme whose abscissas never fall, or a smaller step."
                                  : "Use Exponential/Model = shift invert, or a smaller step.");
    }
    Expansion& expansion = recent_[oldest_++ % recent_.size()];
    expansion.action = action;
    expansion.radius = radius;
    std::vector<double>& c = expansion.coefficients;
    chebyshev_coefficients(action, radius, c, scratch_);
    long double at_zero = -c[0];
    double size = 0;
    for (const double coefficient : c)
      at_zero += 2 * coefficient, size += 2 * std::abs(coefficient);

    // What is dropped goes into c_0, at the price of twice the error. The polynomial is then exact
    // at zero, so it keeps steady states and the mass.
    const double amplification = 2 * norm_ratio(op_.facts());
    const double dropped = truncate(c, 0.9 * tolerance_ / amplification);
    for (std::size_t k = 1; k < c.size(); ++k) at_zero -= c[k] *= 2;
    c[0] = static_cast<double>(at_zero);
    const double rounding = std::numeric_limits<double>::epsilon() * size *
                            (4 + 2 * std::abs(action.t) * op_.facts().norm);
    expansion.error = amplification * dropped + rounding;
    return expansion;
  }

  const LinearOperator& op_;
  double tolerance_;
  CoupledKernel kernel_;
  std::array<Expansion, 12> recent_;
  std::size_t oldest_ = 0;
  std::vector<double> scratch_;
};

class ChebyshevModel : public ExponentialModel {
 public:
  Assessment assess(const LinearOperator& op, const Action& typical,
                    double tolerance) const override {
    if (op.power()) return {"it cannot apply a fractional power"};
    if (!op.facts().self_adjoint) return {"the operator is not self-adjoint"};
    if (op.facts().expanding.rows > 0) return {"the spectrum is not known to be negative"};
    return {"", polynomial_degree(op, typical, tolerance), true};
  }

  std::unique_ptr<Exponential> build(const LinearOperator& op, double tolerance) const override {
    return std::make_unique<Chebyshev>(op, tolerance);
  }
};

}  // namespace

IFRK_REGISTER(ChebyshevModel, "chebyshev",
              "a polynomial without inner products, for a self-adjoint operator");

}  // namespace ifrk
