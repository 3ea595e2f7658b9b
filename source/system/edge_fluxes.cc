// Along an edge of conductance g, node i gains from node j
//
//   g D_ij (B(psi_i - psi_j) u_j - B(psi_j - psi_i) u_i) + a (u_j - u_i),
//
// where B is Bernoulli's function and `a` is what a velocity adds. D_ij is a mean of D between the
// two nodes. With D >= 0, u_j has no negative factor at any state, which is what keeps the bounds.
#include "system/edge_fluxes.h"

#include "algebra/patches.h"
#include "algebra/sparse_kernel.h"
#include "formula/analysis.h"
#include "operator/materials/potential.h"
#include "system/content.h"

namespace ifrk {
namespace {

/// A difference of integrals below this share of them has too few digits for a quotient.
constexpr double faint_difference = 1e-9;
/// No increment is less than this share of its value, so that it has some digits.
constexpr double least_increment = 1e-12;

/// As the one term of a single column, and without a list of rows if it has all.
std::vector<Part> alone(Part part, std::size_t rows) {
  part.column = 0;
  if (part.rows && part.rows->size() == rows) part.rows.reset();
  return {part};
}

}  // namespace

EdgeFluxes::EdgeFluxes(const System& system, std::size_t column)
    : system_(system),
      column_(column),
      edges_(*system.unknowns[column].conduction),
      arguments_{column},
      stiffness_(system.rows(), edges_.terms.size()),
      nodal_(system.make_block(first_term + 2 * edges_.terms.size())) {
  std::vector<const Part*> parts;
  for (const Conduction::Term& term : edges_.terms) {
    double* const stiffness = stiffness_[parts.size()];
    parts.push_back(&term.diffusivity);
    diffusivities_.emplace_back(system, alone(term.diffusivity, system.rows()));
    for (const Index row : term.diffusivity.rows.value()) {
      for (std::size_t edge = edges_.starts[row]; edge < edges_.starts[row + 1]; ++edge)
        stiffness[row] += term.conductances[edge] / system.op(column).weights()[row];
    }
  }
  if (edges_.potential) {
    parts.push_back(&*edges_.potential);
    potential_.emplace(system, alone(*edges_.potential, system.rows()));
  }
  for (std::size_t c = 0; c < system.width(); ++c) {
    const bool matters = std::any_of(parts.begin(), parts.end(), [c](const Part* part) {
      return depends_on(*part->formula, c);
    });
    if (c == column) is_linear_in_own_ = !matters;
    if (c != column && matters) arguments_.push_back(c);
  }
  if (!edges_.outflows.empty() && system.unknowns[column].content) is_linear_in_own_ = false;
}

bool EdgeFluxes::is_symmetric() const {
  const bool has_velocity = system_.ranks().any(!edges_.outflows.empty());
  return edges_.is_symmetric && is_linear_in_own_ && !potential_ && !has_velocity;
}

void EdgeFluxes::evaluate(double time, Columns u, Block& nodal) const {
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    const Components state(u, first);
    std::copy_n(state[column_], size, nodal[value] + first);
    if (potential_)
      potential_->evaluate(first, size, time, state, std::array{nodal[potential] + first});
    for (std::size_t k = 0; k < edges_.terms.size(); ++k) {
      const std::size_t own = first_term + 2 * k;
      diffusivities_[k].evaluate(first, size, time, state, std::array{nodal[own] + first});
      const std::optional<Antiderivative>& integral = edges_.terms[k].integral;
      for (std::size_t i = 0; integral && i < size; ++i)
        nodal[own + 1][first + i] = (*integral)(state[column_][i]).integral;
    }
  });
  const GhostExchange& exchange = system_.op(column_).kernel().exchange();
  exchange.start(nodal.columns());
  exchange.finish(nodal.columns());
}

void EdgeFluxes::take(double time, Block& u) { evaluate(time, u.columns(), nodal_); }

