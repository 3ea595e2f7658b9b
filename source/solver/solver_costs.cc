#include "solver/solver_costs.h"

#include <cmath>
#include <numeric>

#include "algebra/sparse_kernel.h"
#include "solver/factor/direct_solver.h"
#include "text/limits.h"

namespace ifrk {
namespace {

// The times are nanoseconds, fitted to one core of the machine of doc/performance.md.

/// A factor is exact and needs no set-up, so it is taken whenever a solve is this cheap.
constexpr double negligible_solve = 2e5;
/// One column of one node in one pass over vectors.
constexpr double pass = 0.3;
/// Making the coarse levels: starting MPI for hypre, and the rest in products.
constexpr double coarsening_start = 5e7;
constexpr double coarsening_products = 500;

struct RowSample {
  /// The root of the mean square of the diagonal.
  double rate;
  /// The mean distance in storage to a row's farthest neighbour. Rows are stored by levels, so this
  /// is about the number of nodes in a cut through the mesh.
  double cut;
};

RowSample sample_rows(const LinearOperator& op) {
  constexpr std::size_t most_slices = 251;
  const SliceMatrix& matrix = op.kernel().matrix();
  // A species may live on a small part of the mesh.
  std::vector<std::size_t> used;
  for (std::size_t k = 0; k < matrix.slices().size(); ++k) {
    if (matrix.slices()[k].diagonals + matrix.slices()[k].gathers > 0) used.push_back(k);
  }
  const std::size_t slices = std::min(most_slices, used.size());
  std::array<double, 3> sums{};
  auto& [count, squares, reach] = sums;
  for (std::size_t k = 0; k < slices; ++k) {
    std::array<double, slice_rows> diagonals{}, distances{};
    matrix.for_each_lane(used[k * used.size() / slices],
                         [&](std::ptrdiff_t row, std::ptrdiff_t column, double value) {
                           if (value == 0) return;
                           if (row == column) diagonals[row % slice_rows] = value / op.facts().norm;
                           double& distance = distances[row % slice_rows];
                           distance = std::max<double>(distance, std::abs(row - column));
                         });
    count += slice_rows - std::count(distances.begin(), distances.end(), 0.0);
    squares += std::inner_product(diagonals.begin(), diagonals.end(), diagonals.begin(), 0.0);
    reach += std::accumulate(distances.begin(), distances.end(), 0.0);
  }
  op.communicator().sum_each(sums);
  count = std::max(count, 1.0);
  return {op.facts().norm * std::sqrt(squares / count), std::max(1.0, reach / count)};
}

}  // namespace

double product_time(const LinearOperator& op) {
  // For each entry. A box has its few stencils in the cache.
  const double entry = op.box_laplacian() ? 0.25 : 0.4;
  return entry * std::max(1.0, static_cast<double>(op.facts().entries) / op.facts().nodes);
}

SolverCosts::SolverCosts(const std::vector<const LinearOperator*>& operators, std::size_t blocks,
                         const NewtonSolver::Demand& demand)
    : demand_(demand),
      nodes_(operators[0]->facts().nodes),
      width_(operators.size()),
      blocks_(blocks),
      is_symmetric_(operators.size() == 1 && operators[0]->facts().self_adjoint) {
  double cut = 1;
  double row = 0;
  for (const LinearOperator* op : operators) {
    const RowSample sample = sample_rows(*op);
    rate_ = std::max(rate_, sample.rate);
    cut = std::max(cut, sample.cut);
    row = std::max(row, op->facts().entries / nodes_);
    has_transport_ |= !op->facts().self_adjoint;
    product_ += product_time(*op);
  }

  // As for nested dissection: each level of separators adds fill, and the widest is dense.
  const double coupled = blocks > operators.size() ? width_ : 1;
  const double dense = cut * cut / nodes_;
  const double entries = width_ * coupled * (row / 2 + 3.5 * std::log2(cut) + 3 * dense);
  const double operations = width_ * coupled * coupled * cut * (15 + 10 * dense);
  if (is_symmetric_) {
    factor_ = {30 * entries + 0.15 * operations, 3 * entries};
  } else {
    factor_ = {30 * entries + 0.7 * operations, 3 * entries};
  }
  const double bytes = (is_symmetric_ ? 1 : 2) * factor_entry_bytes * entries * nodes_;
  has_room_ = operators[0]->communicator().size() == 1 && bytes <= demand.memory * limits::memory();
}

double SolverCosts::amplification(SolverMethod method, double stiffness) const {
  const double of_a_cycle = is_symmetric_ ? 4 : 8;
  return method == SolverMethod::multigrid ? std::min(1 + stiffness, of_a_cycle) : 1 + stiffness;
}

double SolverCosts::iteration(SolverMethod method) const {
  const double product = product_ + pass * blocks_;
  const double smoothing = pass * (width_ + blocks_);
  const double krylov = pass * width_ * (is_symmetric_ ? 6 : 20);
  if (method == SolverMethod::node_blocks) return product + smoothing + krylov;
  // The coarse levels together add about a third.
  return product + krylov + 1.3 * (2 * product + 2 * smoothing + 8 * pass * width_);
}

NewtonSolver::Price SolverCosts::price(SolverMethod method, double stiffness) const {
  if (method == SolverMethod::factor) return factor_;
  const double digits = std::log(2 / demand_.reduction);
  const double condition = amplification(method, stiffness);
  // Restarts take away much of the root that a Krylov method gains, and transport most of the rest.
  const double power = is_symmetric_ ? 0.5 : has_transport_ ? 0.75 : 0.6;
  const double iterations = 1 + 0.4 * digits * std::pow(condition, power);
  const double blocks = 15 * blocks_ * std::sqrt(width_);
  double solve = iterations * iteration(method);
  if (method == SolverMethod::node_blocks) return {blocks, solve};
  solve += coarsening_start / nodes_ / std::max(NewtonSolver::Demand().lifetime, demand_.solves) +
           coarsening_products * product_ / std::max(demand_.lifetime, demand_.solves);
  return {1.3 * blocks, solve};
}

SolverMethod SolverCosts::cheapest(double stiffness) const {
  const auto cost = [&](SolverMethod method) {
    const auto [prepare, solve] = price(method, stiffness);
    return prepare / demand_.solves + solve;
  };
  const SolverMethod iterative = cost(SolverMethod::node_blocks) <= cost(SolverMethod::multigrid)
                                     ? SolverMethod::node_blocks
                                     : SolverMethod::multigrid;
  const double acceptable = std::max(cost(iterative), negligible_solve / nodes_);
  return has_room_ && cost(SolverMethod::factor) <= acceptable ? SolverMethod::factor : iterative;
}

}  // namespace ifrk
