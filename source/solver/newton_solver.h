#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "algebra/coupled_kernel.h"
#include "ifrk/operator/linear_operator.h"

namespace ifrk {

/// Solves (shift - L - J) x = b, where L has an operator for each column of a field, and J couples
/// the columns at each node. A fixed row of L, of J and of b is zero, and so is that of x. All
/// ranks make the same calls. A result depends on the arguments of the last `prepare` and of the
/// call itself, but on no earlier call and not on the number of threads.
class NewtonSolver {
 public:
  struct Report {
    bool has_converged = true;
    /// What the call cost, in products of L with one column. Counted, and never timed.
    double work = 0;
    /// The products with L among that.
    std::size_t matvecs = 0;

    void operator+=(const Report& more) {
      has_converged &= more.has_converged;
      work += more.work;
      matvecs += more.matvecs;
    }
  };

  /// What the calls are expected to cost, in the unit of Report::work.
  struct Price {
    double prepare;
    double solve;
  };

  /// What the choice of method expects.
  struct Demand {
    /// For each `prepare`, and to what reduction.
    double solves = 6;
    double reduction = 3e-3;
    /// The share of the memory that a factor may take.
    double memory = 0.25;
    /// The solves in all, which must pay for what is made once.
    double lifetime = 200;
  };

  /// A part of L by which one column acts on another along the edges. It keeps that one's total.
  struct Crossing {
    std::size_t row;
    std::size_t column;
    /// With the ghosts of the row's own operator.
    const LinearOperator* op;
  };

  /// Why these operators cannot be solved with; empty if they can.
  static std::string obstacle(Span<const LinearOperator* const> operators);

  /// The operators outlive it. Of J it takes the pattern alone. It does no costly work yet.
  NewtonSolver(std::vector<const LinearOperator*> operators, Span<const Coupling> pattern);
  NewtonSolver(std::vector<const LinearOperator*> operators, Span<const Coupling> pattern,
               const Demand& demand, std::vector<Crossing> crossings = {});
  ~NewtonSolver();

  /// y = L x, by differences along the edges, so that rounding is at the size of the differences
  /// and not at ||L|| |x|. Overwrites the ghosts of x.
  void multiply(Columns x, Columns y);
  void multiply(std::size_t column, double* x, double* y);

  /// Cheap enough to ask before any step, and before the first `prepare`.
  Price price(double shift) const;

  /// Factors the matrix, or prepares to iterate with it. `shift` is positive, but may be far below
  /// the rounding of ||L||. J has the pattern given above, and is copied. `units` has, for each
  /// column, the size of a small error in it. `capacities`, if there are any, multiply the shift at
  /// each row of each column. It has not converged if the matrix is singular.
  Report prepare(double shift, Span<const Coupling> jacobian, Span<const double> units,
                 ConstColumns capacities = {});

  /// Replaces b by x. An iteration goes on until the error, in those units, is about `reduction`
  /// times x. Whatever the error, x keeps the totals that the exact solution keeps.
  Report solve(Columns b, double reduction);

  /// Of the method that the last `prepare` chose, for the user: "sparse Cholesky factor".
  std::string name() const;

 private:
  class Methods;
  std::unique_ptr<Methods> methods_;
};

}  // namespace ifrk
