#include "stepper/bdf/newton_matrix.h"

#include "solver/edge_product.h"
#include "system/content.h"
#include "system/patch_sums.h"

namespace ifrk {
namespace {

/// An iteration gains about the share by which the materials have changed since its matrix.
constexpr double stale_share = 0.3;
/// The slopes of the fluxes are differences over this share of a small error.
constexpr double share_for_slopes = 1e-3;

/// A node holds a latent heat if its capacity is so many times its least.
constexpr double latent_capacity = 10;
/// On a line, a front has one or two such nodes, and their jerks are cheap to follow.
constexpr double few_nodes = 4;

std::vector<std::size_t> mixed_columns(const System& system) {
  std::vector<std::size_t> columns;
  for (std::size_t c = 0; c < system.width(); ++c) {
    if (system.unknowns[c].is_mixed) columns.push_back(c);
  }
  return columns;
}

}  // namespace

NewtonMatrix::NewtonMatrix(const StepperContext& context, Span<const Coupling> pattern,
                           const NewtonSolver::Demand& demand)
    : context_(context),
      system_(context.system),
      demand_(demand),
      border_(system_.operators(), mixed_columns(system_)),
      pattern_(border_.inner(pattern)),
      solver_(std::make_unique<NewtonSolver>(system_.operators(), pattern_, demand)) {
  for (std::size_t c = 0; c < system_.width(); ++c) {
    const Conduction* const conduction = system_.unknowns[c].conduction.get();
    if (conduction == nullptr) continue;
    fluxes_.try_emplace(c, system_, c);
    if (!conduction->is_fixed) changing_.push_back(c);
  }
  if (has_content(system_)) capacities_ = system_.make_block(system_.width());
  if (!changes()) return;
  stiffness_ = system_.make_block(system_.width());
  for (std::size_t c = 0; c < capacities_.width(); ++c) {
    const std::vector<double> diagonal = RowSizes(system_.op(c).kernel().matrix()).diagonal;
    std::copy(diagonal.begin(), diagonal.end(), stiffness_[c]);
  }
  present_stiffness_ = system_.make_block(1);
  if (!changing_.empty()) demand_.lifetime = demand_.solves;
}

void NewtonMatrix::diffuse(double time, Block& u, Block& out) {
  for (std::size_t c = 0; c < system_.width(); ++c) {
    if (const auto own = fluxes_.find(c); own != fluxes_.end()) {
      own->second.take(time, u);
      own->second.rates(out[c]);
    } else {
      solver_->multiply(c, u[c], out[c]);
    }
  }
}

void NewtonMatrix::mix(Block& field) const {
  for (std::size_t c = 0; c < system_.width(); ++c) {
    if (system_.unknowns[c].is_mixed)
      fill_own_rows(system_.op(c), weighted_mean(system_.op(c), field[c]), field[c]);
  }
}

/// The slopes in a well-mixed column are left to the next iteration.
void NewtonMatrix::make_solver(double time, Block& u, Span<const double> units) {
  std::vector<const LinearOperator*> operators = system_.operators();
  std::vector<std::unique_ptr<LinearOperator>> slopes;
  std::vector<NewtonSolver::Crossing> crossings;
  for (const std::size_t column : changing_) {
    EdgeFluxes& fluxes = fluxes_.at(column);
    fluxes.take(time, u);
    fluxes.find_stiffness(stiffness_[column]);
    for (const std::size_t argument : fluxes.arguments()) {
      if (system_.unknowns[argument].is_mixed) continue;
      const Interval bounds = context_.bounds().empty() ? Interval() : context_.bounds()[argument];
      const SparseRows rows =
          fluxes.slopes(time, u, argument, share_for_slopes * units[argument], bounds);
      const bool is_own = argument == column;
      slopes.push_back(system_.op(column).with_rows(rows, is_own && fluxes.is_symmetric()));
      if (is_own) {
        operators[column] = slopes.back().get();
      } else if (slopes.back()->facts().norm > 0) {
        crossings.push_back({column, argument, slopes.back().get()});
      }
    }
  }
  solver_ = std::make_unique<NewtonSolver>(operators, pattern_, demand_, crossings);
  slopes_ = std::move(slopes);
}

NewtonMatrix::Report NewtonMatrix::prepare(double time, double shift, Block& u,
                                           Span<const Coupling> jacobian,
                                           Span<const double> units) {
  shift_ = shift;
  if (!changing_.empty()) make_solver(time, u, units);
  for (std::size_t c = 0; c < capacities_.width(); ++c) {
    const Content* const content = system_.unknowns[c].content.get();
    for (std::size_t row = 0; row < system_.rows(); ++row)
      capacities_[c][row] = content != nullptr ? content->at(row, u[c][row]).capacity : 1;
  }
  Report report = solver_->prepare(shift, border_.inner(jacobian), units, capacities_.columns());
  if (report.has_converged)
    report += border_.prepare(*solver_, shift, jacobian, capacities_.columns());
  return report;
}

const double* NewtonMatrix::capacities(std::size_t column) const {
  return system_.unknowns[column].content ? capacities_[column] : nullptr;
}

bool NewtonMatrix::is_stale(double time, Block& u) {
  if (!changes()) return false;
  const auto differs_anywhere = [&](const auto& differs) {
    return sum_over_patches<1>(system_, [&](std::size_t first, std::size_t size, auto& sums) {
             for (std::size_t row = first; row < first + size; ++row) sums[0] += differs(row);
           })[0] > 0;
  };
  for (std::size_t c = 0; c < system_.width(); ++c) {
    const double* const capacity = capacities(c);
    const auto differs_in_capacity = [&](std::size_t row) {
      const double present = system_.unknowns[c].content->at(row, u[c][row]).capacity;
      return std::abs(present - capacity[row]) > stale_share * capacity[row];
    };
    if (capacity != nullptr && differs_anywhere(differs_in_capacity)) return true;
    if (std::find(changing_.begin(), changing_.end(), c) == changing_.end()) continue;
    fluxes_.at(c).take(time, u);
    fluxes_.at(c).find_stiffness(present_stiffness_[0]);
    const auto differs_in_stiffness = [&](std::size_t row) {
      const double diagonal =
          stiffness_[c][row] + shift_ * (capacity != nullptr ? capacity[row] : 1);
      return std::abs(present_stiffness_[0][row] - stiffness_[c][row]) > stale_share * diagonal;
    };
    if (differs_anywhere(differs_in_stiffness)) return true;
  }
  return false;
}

/// Once a node has melted, it jumps to the mean of its neighbours.
std::vector<double> NewtonMatrix::jerks(double time, Block& u, Block& room) {
  std::vector<double> sizes(system_.width());
  if (capacities_.width() == 0) return sizes;
  diffuse(time, u, room);
  std::vector<double> counts(system_.width());
  for (std::size_t c = 0; c < system_.width(); ++c) {
    for (std::size_t row = 0; row < system_.rows(); ++row) {
      if (!(capacities_[c][row] > latent_capacity && stiffness_[c][row] > 0)) continue;
      counts[c] += 1;
      sizes[c] = std::max(sizes[c], std::abs(room[c][row]) / stiffness_[c][row]);
    }
  }
  system_.ranks().sum_each(counts);
  system_.ranks().max_each(sizes);
  for (std::size_t c = 0; c < sizes.size(); ++c) sizes[c] = counts[c] > few_nodes ? sizes[c] : 0;
  return sizes;
}

}  // namespace ifrk
