#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "solver/newton_solver.h"

namespace ifrk::test {

using Keys = std::map<std::string, std::string>;

/// An entry of J. Those of one place add up.
struct Rate {
  std::size_t row;
  std::size_t column;
  std::function<double(const Point&)> value;
};

/// (shift - L - J) x = b with a rough b, on all ranks. Its fields hold every node, by number.
class NewtonProblem {
 public:
  struct Solution {
    Field x;
    bool has_converged = false;
    std::string name;
    std::size_t matvecs = 0;
  };

  NewtonProblem(const Keys& mesh, const std::vector<Keys>& species, std::vector<Rate> rates,
                std::vector<double> units = {});

  const std::vector<const LinearOperator*>& operators() const { return shared_; }
  /// By a new NewtonSolver, which first solves with the `earlier` shifts.
  Solution solve(double shift, double reduction, const NewtonSolver::Demand& demand,
                 std::vector<double> earlier = {}) const;
  /// By Gaussian elimination in quadruple precision, with rows of L that sum to exactly zero.
  Field dense_solution(double shift) const;

  /// In the maximum norm and the units, relative to `exact`.
  double error(const Field& x, const Field& exact) const;
  /// The integral of all species over the nodes whose first coordinate lies in `piece`.
  double total(const Field& x, Interval piece) const;

 private:
  double right_side(std::size_t column, const LinearOperator& op, std::size_t row) const;

  std::vector<Rate> rates_;
  std::vector<double> units_;
  std::vector<std::unique_ptr<LinearOperator>> owned_;
  /// For each species: on this rank alone, and shared among all.
  std::vector<const LinearOperator*> whole_;
  std::vector<const LinearOperator*> shared_;
};

}  // namespace ifrk::test
