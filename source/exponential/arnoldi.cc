#include "exponential/krylov/hessenberg.h"
#include "exponential/krylov/krylov_vectors.h"
#include "exponential/series/cost_model.h"
#include "plugin/catalogue.h"

namespace ifrk {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr std::size_t capacity = Hessenberg::capacity;

/// With A = t (L - shift), phi_k(A) v is u(1), where u' = A u + v s^(k-1) / (k-1)! and u(0) = 0;
/// for k = 0 there is no source, and u(0) = v. A sub-step takes u and its first max(k, 1)
/// derivatives, and Arnoldi's basis on the last of them, and goes as far as the residual allows.
class Arnoldi : public Exponential {
 public:
  Arnoldi(const LinearOperator& op, double tolerance)
      : op_(op), tolerance_(tolerance), basis_(op), source_(op.make_block(1)) {}

  ActionReport apply(const Action& action, ConstColumns in, Columns out) override {
    // Sub-steps cost in proportion to ||tL||. Where H is tridiagonal, its root is enough.
    if (op_.facts().self_adjoint && action.t * op_.spectral_radius() > 1e4) {
      if (!lanczos_) lanczos_ = create<ExponentialModel>("lanczos", {})->build(op_, tolerance_);
      return lanczos_->apply(action, in, out);
    }
    action_ = action;
    // The exponential's shift is a factor, and leaving it out keeps steady states steady.
    damping_ = action.phi == 0 ? 0 : action.t * action.shift;
    return for_each_column(in, out, [&](const double* from, double* to) { return act(from, to); });
  }

 private:
  /// The logarithm of what a residual may grow by. For an operator that fails the check, the
  /// logarithmic norm is far too gloomy to follow, and the error becomes an estimate.
  double growth() const {
    if (action_.t < 0) return -action_.t * op_.facts().norm;
    return op_.facts().expanding.rows > 0 ? std::min(action_.t * op_.facts().log_norm, 7.0) : 0;
  }

  ActionReport act(const double* in, double* out) {
    require_representable(growth());
    const double amplification = std::exp(growth());
    const double size = basis_.normalise(in, source_[0]);
    basis_.combine(std::array{action_.phi == 0 ? 1.0 : 0.0}, source_.columns(), basis_[0]);
    // A residual at the level of rounding counts as none, so that a settled field ends the march.
    const double rounding = product_rounding(op_, action_) + 2 * epsilon * damping_;
    const double allowed = 0.9 * tolerance_ / amplification + rounding;
    report_ = {rounding, 0};
    double largest = 1;
    for (double time = 0; time < 1;) {
      const double remaining = 1 - time;
      const double covered = substep(time, allowed * largest);
      time = covered == remaining ? 1 : time + covered;
      if (action_.t > 0 && amplification > 1)
        largest = std::max(largest, basis_.measure(basis_[0]).maximum);
    }
    const double factor = action_.phi == 0 ? std::exp(-action_.t * action_.shift) : 1;
    basis_.combine(std::array{size * factor}, basis_.range(0, 1), out);
    report_.error *= largest;
    return report_;
  }

  /// Advances vector 0 from `time`, and returns by how much.
  double substep(double time, double allowed) {
    const std::size_t first = std::max(action_.phi, 1U);
    matrix_.clear();
    maxima_[0] = 1;
    for (std::size_t j = 0;; ++j) {
      const Norms next = j < first ? differentiate(j, time) : orthogonalise(j);
      const std::size_t size = j + 1;
      // The upper sums are doubled, as a residual may peak between samples.
      const double residual = 2 * next.maximum;
      const bool last = size == capacity || (size >= first && next.mean == 0);
      if (last || (size >= first && is_promising(size - first, 1 - time, residual, allowed))) {
        const Hessenberg::Reach reach = matrix_.march(size, 1 - time, allowed / residual);
        if (last || reach.time == 1 - time) return accept(reach, size, residual);
      }
      if (size < first) {
        matrix_.column(j)[size] = 1;
        maxima_[size] = next.maximum;
      } else {
        matrix_.column(j)[size] = next.mean;
        maxima_[size] = next.maximum / next.mean;
        basis_.combine(std::array{1 / next.mean}, basis_.range(size, 1), basis_[size]);
      }
    }
  }

