#pragma once

#include "solver/border.h"
#include "stepper/stepper.h"
#include "system/edge_fluxes.h"
#include "system/kirchhoff.h"

namespace ifrk {

/// The diffusion of a system, and Newton's matrix shift C - L - J. Where materials change, C has
/// their capacities and L the slopes of their fluxes, both at the state for which it was made.
/// Where it can, it solves for Kirchhoff's phi in place of u, since L and its solver then stay.
class NewtonMatrix {
 public:
  using Report = NewtonSolver::Report;

  NewtonMatrix(const StepperContext& context, Span<const Coupling> pattern,
               const NewtonSolver::Demand& demand);

  /// Whether C or L depends on the state or the time.
  bool changes() const { return !changing_.empty() || capacities_.width() > 0; }
  /// Whether the remainder of f and `deviate` together foretell the next update.
  bool foretells() const { return !changes() || (is_kirchhoff_ && capacities_.width() == 0); }
  /// If so: replaces the direction that led from the state last diffused to `next` by a bound on
  /// the update that the fluxes will still ask for.
  void deviate(double time, const Block& next, Block& direction);

  /// out = L u, or what stands for it.
  void diffuse(double time, Block& u, Block& out);
  /// Gives all rows of each well-mixed column their mean.
  void mix(Block& field) const;

  /// The values of J must last until the next call. `units` has a small error for each column.
  Report prepare(double time, double shift, Block& u, Span<const Coupling> jacobian,
                 Span<const double> units);
  Report solve(Columns b, double reduction);

  /// The C of the matrix; null where it is 1.
  const double* capacities(std::size_t column) const;
  /// Whether the materials at u are so far from the matrix's that its updates would mislead.
  bool is_stale(double time, Block& u);

  /// A latent heat that the mesh does not resolve melts node by node, and u jerks each time. For
  /// each column, the size of those jerks if there are too many to follow, and else 0. `room` is
  /// overwritten.
  std::vector<double> jerks(double time, Block& u, Block& room);

 private:
  struct Transformed {
    KirchhoffForm form;
    /// phi and its slope: where the matrix was made, at the state last diffused, and at the next.
    Block origin;
    Block present;
    Block next;
  };

  NewtonSolver& solver() { return is_kirchhoff_ || !own_solver_ ? fixed_solver_ : *own_solver_; }
  void make_solver(double time, Block& u, Span<const double> units);
  /// The largest slope of phi in each column; nothing unless all serve at this state.
  std::optional<std::vector<double>> transform(double time, const Block& u);
  Report prepare_for_phi(Span<const Coupling> jacobian, Span<const double> units,
                         const std::vector<double>& slopes);
  Report prepare_solver(double shift, Span<const Coupling> jacobian, Span<const double> units,
                        ConstColumns capacities);

  StepperContext context_;
  const System& system_;
  NewtonSolver::Demand demand_;
  Border border_;
  std::vector<Coupling> pattern_;
  /// By column.
  std::map<std::size_t, EdgeFluxes> fluxes_;
  /// The columns among those whose fluxes change.
  std::vector<std::size_t> changing_;
  /// For all of those, or for none.
  std::map<std::size_t, Transformed> transformed_;

  /// On the system's operators, and on the slopes of the fluxes.
  NewtonSolver fixed_solver_;
  std::vector<std::unique_ptr<LinearOperator>> slopes_;
  std::unique_ptr<NewtonSolver> own_solver_;
  /// Whether the present matrix is for phi, and then its J.
  bool is_kirchhoff_ = false;
  Block scaled_jacobian_;

  double shift_ = 0;
  /// Each has all columns, or none.
  Block capacities_;
  /// |L_ii|.
  Block stiffness_;
  Block present_stiffness_;
};

}  // namespace ifrk
