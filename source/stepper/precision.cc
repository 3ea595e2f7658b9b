// A sum of integrals, sum_k c_k int u_k, that f and L keep on some piece of the mesh has c^T J = 0
// at all nodes of that piece. So one node with a regular J shows that its piece keeps none.
#include "stepper/precision.h"

#include <deque>

#include "algebra/patches.h"
#include "algebra/small_rank.h"
#include "formula/analysis.h"
#include "solver/mesh_parts.h"

namespace ifrk {
namespace {

constexpr std::size_t many_nodes = 2000;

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
  return is_large(system_) && !context.problem.unstable_bound && !context.scale.follows_change() &&
         !may_conserve_a_total(time, u);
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
