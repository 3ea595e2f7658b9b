#include <suitesparse/cholmod.h>

#include <algorithm>

#include "algebra/denormals.h"
#include "exponential/solvers/shifted_solver.h"

namespace ifrk {
namespace {

/// CHOLMOD's objects, which all go with its workspace.
struct Cholmod {
  Cholmod() {
    cholmod_l_start(&common);
    common.print = 0;
    // Supernodes would bring in BLAS and OpenMP, whose threads are not ours and whose sums differ.
    common.supernodal = CHOLMOD_SIMPLICIAL;
  }
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;
  ~Cholmod() {
    for (cholmod_dense*& vector : dense) cholmod_l_free_dense(&vector, &common);
    cholmod_l_free_sparse(&matrix, &common);
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_finish(&common);
  }

  void check() const {
    if (common.status == CHOLMOD_OK) return;
    throw RunError(common.status == CHOLMOD_NOT_POSDEF
                       ? "I - sL is singular within rounding."
                       : "The Cholesky factor does not fit in memory.",
                   "Use a smaller step, or Exponential/Model = chebyshev.");
  }

  /// Of a symmetric matrix, whose rows are its columns. Only the upper triangle is read.
  void analyse(const SparseRows& rows) {
    matrix = cholmod_l_allocate_sparse(rows.size(), rows.size(), rows.entries(), /*sorted=*/0,
                                       /*packed=*/1, /*stype=*/1, CHOLMOD_REAL, &common);
    check();
    auto* const starts = static_cast<SuiteSparse_long*>(matrix->p);
    for (std::size_t j = 0; j < rows.size(); ++j) {
      std::copy(rows.columns(j).begin(), rows.columns(j).end(),
                static_cast<SuiteSparse_long*>(matrix->i) + starts[j]);
      std::copy(rows.values(j).begin(), rows.values(j).end(),
                static_cast<double*>(matrix->x) + starts[j]);
      starts[j + 1] = starts[j] + rows.columns(j).size();
    }
    factor = cholmod_l_analyze(matrix, &common);
    check();
  }

  cholmod_common common{};
  cholmod_sparse* matrix = nullptr;
  cholmod_factor* factor = nullptr;
  /// The right-hand side, the solution, and two workspaces.
  std::array<cholmod_dense*, 4> dense{};
};

class CholeskySolver : public ShiftedSolver {
 public:
  CholeskySolver(const LinearOperator& op, double s) : weights_(op.weights()) {
    const FlushDenormals flush;
    cholmod_.analyse(shifted_rows(op, s, 0));
    cholmod_l_factorize(cholmod_.matrix, cholmod_.factor, &cholmod_.common);
    cholmod_.check();
    cholmod_l_free_sparse(&cholmod_.matrix, &cholmod_.common);
    cholmod_.dense[0] = cholmod_l_zeros(op.size(), 1, CHOLMOD_REAL, &cholmod_.common);
    cholmod_.check();
  }

  void solve(double* column) override {
    const FlushDenormals flush;
    auto& [right, solution, work, more_work] = cholmod_.dense;
    std::transform(weights_.begin(), weights_.end(), column, static_cast<double*>(right->x),
                   std::multiplies<>());
    cholmod_l_solve2(CHOLMOD_A, cholmod_.factor, right, nullptr, &solution, nullptr, &work,
                     &more_work, &cholmod_.common);
    cholmod_.check();
    std::copy_n(static_cast<const double*>(solution->x), weights_.size(), column);
  }

 private:
  const std::vector<double>& weights_;
  Cholmod cholmod_;
};

}  // namespace

std::unique_ptr<ShiftedSolver> make_cholesky_solver(const LinearOperator& op, double s) {
  return std::make_unique<CholeskySolver>(op, s);
}

FactorSize cholesky_size(const LinearOperator& op) {
  Cholmod cholmod;
  cholmod.analyse(shifted_rows(op, 1, 0));
  return {cholmod.common.lnz, cholmod.common.fl};
}

}  // namespace ifrk
