#pragma once

#include "stepper/bdf/newton_matrix.h"
#include "stepper/bdf/ramped_term.h"
#include "stepper/column_norms.h"
#include "stepper/stepper.h"

namespace ifrk {

/// Solves shift (H(v) - anchor) = L v + f(v, t) for v, by Newton's method. H is the Content, which
/// is v itself where no capacity changes. It keeps its matrix for as long as the shift stays and
/// the iteration converges. Its iterates stay within the bounds.
class Corrector {
 public:
  struct Equation {
    double time;
    double shift;
    const Block& anchor;
    /// The state before the step, from which its change is measured.
    Block& from;
  };

  struct Effort {
    /// The most matrices to make, and the most solves.
    unsigned matrices;
    unsigned iterations;
    /// What an iterative solver must reduce its error by.
    double reduction;
  };

  Corrector(const StepperContext& context, const NewtonSolver::Demand& demand);

  /// v comes as a guess. Returns whether it has converged, to within the bounds.
  bool solve(const Equation& equation, const Effort& effort, Block& v, StepOutcome& outcome);
  /// For each column, the error that the step of the last `solve` may make.
  Span<const double> allowed() const { return allowed_; }

  /// out = L u + f(u), with the rates of the fixed contents in their rows.
  void rate(double time, Block& u, Block& out, StepOutcome& outcome);
  /// Damps the stiff part of a change of the contents, as the step of the last `solve` would.
  void smooth(Block& field, StepOutcome& outcome);
  /// For each column, the mean of what f(u) may round by.
  std::vector<double> rounding_of_rate(double time, Block& u);

  /// As NewtonMatrix::jerks.
  std::vector<double> jerks(double time, Block& u) { return matrix_.jerks(time, u, direction_); }

  bool is_steep() const { return term_.is_steep(); }
  /// Whether a step may need several matrices.
  bool is_rough() const { return is_steep() || matrix_.changes(); }
  /// Turns errors of a column's content into those that count, on a patch.
  void weigh(std::size_t column, std::size_t first, std::size_t size, const Block& before,
             const Block& after, double* errors) const;
  /// A bound on the eigenvalues of the last J.
  double stiffness() const { return stiffness_; }

  void save(StepperMemory& memory) const;
  /// Takes its own from the end of each, and makes the matrix again. Forgets if there are none.
  void restore(Span<const double> numbers, ConstColumns columns);
  std::size_t saved_numbers() const { return 3 + system_.width(); }

 private:
  /// Maximum norms after an iteration, as shares of the allowed error.
  struct Update {
    double size;
    /// Of the remainder of f over the shift, which is the next update if nothing damps it.
    double remainder;
    /// What a jump of f kept it from moving, or what the fluxes will still ask for.
    double held_back;
  };

  /// Where the matrix was made.
  struct Origin {
    double time = 0;
    /// Zero if there is no matrix.
    double shift = 0;
    std::vector<double> units;
    Block state;
  };

  bool make_matrix(double time, double shift, const Block& v, Work& work);
  bool factor(Work& work);
  void evaluate(double time, Block& v, Block& f);
  bool find_direction(const Equation& equation, double reduction, Block& v, Work& work);
  bool solve_linear(Block& b, double reduction, Work& work);
  void keep_mass(const Equation& equation, const Block& v);
  Update take_direction(const Equation& equation, Block& v, StepOutcome& trims);
  void follow_direction(std::size_t column, std::size_t first, std::size_t size, const Block& v);
  bool is_inside(StepOutcome& outcome) const;

  StepperContext context_;
  const System& system_;
  RampedTerm term_;
  NewtonMatrix matrix_;
  MovingValues moving_;
  Keeper keeper_;

  Origin origin_;
  double stiffness_ = 0;
  /// The share of a remainder that L and J last left for the next update.
  double damping_ = 1;
  /// For conserved mass: how v answers to the multiplier.
  Block response_;

  /// f at the iterate, Newton's direction, and the next iterate with its f.
  Block f_;
  Block direction_;
  Block next_;
  Block next_f_;
  /// The contents of those two iterates, if a capacity changes.
  Block contents_;
  Block next_contents_;
  std::vector<double> allowed_;
  /// For each column, the most that the last iterate was trimmed by.
  std::vector<double> excess_;
};

}  // namespace ifrk