/// Over all values of u between the nodes, if D depends on nothing else (Kirchhoff's transform).
/// The mean of the two ends would jump where D does, and a step would then have no solution.
[[gnu::always_inline]] inline double EdgeFluxes::mean_diffusivity(std::size_t term,
                                                                  const Edge& edge,
                                                                  const Sides& sides) const {
  const std::size_t own = first_term + 2 * term;
  if (edges_.terms[term].integral) {
    const double here = sides.row[own + 1][edge.row];
    const double there = sides.end[own + 1][edge.end];
    if (std::abs(there - here) > faint_difference * (std::abs(here) + std::abs(there)))
      return (there - here) / (sides.end[value][edge.end] - sides.row[value][edge.row]);
  }
  return (sides.row[own][edge.row] + sides.end[own][edge.end]) / 2;
}

[[gnu::always_inline]] inline double EdgeFluxes::conductance(const Edge& edge,
                                                             const Sides& sides) const {
  double sum = 0;
  for (std::size_t k = 0; k < edges_.terms.size(); ++k) {
    const double geometry = edges_.terms[k].conductances[edge.number];
    if (geometry != 0) sum += geometry * mean_diffusivity(k, edge, sides);
  }
  return sum;
}

[[gnu::always_inline]] inline EdgeFluxes::Fit EdgeFluxes::fit(const Edge& edge,
                                                              const Sides& sides) const {
  if (!potential_) return {};
  const double fall = sides.row[potential][edge.row] - sides.end[potential][edge.end];
  // B(-s) = B(s) + s, which adds two positive numbers if s is.
  const double uphill = bernoulli(std::abs(fall));
  const double downhill = uphill + std::abs(fall);
  return fall > 0 ? Fit{downhill, uphill} : Fit{uphill, downhill};
}

[[gnu::always_inline]] inline double EdgeFluxes::gap(const Edge& edge, const Fit& factors) const {
  return factors.of_end * nodal_[value][edge.end] - factors.of_row * nodal_[value][edge.row];
}

/// Central differences, and the least diffusion that keeps them from turning a sign.
double EdgeFluxes::carried(const Edge& edge, const Sides& sides) const {
  double outflow = edges_.outflows.empty() ? 0 : edges_.outflows[edge.number];
  if (outflow == 0) return 0;
  if (const auto& content = system_.unknowns[column_].content) {
    const LinearOperator& op = system_.op(column_);
    outflow *=
        content->mean_capacity(edge.row, sides.row[value][edge.row], sides.end[value][edge.end]) *
        op.weights()[edge.row] / op.volumes()[edge.row];
  }
  const Fit factors = fit(edge, sides);
  const double diffusion = conductance(edge, sides) * std::min(factors.of_row, factors.of_end);
  return std::max(0.0, std::abs(outflow) / 2 - diffusion) - outflow / 2;
}

double EdgeFluxes::leak(std::size_t row, const Block& nodal) const {
  return edges_.leaks.empty() ? 0 : edges_.leaks[row] * nodal[first_term][row];
}

double EdgeFluxes::gain(std::size_t row) const {
  const Sides sides{nodal_, nodal_};
  double sum = -leak(row, nodal_) * nodal_[value][row];
  for (std::size_t number = edges_.starts[row]; number < edges_.starts[row + 1]; ++number) {
    const Edge edge{number, row, edges_.ends[number]};
    sum += conductance(edge, sides) * gap(edge, fit(edge, sides));
    if (!edges_.outflows.empty()) sum += carried(edge, sides) * gap(edge, {});
  }
  return sum;
}

double EdgeFluxes::inflow(std::size_t row, std::size_t from) const {
  const auto first = edges_.ends.begin();
  const auto found =
      std::lower_bound(first + edges_.starts[row], first + edges_.starts[row + 1], from);
  const Edge edge{static_cast<std::size_t>(found - first), row, from};
  const Sides sides{nodal_, nodal_};
  return (conductance(edge, sides) * fit(edge, sides).of_end + carried(edge, sides)) *
         nodal_[value][from];
}

