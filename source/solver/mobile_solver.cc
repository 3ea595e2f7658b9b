#include "solver/mobile_solver.h"

#include <cmath>

#include "algebra/vector_operations.h"
#include "solver/row_passes.h"
#include "text/limits.h"

namespace ifrk {
namespace {

/// Once the diagonal exceeds the shift by this factor, rounding spoils the modes that only the
/// shift holds. The diagonal is then raised by a little more than its rounding, which keeps the
/// matrix regular, and Totals puts those modes right.
constexpr double lost_shift = 1e10;
constexpr double raise = 32 * std::numeric_limits<double>::epsilon();

/// Beyond this factor the solution reaches across the mesh. An iteration may then be blind to the
/// error in those modes, which is as smooth as they are.
constexpr double faint_shift = 1e6;

/// A preconditioner that needs more has failed.
constexpr double most_iterations = 1000;
/// Fewer are always tried before a factor is made in their place.
constexpr double least_iterations = 60;

std::vector<Coupling> couplings(const std::vector<NodeBlocks::Remainder>& pattern,
                                const Block& values) {
  std::vector<Coupling> result;
  result.reserve(pattern.size());
  for (const auto& entry : pattern)
    result.push_back({entry.row, entry.column, values[result.size()]});
  return result;
}

}  // namespace

MobileSolver::MobileSolver(std::vector<const LinearOperator*> operators,
                           std::vector<const EdgeProduct*> products,
                           std::vector<BlockMatrix::Crossing> crossings,
                           const std::vector<NodeBlocks::Remainder>& blocks,
                           const SolverCosts& costs, const NewtonSolver::Demand& demand)
    : remainder_(blocks),
      costs_(costs),
      demand_(demand),
      blocks_(operators[0]->size(), blocks.size()),
      system_{
          std::move(operators),
          {blocks_.rows(), std::move(products), couplings(blocks, blocks_), std::move(crossings)},
          {}},
      totals_(system_) {
  for (const LinearOperator* op : system_.operators)
    diagonals_.push_back(RowSizes(op->kernel().matrix()).diagonal);
}

double MobileSolver::form_blocks(double shift) {
  const std::size_t rows = system_.matrix.rows;
  const std::size_t width = system_.matrix.width();
  for (std::size_t k = 0; k < remainder_.size(); ++k) {
    const NodeBlocks::Remainder& entry = remainder_[k];
    simd::combine(rows, std::array{1.0, 1.0},
                  std::array<const double*, 2>{entry.rates, entry.rests}, blocks_[k]);
    if (k < width) continue;
    for (const std::size_t c : {entry.row, entry.column}) {
      for (const Index row : system_.operators[c]->fixed_rows()) blocks_[k][row] = 0;
    }
  }
  double fastest = 0;
  for (std::size_t c = 0; c < width; ++c) {
    fastest = std::max(fastest, system_.operators[c]->facts().norm);
    // The rates of several species can cancel each other.
    if (width > 1) fastest = std::max(fastest, simd::range(rows, blocks_[c]).upper);
  }
  const double ratio = system_.ranks().max(fastest) / shift;
  if (ratio < lost_shift) return ratio;
  for (std::size_t c = 0; c < width; ++c) {
    for (std::size_t row = 0; row < rows; ++row)
      blocks_[c][row] += raise * (diagonals_[c][row] + std::abs(blocks_[c][row]));
  }
  return ratio;
}

/// Only in a single equation is a fast rate sure to hold every mode.
double MobileSolver::find_stiffness(double shift) const {
  if (system_.matrix.width() > 1) return costs_.rate() / shift;
  const double squares =
      sum_for_rows(system_.matrix.rows, [&](std::size_t first, std::size_t count) {
        double sum = 0;
        for (std::size_t row = first; row < first + count; ++row) {
          const double ratio = diagonals_[0][row] / std::max(shift, blocks_[0][row]);
          sum += ratio * ratio;
        }
        return sum;
      });
  return std::sqrt(system_.ranks().sum(squares) / system_.operators[0]->facts().nodes);
}

bool MobileSolver::has_factor() {
  if (!costs_.has_room_for_factor()) return false;
  if (!direct_) direct_.emplace(system_, demand_.solves, demand_.memory * limits::memory());
  if (!is_factored_) is_factored_ = direct_->factor();
  return *is_factored_;
}

MobileSolver::Report MobileSolver::prepare(double shift, std::vector<double> units) {
  system_.units = std::move(units);
  const double ratio = form_blocks(shift);
  stiffness_ = find_stiffness(shift);
  method_ = costs_.cheapest(stiffness_);
  is_factored_.reset();
  Report report;
  if (method_ == SolverMethod::factor && !has_factor()) {
    if (direct_->has_room()) return {false, costs_.price(method_, stiffness_).prepare, 0};
    method_ = SolverMethod::multigrid;
  }
  report.work = costs_.price(method_, stiffness_).prepare;
  if (method_ != SolverMethod::factor) {
    if (!multigrid_) krylov_.emplace(system_, multigrid_.emplace(system_));
    report.has_converged =
        multigrid_->prepare(shift, stiffness_, method_ == SolverMethod::multigrid);
  }
  shape_ = {};
  const bool needs_shape = ratio >= (method_ == SolverMethod::factor ? lost_shift : faint_shift);
  if (report.has_converged && needs_shape && !totals_.is_empty())
    report.has_converged = find_shape(report);
  return report;
}

/// Constants, after one long implicit step has let transport and the reactions settle them.
bool MobileSolver::find_shape(Report& report) {
  // A little of each constant stays, to outweigh the solve's error where the rest decays.
  constexpr double kept = 1e-7;
  shape_ = system_.make_field();
  totals_.mark(shape_.columns());
  if (system_.is_symmetric()) return true;
  BlockMatrix motion = system_.matrix;
  for (std::size_t k = 0; k < remainder_.size(); ++k) motion.blocks[k].values = remainder_[k].rates;
  Block change = system_.make_field();
  motion.fetch_ghosts(shape_.columns());
  motion.multiply_negated(shape_.columns(), change.columns(), 0, motion.rows);
  system_.clear_fixed_rows(change.columns());
  if (!solve_inexactly(change.columns(), kept / 10, report)) return false;
  for (std::size_t c = 0; c < motion.width(); ++c) {
    simd::combine(motion.rows, std::array{1 + kept, 1.0},
                  std::array<const double*, 2>{shape_[c], change[c]}, shape_[c]);
  }
  return true;
}

bool MobileSolver::solve_inexactly(Columns b, double reduction, Report& report) {
  const NewtonSolver::Price factor = costs_.price(SolverMethod::factor, stiffness_);
  if (method_ != SolverMethod::factor) {
    const double iteration = costs_.iteration(method_);
    const double limit =
        costs_.has_room_for_factor()
            ? std::clamp(factor.prepare / iteration, least_iterations, most_iterations)
            : most_iterations;
    const KrylovSolver::Outcome outcome = krylov_->solve(
        b, {reduction, costs_.amplification(method_, stiffness_), static_cast<std::size_t>(limit)});
    const std::size_t products = method_ == SolverMethod::multigrid ? 3 : 1;
    report.work += outcome.iterations * iteration;
    report.matvecs += outcome.iterations * products * b.size();
    if (outcome.has_converged) return true;
    if (!has_factor()) return false;
    // Counted each time, so that no report depends on earlier calls.
    report.work += factor.prepare / demand_.solves;
  }
  direct_->solve(b);
  report.work += factor.solve;
  return true;
}

MobileSolver::Report MobileSolver::solve(Columns b, double reduction) {
  Report report;
  totals_.measure(b);
  report.has_converged = solve_inexactly(b, reduction, report);
  if (report.has_converged) totals_.restore(remainder_, shape_.columns(), b);
  return report;
}

std::string MobileSolver::name() const {
  if (method_ == SolverMethod::factor) return direct_->name();
  return std::string(system_.is_symmetric() ? "conjugate gradients" : "GMRES") +
         (method_ == SolverMethod::multigrid ? " with multigrid" : "");
}

}  // namespace ifrk
