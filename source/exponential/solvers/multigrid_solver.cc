#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>

#include <algorithm>

#include "algebra/mpi.h"
#include "exponential/krylov/krylov_vectors.h"
#include "exponential/solvers/shifted_solver.h"

namespace ifrk {
namespace {

class MultigridSolver : public ShiftedSolver {
 public:
  MultigridSolver(const LinearOperator& op, double s, double tolerance)
      : op_(op),
        s_(s),
        tolerance_(tolerance),
        vectors_(op),
        ranks_(raw(op.communicator())),
        map_(-1, static_cast<int>(op.size()), 0, ranks_),
        matrix_(Copy, map_, 0),
        weighted_(map_) {
    assemble();
    Teuchos::ParameterList options;
    ML_Epetra::SetDefaults("SA", options);
    options.set("ML output", 0);
    // The default estimate starts from random numbers, which would make results depend on history.
    options.set("eigen-analysis: type", "Anorm");
    options.set("aggregation: type", "Uncoupled");
    options.set("aggregation: threshold", 0.02);
    multigrid_ = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(matrix_, options);
  }

  /// Conjugate gradients in the inner product of the weights. The preconditioned residual stands
  /// for the error.
  void solve(double* column) override {
    constexpr int most_steps = 1000;
    double* const residual = vectors_[0];
    double* direction = vectors_[1];
    double* image = vectors_[2];
    std::copy_n(column, op_.size(), residual);
    std::fill_n(column, op_.size(), 0.0);
    double size = 0;
    double previous = infinity;
    for (int step = 0; step < most_steps; ++step) {
      precondition(residual, image);
      if (vectors_.measure(image).maximum <= tolerance_ * size) return;
      const double product = vectors_.dot(residual, image);
      update(direction, product / previous, 1, image);
      previous = product;
      op_.multiply({&direction, 1}, {&image, 1});
      update(image, -s_, 1, direction);
      const double length = product / vectors_.dot(direction, image);
      update(residual, 1, -length, image);
      update(column, 1, length, direction);
      size = vectors_.measure(column).maximum;
    }
    throw RunError("The multigrid solver of shift invert has not converged.",
                   "Use a smaller step, or Exponential/Model = chebyshev.");
  }

 private:
  void assemble() {
    const int first = op_.size() > 0 ? map_.MinMyGID() : 0;
    const SparseRows rows = shifted_rows(op_, s_, first);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::vector<int> columns(rows.columns(i).begin(), rows.columns(i).end());
      matrix_.InsertGlobalValues(first + static_cast<int>(i), static_cast<int>(columns.size()),
                                 rows.values(i).data(), columns.data());
    }
    matrix_.FillComplete();
  }

  void precondition(const double* residual, double* out) {
    std::transform(residual, residual + op_.size(), op_.weights().begin(), weighted_.Values(),
                   std::multiplies<>());
    multigrid_->ApplyInverse(weighted_, weighted_);
    std::copy_n(weighted_.Values(), op_.size(), out);
    for (const Index row : op_.fixed_rows()) out[row] = 0;
  }

  /// x = a x + b y
  void update(double* x, double a, double b, const double* y) {
    vectors_.combine(std::array{a, b}, std::array<const double*, 2>{x, y}, x);
  }

  const LinearOperator& op_;
  double s_;
  double tolerance_;
  KrylovVectors vectors_;
  Epetra_MpiComm ranks_;
  Epetra_Map map_;
  Epetra_CrsMatrix matrix_;
  Epetra_Vector weighted_;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> multigrid_;
};

}  // namespace

std::unique_ptr<ShiftedSolver> make_multigrid_solver(const LinearOperator& op, double s,
                                                     double tolerance) {
  return std::make_unique<MultigridSolver>(op, s, tolerance);
}

}  // namespace ifrk
