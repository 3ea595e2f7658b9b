#pragma once

#include <vector>

#include "solver/newton_solver.h"

namespace ifrk {

enum class SolverMethod { factor, node_blocks, multigrid };

/// The nanoseconds for each node of a product with one column.
double product_time(const LinearOperator& op);

/// A model of what the methods take for the species that move, in nanoseconds for each node. It
/// looks at a sample of the rows, and is the same on all ranks.
class SolverCosts {
 public:
  /// `blocks` is the number of entries in a node's block.
  SolverCosts(const std::vector<const LinearOperator*>& operators, std::size_t blocks,
              const NewtonSolver::Demand& demand);

  /// The typical |L_ii|.
  double rate() const { return rate_; }
  bool has_room_for_factor() const { return has_room_; }

  /// `stiffness` is the typical |L_ii| over the shift, or over what stands in its place.
  SolverMethod cheapest(double stiffness) const;
  NewtonSolver::Price price(SolverMethod method, double stiffness) const;
  double iteration(SolverMethod method) const;
  /// By how much an error may exceed the preconditioned residual.
  double amplification(SolverMethod method, double stiffness) const;

 private:
  NewtonSolver::Demand demand_;
  double nodes_;
  double width_;
  double blocks_;
  bool is_symmetric_;
  bool has_transport_ = false;
  /// A product with all operators.
  double product_ = 0;
  double rate_ = 0;
  NewtonSolver::Price factor_{};
  bool has_room_ = false;
};

}  // namespace ifrk
