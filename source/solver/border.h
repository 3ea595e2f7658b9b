#pragma once

#include "solver/newton_solver.h"
#include "solver/node_blocks.h"

namespace ifrk {

/// The weighted mean of a column, over all ranks.
double weighted_mean(const LinearOperator& op, const double* x);
/// Leaves alone the rows where the species does not live.
void fill_own_rows(const LinearOperator& op, double value, double* x);

/// Adds to Newton's system the columns that have one value each, and the weighted mean of their
/// rows' equations. They border the matrix A of the others:
///
///   A x - B y = b,    S y = mean(b_y + C x) with S = shift - mean(J_yy + C A^-1 B).
class Border {
 public:
  using Report = NewtonSolver::Report;

  /// `mixed` are those columns. The operators outlive it.
  Border(std::vector<const LinearOperator*> operators, std::vector<std::size_t> mixed);

  /// The entries of J that are left to the solver.
  std::vector<Coupling> inner(Span<const Coupling> jacobian) const;

  /// After the solver's own `prepare`, with all of J, whose values must last until the next call.
  Report prepare(NewtonSolver& solver, double shift, Span<const Coupling> jacobian,
                 ConstColumns capacities);
  Report solve(NewtonSolver& solver, Columns b, double reduction);

 private:
  bool is_mixed(std::size_t column) const;
  /// mean(J x) in the rows of a mixed column.
  double mean_response(std::size_t column, ConstColumns x) const;

  std::vector<const LinearOperator*> operators_;
  std::vector<std::size_t> mixed_;
  std::vector<Coupling> jacobian_;
  /// For each mixed column, the field that goes with a unit of it.
  std::vector<Block> responses_;
  std::vector<double> complement_;
  std::optional<NodeBlocks> factor_;
  /// By how much S is smaller than its terms. The solves must be that much more precise.
  double cancellation_ = 1;
};

}  // namespace ifrk
