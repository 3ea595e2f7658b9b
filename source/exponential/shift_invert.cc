#include <list>

#include "exponential/krylov/lanczos_process.h"
#include "exponential/series/cost_model.h"
#include "plugin/catalogue.h"
#include "solver/factor/sparse_factor.h"
#include "solver/newton_solver.h"
#include "text/limits.h"

namespace ifrk {
namespace {

constexpr std::size_t kept_solvers = 4;
/// About forty actions.
constexpr double solves_per_shift = 1000;

/// About t / 16, at which the steps are fewest. As a power of four it serves many actions, and
/// still follows from each action alone.
double shift_for(const Action& action) {
  return std::exp2(2 * std::round(std::log2(action.t / (16 + action.t * action.shift)) / 2));
}

/// Lanczos's method on X = (I - sL)^-1 - I = (1/s - L)^-1 L, whose spectrum lies in (-1, 0] however
/// stiff L is. Written as the second form, X is exactly zero on fixed nodes and steady states.
class ShiftInvert : public Exponential {
 public:
  ShiftInvert(const LinearOperator& op, double tolerance)
      : op_(op),
        tolerance_(tolerance),
        demand_{solves_per_shift, 1e-3 * tolerance, 0.5 / kept_solvers},
        process_(op, [this](double* from, double* to) { multiply(from, to); }) {}

  ActionReport apply(const Action& action, ConstColumns in, Columns out) override {
    // No positive shift serves a negative time, and none is needed for a very short one.
    if (action.t * op_.spectral_radius() < 1e-3) {
      if (!polynomial_)
        polynomial_ = create<ExponentialModel>("lanczos", {})->build(op_, tolerance_);
      return polynomial_->apply(action, in, out);
    }
    const double s = shift_for(action);
    select_solver(s);
    approximate_action(action, 0, g_);
    invert_with_shift(s, g_);
    return for_each_column(in, out, [&](const double* from, double* to) {
      constexpr double most_steps = 300;
      process_.start(from, g_);
      double error = 0;
      while (!((error = error_estimate()) <= 0.9 * tolerance_)) process_.extend(most_steps);
      ActionReport report = process_.finish(to);
      report.error += error + rational_error + product_rounding(op_, action);
      return report;
    });
  }

 private:
  /// The error is G(X) r. G oscillates, so its largest value is sought over the whole spectrum,
  /// and a margin covers the passage from the spectrum to the maximum norm.
  double error_estimate() const {
    constexpr int samples = 48;
    constexpr double margin = 4;
    double largest = 0;
    for (int i = 0; i <= samples; ++i) {
      const double x = (std::cos(M_PI * i / samples) - 1) / 2;
      largest = std::max(largest, process_.projection().error_factor(x));
    }
    return margin * largest * process_.residual().maximum;
  }

  void multiply(double* from, double* to) {
    NewtonSolver& solver = *solvers_.front().second;
    solver.multiply({&from, 1}, {&to, 1});
    require(solver.solve({&to, 1}, demand_.reduction));
  }

  static void require(const NewtonSolver::Report& report) {
    if (report.has_converged) return;
    throw RunError("The linear solver of shift invert has not converged.",
                   "Use a smaller step, or Exponential/Model = chebyshev.");
  }

  void select_solver(double s) {
    const auto known = std::find_if(solvers_.begin(), solvers_.end(),
                                    [s](const auto& entry) { return entry.first == s; });
    if (known != solvers_.end()) return solvers_.splice(solvers_.begin(), solvers_, known);
    if (solvers_.size() == kept_solvers) solvers_.pop_back();
    auto solver =
        std::make_unique<NewtonSolver>(std::vector{&op_}, Span<const Coupling>(), demand_);
    require(solver->prepare(1 / s, {}, std::array{1.0}));
    solvers_.emplace_front(s, std::move(solver));
  }

  const LinearOperator& op_;
  double tolerance_;
  NewtonSolver::Demand demand_;
  LanczosProcess process_;
  Rational g_;
  /// With their shifts, the one in use first.
  std::list<std::pair<double, std::unique_ptr<NewtonSolver>>> solvers_;
  std::unique_ptr<Exponential> polynomial_;
};

class ShiftInvertModel : public ExponentialModel {
 public:
  Assessment assess(const LinearOperator& op, const Action& typical,
                    double tolerance) const override {
    const OperatorFacts& facts = op.facts();
    if (op.power()) return {"it cannot apply a fractional power"};
    if (!facts.self_adjoint) return {"the operator is not self-adjoint"};
    if (facts.expanding.rows > 0) return {"the spectrum is not known to be negative"};
    const double solves = 3 - 1.1 * std::log(tolerance);
    if (op.communicator().size() > 1) {
      return {"", cost_of_nanoseconds(op, solves * 250 * facts.entries / facts.nodes)};
    }
    const auto cost = [&](FactorSize factor) {
      constexpr double actions_per_factor = 40;
      const double nanoseconds = solves * (1.5 * factor.entries + 8.0 * facts.nodes) +
                                 factor.operations / actions_per_factor;
      return cost_of_nanoseconds(op, nanoseconds / facts.nodes);
    };
    // Finding the fill takes time, which is wasted if even no fill at all would lose, as it does
    // to the FFT on a box.
    const double least = cost({(facts.entries + facts.nodes) / 2.0, 0});
    if (op.box_laplacian() || least > polynomial_degree(op, typical, tolerance)) {
      return {"", 4 * least};
    }
    const FactorSize factor = cholesky_size(op);
    const bool fits = kept_solvers * 2 * sizeof(double) * factor.entries < limits::memory() / 2;
    return {"", fits ? cost(factor) : infinity};
  }

  std::unique_ptr<Exponential> build(const LinearOperator& op, double tolerance) const override {
    return std::make_unique<ShiftInvert>(op, tolerance);
  }
};

IFRK_REGISTER(ShiftInvertModel, "shift invert",
              "a Krylov method on (I - sL)^-1, for graded meshes and slivers");

}  // namespace
}  // namespace ifrk
