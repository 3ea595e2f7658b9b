#pragma once

#include "scheme/method/method.h"
#include "solver/newton_solver.h"
#include "stepper/work.h"
#include "system/pointwise_term.h"

namespace ifrk {

/// What steps cost, in tuned products of L with one column. It is the same on all ranks.
class Prices {
 public:
  Prices(const System& system, const PointwiseTerm& term);

  /// Why bdf cannot step the system; empty if it can.
  const std::string& obstacle() const { return obstacle_; }

  /// What nobody would notice beside the start of the program.
  double negligible() const;

  /// Of `steps` steps that were taken, with their passes over the nodes.
  double of_attempt(const Method& method, unsigned steps, const Work& work) const;

  /// Of one step that is yet to be taken. `stiffness` bounds the eigenvalues of J.
  double of_step(Family family, double step, double stiffness);
  /// Of the steps that a multistep scheme needs to reach its stride.
  double of_start(Family family, double step, double stiffness);

 private:
  double of_passes(Family family, std::size_t stages) const;

  const System& system_;
  std::vector<Coupling> pattern_;
  std::string obstacle_;
  /// It is only asked for its prices.
  std::optional<NewtonSolver> solver_;
  /// Of f at all nodes, and of a product with L + J for each column.
  double reaction_ = 0;
  double coupled_product_ = 1;
  double radius_ = 0;
  bool is_self_adjoint_ = true;
};

}  // namespace ifrk
