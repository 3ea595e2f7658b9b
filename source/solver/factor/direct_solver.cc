#include "solver/factor/direct_solver.h"

namespace ifrk {

DirectSolver::DirectSolver(const MobileSystem& system, double solves, double bytes)
    : matrix_(system), bytes_(bytes), packed_(matrix_.size()) {
  if (system.is_symmetric()) cholesky_ = make_cholesky_factor(matrix_, solves);
}

bool DirectSolver::factor() {
  matrix_.update();
  if (cholesky_ && try_factor(*cholesky_)) return true;
  if (!lu_) lu_ = make_lu_factor(matrix_);
  return try_factor(*lu_);
}

bool DirectSolver::try_factor(SparseFactor& candidate) {
  chosen_ = &candidate;
  return has_room() && candidate.factor();
}

void DirectSolver::solve(Columns b) {
  matrix_.pack(b, packed_.data());
  chosen_->solve(packed_.data());
  matrix_.unpack(packed_.data(), b);
}

}  // namespace ifrk
