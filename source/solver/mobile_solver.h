#pragma once

#include <optional>

#include "solver/factor/direct_solver.h"
#include "solver/krylov_solver.h"
#include "solver/solver_costs.h"
#include "solver/totals.h"

namespace ifrk {

/// Solves for the species that move, by the cheapest method. Its reports count work in the
/// nanoseconds of SolverCosts.
class MobileSolver {
 public:
  using Report = NewtonSolver::Report;

  /// `blocks` is what the elimination leaves of shift - J. It and the costs outlive this.
  MobileSolver(std::vector<const LinearOperator*> operators,
               std::vector<const EdgeProduct*> products,
               std::vector<BlockMatrix::Crossing> crossings,
               const std::vector<NodeBlocks::Remainder>& blocks, const SolverCosts& costs,
               const NewtonSolver::Demand& demand);

  /// For the present values of the blocks.
  Report prepare(double shift, std::vector<double> units);
  Report solve(Columns b, double reduction);
  std::string name() const;

 private:
  /// Returns the largest diagonal entry over the shift.
  double form_blocks(double shift);
  double find_stiffness(double shift) const;
  /// Makes the factor unless it is there.
  bool has_factor();
  bool find_shape(Report& report);
  bool solve_inexactly(Columns b, double reduction, Report& report);

  const std::vector<NodeBlocks::Remainder>& remainder_;
  const SolverCosts& costs_;
  NewtonSolver::Demand demand_;
  Block blocks_;
  MobileSystem system_;
  /// |L_ii| for each column.
  std::vector<std::vector<double>> diagonals_;
  Totals totals_;
  /// Where the shift is tiny: about the modes that it alone holds.
  Block shape_;

  SolverMethod method_ = SolverMethod::factor;
  double stiffness_ = 0;
  std::optional<DirectSolver> direct_;
  /// Whether the present matrix has a factor; nothing until one has been tried.
  std::optional<bool> is_factored_;
  std::optional<Multigrid> multigrid_;
  std::optional<KrylovSolver> krylov_;
};

}  // namespace ifrk