void EdgeFluxes::rates(double* out) const {
  const LinearOperator& op = system_.op(column_);
  const std::vector<double>& weights = op.weights();
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    for (std::size_t row = first; row < first + size; ++row) out[row] = gain(row) / weights[row];
    for (const Index row : rows_within(op.fixed_rows(), first, size)) out[row] = 0;
  });
}

void EdgeFluxes::find_stiffness(double* out) const {
  std::fill_n(out, system_.rows(), 0.0);
  for (std::size_t k = 0; k < edges_.terms.size(); ++k) {
    for (std::size_t row = 0; row < system_.rows(); ++row)
      out[row] += stiffness_[k][row] * nodal_[first_term + 2 * k][row];
  }
}

/// What the gain changes by if only its coefficients move. The geometry multiplies last, so that
/// the two rows of an edge round alike.
double EdgeFluxes::change(const Edge& edge, const Sides& moved) const {
  const Sides still{nodal_, nodal_};
  const double moved_gap = gap(edge, fit(edge, moved));
  const double wider = moved_gap - gap(edge, fit(edge, still));
  double sum = (carried(edge, moved) - carried(edge, still)) * gap(edge, {});
  for (std::size_t k = 0; k < edges_.terms.size(); ++k) {
    const double geometry = edges_.terms[k].conductances[edge.number];
    if (geometry == 0) continue;
    const double mean = mean_diffusivity(k, edge, still);
    sum += geometry * ((mean_diffusivity(k, edge, moved) - mean) * moved_gap + mean * wider);
  }
  return std::isfinite(sum) ? sum : 0;
}

SparseRows EdgeFluxes::slopes(double time, Block& u, std::size_t argument, double increment,
                              Interval bounds) {
  const bool is_own = argument == column_;
  const bool moves = !is_own || !is_linear_in_own_;
  if (moves) {
    if (moved_.width() == 0) moved_ = system_.make_block(nodal_.width());
    Block shifted = system_.make_block(1);
    for (std::size_t row = 0; row < system_.rows(); ++row) {
      const double from = u[argument][row];
      const double step = std::max(increment, least_increment * std::abs(from));
      shifted[0][row] = from + (from + step <= bounds.upper ? step : -step);
      moved_[increment_of_argument][row] = shifted[0][row] - from;
    }
    std::vector<double*> state(u.columns().begin(), u.columns().end());
    state[argument] = shifted[0];
    evaluate(time, state, moved_);
  }

  const LinearOperator& op = system_.op(column_);
  const Sides still{nodal_, nodal_};
  SparseRows rows;
  rows.reserve(op.size(), op.size() + edges_.ends.size());
  auto fixed = op.fixed_rows().begin();
  for (std::size_t row = 0; row < op.size(); ++row) {
    if (fixed != op.fixed_rows().end() && *fixed == row) {
      ++fixed;
      rows.end_row();
      continue;
    }
    const double weight = op.weights()[row];
    double diagonal = is_own ? -leak(row, nodal_) : 0;
    for (std::size_t number = edges_.starts[row]; number < edges_.starts[row + 1]; ++number) {
      const Edge edge{number, row, edges_.ends[number]};
      double entry = 0;
      if (is_own) {
        const double diffusion = conductance(edge, still);
        const double transport = carried(edge, still);
        const Fit factors = fit(edge, still);
        entry = diffusion * factors.of_end + transport;
        diagonal -= diffusion * factors.of_row + transport;
      }
      if (moves) {
        entry += change(edge, {nodal_, moved_}) / moved_[increment_of_argument][edge.end];
        diagonal += change(edge, {moved_, nodal_}) / moved_[increment_of_argument][row];
      }
      if (entry != 0) rows.add(edge.end, entry / weight);
    }
    if (diagonal != 0) rows.add(row, diagonal / weight);
    rows.end_row();
  }
  return rows;
}

}  // namespace ifrk
