#include <arkode/arkode_arkstep.h>
#include <nvector/nvector_serial.h>

#include "benchmark/ml_cycle.h"
#include "benchmark/tasks.h"

namespace ifrk::benchmark {
namespace {

/// Solves (I - gamma L) x = b as (M - gamma M L) x = M b, by conjugate gradients with a V-cycle of
/// ML's smoothed aggregation.
class ImplicitSolver {
 public:
  ImplicitSolver(const LinearOperator& op, double tolerance)
      : op_(op),
        tolerance_(tolerance),
        communicator_(raw(op.communicator())),
        map_(static_cast<int>(op.size()), 0, communicator_),

        residual_(map_),
        smoothed_(map_),
        direction_(map_),
        image_(map_) {}

  double setup_seconds() const { return setup_seconds_; }

  /// Stops when the preconditioned residual, an estimate of the error, is within the tolerance.
  void solve(double gamma, const double* b, double* solution) {
    if (!multigrid_ || !MlCycle::serves(gamma_, gamma))
      setup_seconds_ += seconds_of([&] { prepare(gamma); });
    Epetra_Vector x(View, map_, solution);
    x.PutScalar(0);
    for (int i = 0; i < x.MyLength(); ++i) residual_[i] = op_.weights()[i] * b[i];
    for (const Index row : op_.fixed_rows()) residual_[static_cast<int>(row)] = 0;
    for (double last = infinity;;) {
      multigrid_->cycle->ApplyInverse(residual_, smoothed_);
      double error = 0, product = 0, curvature = 0;
      smoothed_.NormInf(&error);
      if (!(error > tolerance_)) return void(x.Update(1, smoothed_, 1));
      residual_.Dot(smoothed_, &product);
      direction_.Update(1, smoothed_, product / last);
      multigrid_->matrix.Apply(direction_, image_);
      const double ratio = gamma / gamma_;
      for (int i = 0; ratio != 1 && i < x.MyLength(); ++i)
        image_[i] = ratio * image_[i] + (1 - ratio) * op_.weights()[i] * direction_[i];
      direction_.Dot(image_, &curvature);
      x.Update(product / curvature, direction_, 1);
      residual_.Update(-product / curvature, image_, 1);
      last = product;
    }
  }

 private:
  void prepare(double gamma) {
    gamma_ = gamma;
    multigrid_.emplace(op_, map_, gamma, std::vector(op_.size(), 1.0));
  }

  const LinearOperator& op_;
  double tolerance_;
  Epetra_MpiComm communicator_;
  Epetra_Map map_;
  double gamma_ = 0;
  std::optional<MlCycle> multigrid_;
  Epetra_Vector residual_, smoothed_, direction_, image_;
  double setup_seconds_ = 0;
};

/// ARKODE gets ifrk's own tuned product and reaction.
struct Callbacks {
  const Problem& problem;
  ImplicitSolver solver;
  Block work;
  void* arkode = nullptr;
};

int reaction(double /*time*/, N_Vector u, N_Vector f, void* data) {
  const Problem& problem = static_cast<Callbacks*>(data)->problem;
  problem.system.terms[0].reaction->evaluate({problem.system.op().size()}, std::array{NV_DATA_S(u)},
                                             std::array{NV_DATA_S(f)});
  for (const Index row : problem.system.op().fixed_rows()) NV_DATA_S(f)[row] = 0;
  return 0;
}

int diffusion(double /*time*/, N_Vector u, N_Vector f, void* data) {
  Callbacks& system = *static_cast<Callbacks*>(data);
  const LinearOperator& op = system.problem.system.op();
  std::copy_n(NV_DATA_S(u), op.size(), system.work[0]);
  op.multiply(std::array{system.work[0]}, std::array{system.work[1]});
  std::copy_n(system.work[1], op.size(), NV_DATA_S(f));
  return 0;
}

int solve(SUNLinearSolver wrapper, SUNMatrix /*matrix*/, N_Vector x, N_Vector b,
          double /*tolerance*/) {
  Callbacks& system = *static_cast<Callbacks*>(wrapper->content);
  double gamma = 0;
  ARKStepGetCurrentGamma(system.arkode, &gamma);
  system.solver.solve(gamma, NV_DATA_S(b), NV_DATA_S(x));
  return 0;
}

}  // namespace

// The multigrid set-up is left out of the time.
double integrate_by_arkode(const Problem& problem, double end, int steps, int order,
                           double solver_tolerance, double* u) {
  const double tolerance = steps > 0 ? 1e-6 : problem.settings.tolerance;
  if (steps == 0) solver_tolerance = tolerance / 20;
  Callbacks system{
      problem, {problem.system.op(), solver_tolerance}, problem.system.op().make_block(2)};
  const sundials::Context context;
  const auto length = static_cast<sunindextype>(problem.system.op().size());
  const std::shared_ptr<_generic_N_Vector> field(N_VMake_Serial(length, u, context), N_VDestroy);
  N_VEnableFusedOps_Serial(field.get(), SUNTRUE);
  const std::shared_ptr<_generic_SUNLinearSolver> wrapper(SUNLinSolNewEmpty(context),
                                                          SUNLinSolFreeEmpty);
  wrapper->content = &system;
  wrapper->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_MATRIX_EMBEDDED; };
  wrapper->ops->solve = solve;
  const std::shared_ptr<void> arkode(ARKStepCreate(reaction, diffusion, 0, field.get(), context),
                                     [](void* memory) { ARKStepFree(&memory); });
  system.arkode = arkode.get();
  check(ARKStepSetUserData(arkode.get(), &system));
  check(ARKStepSetOrder(arkode.get(), order));
  check(ARKStepSStolerances(arkode.get(), tolerance, tolerance));
  check(ARKStepSetLinearSolver(arkode.get(), wrapper.get(), nullptr));
  check(ARKStepSetLinear(arkode.get(), 0));
  check(ARKStepSetPredictorMethod(arkode.get(), 1));
  if (steps > 0) check(ARKStepSetFixedStep(arkode.get(), end / steps));
  check(ARKStepSetMaxNumSteps(arkode.get(), -1));
  check(ARKStepSetStopTime(arkode.get(), end));
  double reached = 0;
  const double seconds = seconds_of(
      [&] { check(ARKStepEvolve(arkode.get(), end, field.get(), &reached, ARK_NORMAL)); });
  return seconds - system.solver.setup_seconds();
}

}  // namespace ifrk::benchmark
