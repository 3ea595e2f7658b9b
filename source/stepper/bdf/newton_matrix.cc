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

std::vector<double> diagonal_of(const LinearOperator& op) {
  return RowSizes(op.kernel().matrix()).diagonal;
}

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
      fixed_solver_(system_.operators(), pattern_, demand) {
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
    const std::vector<double> diagonal = diagonal_of(system_.op(c));
    std::copy(diagonal.begin(), diagonal.end(), stiffness_[c]);
  }
  present_stiffness_ = system_.make_block(1);
  demand_.lifetime = demand_.solves;
  const auto serves = [&](std::size_t c) { return KirchhoffForm::serves(system_, c); };
  if (!std::all_of(changing_.begin(), changing_.end(), serves)) return;
  for (const std::size_t c : changing_) {
    transformed_.emplace(
        c, Transformed{
               {system_, c}, system_.make_block(2), system_.make_block(2), system_.make_block(2)});
  }
}

void NewtonMatrix::diffuse(double time, Block& u, Block& out) {
  for (std::size_t c = 0; c < system_.width(); ++c) {
    if (const auto phi = transformed_.find(c); is_kirchhoff_ && phi != transformed_.end()) {
      phi->second.form.evaluate(time, u[c], phi->second.present);
      fixed_solver_.multiply(c, phi->second.present[0], out[c]);
    } else if (const auto own = fluxes_.find(c); own != fluxes_.end()) {
      own->second.take(time, u);
      own->second.rates(out[c]);
    } else {
      fixed_solver_.multiply(c, u[c], out[c]);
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
  own_solver_ = std::make_unique<NewtonSolver>(operators, pattern_, demand_, crossings);
  slopes_ = std::move(slopes);
}

NewtonMatrix::Report NewtonMatrix::prepare(double time, double shift, Block& u,
                                           Span<const Coupling> jacobian,
                                           Span<const double> units) {
  shift_ = shift;
  for (std::size_t c = 0; c < capacities_.width(); ++c) {
    const Content* const content = system_.unknowns[c].content.get();
    for (std::size_t row = 0; row < system_.rows(); ++row)
      capacities_[c][row] = content != nullptr ? content->at(row, u[c][row]).capacity : 1;
  }
  const std::optional<std::vector<double>> slopes = transform(time, u);
  is_kirchhoff_ = slopes.has_value();
  if (slopes) return prepare_for_phi(jacobian, units, *slopes);
  if (!changing_.empty()) make_solver(time, u, units);
  return prepare_solver(shift, jacobian, units, capacities_.columns());
}

NewtonMatrix::Report NewtonMatrix::prepare_solver(double shift, Span<const Coupling> jacobian,
                                                  Span<const double> units,
                                                  ConstColumns capacities) {
  Report report = solver().prepare(shift, border_.inner(jacobian), units, capacities);
  if (report.has_converged) report += border_.prepare(solver(), shift, jacobian, capacities);
  return report;
}

std::optional<std::vector<double>> NewtonMatrix::transform(double time, const Block& u) {
  if (transformed_.empty()) return std::nullopt;
  std::vector<double> slopes(system_.width(), 1.0);
  for (auto& [column, phi] : transformed_) {
    phi.form.evaluate(time, u[column], phi.origin);
    const std::optional<Interval> range = phi.form.range_of_slopes(u[column], phi.origin);
    if (!range) return std::nullopt;
    slopes[column] = range->upper;
  }
  return slopes;
}

/// With S the slopes, (shift C - L S - J) d = b is ((shift C - J) / S - L) (S d) = b.
NewtonMatrix::Report NewtonMatrix::prepare_for_phi(Span<const Coupling> jacobian,
                                                   Span<const double> units,
                                                   const std::vector<double>& slopes) {
  const std::size_t rows = system_.rows();
  // The solver judges its stiffness by the shift, so that must be the least that is left of it.
  const double steepest = *std::max_element(slopes.begin(), slopes.end());
  Block capacities(rows, system_.width());
  std::vector<double> scaled_units;
  for (std::size_t c = 0; c < system_.width(); ++c) {
    scaled_units.push_back(slopes[c] * units[c]);
    for (std::size_t row = 0; row < rows; ++row)
      capacities[c][row] = steepest * (capacities_.width() > 0 ? capacities_[c][row] : 1);
  }
  if (scaled_jacobian_.width() == 0) scaled_jacobian_ = Block(rows, jacobian.size());
  std::vector<Coupling> entries(jacobian.begin(), jacobian.end());
  for (const auto& [column, phi] : transformed_) {
    const double* const own = phi.origin[1];
    std::transform(capacities[column], capacities[column] + rows, own, capacities[column],
                   std::divides());
    for (std::size_t k = 0; k < entries.size(); ++k) {
      if (entries[k].column != column) continue;
      std::transform(entries[k].values, entries[k].values + rows, own, scaled_jacobian_[k],
                     std::divides());
      entries[k].values = scaled_jacobian_[k];
    }
    const std::vector<double> diagonal =
        capacities_.width() > 0 ? diagonal_of(system_.op(column)) : std::vector<double>();
    std::transform(diagonal.begin(), diagonal.end(), own, stiffness_[column], std::multiplies());
  }
  return prepare_solver(shift_ / steepest, entries, scaled_units, capacities.columns());
}

NewtonMatrix::Report NewtonMatrix::solve(Columns b, double reduction) {
  const Report report = border_.solve(solver(), b, reduction);
  for (const auto& [column, phi] : transformed_) {
    if (is_kirchhoff_)
      std::transform(b[column], b[column] + system_.rows(), phi.origin[1], b[column],
                     std::divides());
  }
  return report;
}

/// The step has left L r of the equation, with r what phi has changed by beyond the matrix's own
/// guess. An implicit step answers that by at most about r.
void NewtonMatrix::deviate(double time, const Block& next, Block& direction) {
  for (std::size_t c = 0; c < system_.width(); ++c) {
    double* const d = direction[c];
    const auto found = transformed_.find(c);
    if (found == transformed_.end()) {
      std::fill_n(d, system_.rows(), 0.0);
      continue;
    }
    Transformed& phi = found->second;
    phi.form.evaluate(time, next[c], phi.next);
    for (std::size_t i = 0; i < system_.rows(); ++i) {
      const double rest = phi.next[0][i] - phi.present[0][i] - phi.origin[1][i] * d[i];
      d[i] = phi.present[0][i] != phi.next[0][i] ? rest / phi.next[1][i] : 0;
    }
  }
}

const double* NewtonMatrix::capacities(std::size_t column) const {
  return system_.unknowns[column].content ? capacities_[column] : nullptr;
}

bool NewtonMatrix::is_stale(double time, Block& u) {
  if (foretells()) return false;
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