  /// Whether `steps` of Arnoldi's might already reach the end. Asking costs a dense exponential.
  bool is_promising(std::size_t steps, double remaining, double residual, double allowed) const {
    const double stiffness = std::abs(action_.t) * op_.facts().norm;
    if (residual <= std::max(allowed, 1e-6 * stiffness)) return true;
    return steps > 0 && steps % 3 == 0 && remaining * stiffness <= 4.0 * steps * steps;
  }

  double accept(const Hessenberg::Reach& reach, std::size_t size, double residual) {
    if (!(reach.time > 1e-12)) {
      throw RunError("Arnoldi's method makes no progress.",
                     "Use a smaller step, or a looser Exponential/Tolerance.");
    }
    basis_.combine({reach.y.data(), size}, basis_.range(0, size), basis_[0]);
    report_.error = (report_.error + residual * reach.integral) * std::exp(growth() * reach.time);
    for (std::size_t j = 0; j < size; ++j)
      report_.error += 4 * epsilon * std::abs(reach.y[j]) * maxima_[j];
    return reach.time;
  }

  /// Vector j + 1 becomes L times vector j.
  double* multiply(std::size_t j) {
    double* to = basis_[j + 1];
    double* from = basis_[j];
    op_.multiply({&from, 1}, {&to, 1});
    ++report_.matvecs;
    return to;
  }

  /// From the j-th derivative of u to the next.
  Norms differentiate(std::size_t j, double time) {
    double* const next = multiply(j);
    const double source = action_.phi == 0 ? 0 : j + 1 == action_.phi ? 1 : time;
    return basis_.combine_and_measure(std::array{action_.t, -damping_, source},
                                      std::array<const double*, 3>{next, basis_[j], source_[0]},
                                      next);
  }

  /// Gram and Schmidt's method, first against the two vectors that hold most of the product, and
  /// then against all for as long as that still cancels much.
  Norms orthogonalise(std::size_t j) {
    const std::size_t first = std::max(action_.phi, 1U);
    multiply(j);
    matrix_.column(j)[j] = -damping_;
    Norms norms = project_out(std::max(first + 1, j) - 1, j, action_.t);
    for (int pass = 0; pass < 3; ++pass) {
      const double before = norms.mean;
      norms = project_out(first, j, 1);
      if (norms.mean >= 0.5 * before) break;
    }
    return norms;
  }

  /// Scales vector j + 1, and moves its parts along the vectors `first` to j into column j of H.
  Norms project_out(std::size_t first, std::size_t j, double scale) {
    const std::size_t count = j + 1 - first;
    std::array<double, capacity + 1> factors{scale};
    std::array<const double*, capacity + 1> terms{basis_[j + 1]};
    basis_.dots(basis_.range(first, count), terms[0], {&factors[1], count});
    for (std::size_t i = 0; i < count; ++i) {
      factors[i + 1] *= -scale;
      terms[i + 1] = basis_[first + i];
      matrix_.column(j)[first + i] -= factors[i + 1];
    }
    return basis_.combine_and_measure({factors.data(), count + 1}, {terms.data(), count + 1},
                                      basis_[j + 1]);
  }

  const LinearOperator& op_;
  double tolerance_;
  KrylovVectors basis_;
  Block source_;
  Hessenberg matrix_;
  /// The maximum norms of the basis.
  Hessenberg::Vector maxima_{};
  Action action_;
  double damping_ = 0;
  ActionReport report_;
  std::unique_ptr<Exponential> lanczos_;
};

class ArnoldiModel : public ExponentialModel {
 public:
  Assessment assess(const LinearOperator& op, const Action& typical,
                    double tolerance) const override {
    if (op.power()) return {"it cannot apply a fractional power"};
    const double steps =
        polynomial_degree(op, typical, tolerance) + std::abs(typical.t) * op.spectral_radius() / 4;
    return {"", steps * (2 + cost_of_nanoseconds(op, 8)), true};
  }

  std::unique_ptr<Exponential> build(const LinearOperator& op, double tolerance) const override {
    return std::make_unique<Arnoldi>(op, tolerance);
  }
};

IFRK_REGISTER(ArnoldiModel, "arnoldi",
              "a Krylov method for any matrix, such as one with a velocity");

}  // namespace
}  // namespace ifrk
