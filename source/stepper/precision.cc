// A sum of integrals, sum_k c_k int u_k, that f and L keep on some piece of the mesh has c^T J = 0
// at all nodes of that piece. So one node with a regular J shows that its piece keeps none.
#include "stepper/precision.h"

#include <cmath>
#include <deque>
#include <random>

#include "algebra/patches.h"
#include "algebra/small_rank.h"
#include "formula/analysis.h"
#include "formula/intervals.h"
#include "solver/mesh_parts.h"
#include "stepper/spectrum.h"

namespace ifrk {
namespace {

constexpr std::size_t many_nodes = 2000;

/// Rounding takes at most a tenth of the allowed error, and so may grow by this factor.
constexpr double harmless_growth = 10;

bool is_alike_everywhere(const Part& part) {
  return !part.rows && part.coefficients.empty() && (part.formula || part.reaction->autonomous());
}

/// Whether the one species leaves or enters somewhere by an amount that depends on itself.
bool is_open(const System& system) {
  const auto depends_on_species = [](const Part& part) {
    return part.is_flux && part.formula && depends_on(*part.formula, 0);
  };
  return system.width() == 1 &&
         (system.op().facts().has_fixed_nodes ||
          std::any_of(system.terms.begin(), system.terms.end(), depends_on_species));
}

}  // namespace

bool Precision::is_large(const System& system) { return system.op().facts().nodes >= many_nodes; }

bool Precision::allows_single(const StepperContext& context, double time, Block& u) {
  if (!is_large(system_) || context.settings.action_tolerance || context.problem.unstable_bound ||
      context.scale.follows_change())
    return false;
  if (!growth_rate_) growth_rate_ = fastest_growth(context.bounds());
  const double horizon = time + std::log(harmless_growth) / *growth_rate_;
  const double end = context.settings.end.value;
  // A program that steps past the end may go on for any time.
  const bool is_harmless = time < end ? end <= horizon : horizon == infinity;
  if (!is_harmless || may_conserve_a_total(time, u)) return false;
  context.rounding_horizon = std::min(context.rounding_horizon, horizon);
  return true;
}

/// At states that are strewn over the box, a different one at each node.
double Precision::fastest_growth(Span<const Interval> box) const {
  // A rate that changes in time may be large only between the samples.
  const auto changes_in_time = [&](const Part& part) {
    if (!part.formula) return !part.reaction->autonomous();
    for (std::size_t c = 0; c < system_.width(); ++c) {
      if (depends_on(derivative(*part.formula, c), system_.time_variable())) return true;
    }
    return false;
  };
  if (box.empty() || !term_.has_jacobian() || !std::all_of(box.begin(), box.end(), is_bounded) ||
      std::any_of(system_.terms.begin(), system_.terms.end(), changes_in_time))
    return infinity;
  Block states(patch_size, system_.width());
  Block entries(patch_size, term_.entries().size());
  std::vector<Coupling> jacobian;
  for (const auto& [row, column] : term_.entries())
    jacobian.push_back({row, column, entries[jacobian.size()]});
  std::minstd_rand random;
  // Some lie on the sides.
  std::uniform_real_distribution<double> share(-0.05, 1.05);
  // Half are drawn towards zero by some decades, since a wide box may have all its growth there.
  std::uniform_real_distribution<double> decades(-12, 12);
  const auto within = [&](Interval range) {
    const double anywhere = range.lower + share(random) * (range.upper - range.lower);
    const double drawn = anywhere * std::pow(10, std::min(0.0, decades(random)));
    return std::clamp(drawn, range.lower, range.upper);
  };
  const bool is_alike =
      std::all_of(system_.terms.begin(), system_.terms.end(), is_alike_everywhere);
  const std::size_t rows = is_alike ? std::min(system_.rows(), 4 * patch_size) : system_.rows();
  double rate = 0;
  for (std::size_t first = 0; first < rows; first += patch_size) {
    const std::size_t size = std::min(patch_size, rows - first);
    for (std::size_t c = 0; c < system_.width(); ++c) {
      const Interval range = system_.ball ? Interval{-box[c].upper, box[c].upper} : box[c];
      std::generate_n(states[c], size, [&] { return within(range); });
    }
    term_.jacobian(first, size, 0, states.columns(), entries.columns());
    rate = std::max(rate, growth_rate(system_.width(), jacobian, size));
  }
  return system_.ranks().max(rate);
}

bool Precision::may_conserve_a_total(double time, Block& u) {
  if (!system_.ranks().any(is_regular_somewhere(time, u)))
    return !is_open(system_) || !is_connected();
  return !std::all_of(system_.terms.begin(), system_.terms.end(), is_alike_everywhere) &&
         !is_connected();
}

bool Precision::is_regular_somewhere(double time, Block& u) const {
  constexpr std::size_t samples = 3;
  if (!term_.has_jacobian() || term_.entries().empty() || system_.rows() == 0) return false;
  Block entries(1, term_.entries().size());
  for (std::size_t k = 1; k <= samples; ++k) {
    const std::size_t node = k * system_.rows() / (samples + 1);
    term_.jacobian(node, 1, time, Components(u.columns(), node), entries.columns());
    SmallRank::Rows matrix(system_.width(), std::vector<double>(system_.width()));
    for (std::size_t e = 0; e < entries.width(); ++e)
      matrix[term_.entries()[e].row][term_.entries()[e].column] = entries[e][0];
    if (SmallRank(std::move(matrix)).of_all() == system_.width()) return true;
  }
  return false;
}

/// Whether each species that moves can reach every node from every other.
bool Precision::is_connected() {
  if (is_connected_) return *is_connected_;
  std::deque<EdgeProduct> products;
  MobileSystem mobile{{}, {system_.rows(), {}, {}}, {}};
  for (const OperatorGroup& group : system_.operator_groups()) {
    if (group.op->facts().norm == 0) continue;
    mobile.operators.push_back(group.op);
    mobile.matrix.products.push_back(&products.emplace_back(group.op->kernel(), true));
  }
  is_connected_ = !products.empty() && MeshParts(mobile, task_size).parts() == products.size();
  return *is_connected_;
}

}  // namespace ifrk
