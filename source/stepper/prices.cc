// The numbers here are rounded from profiles of the benchmark's plates and of small models. They
// decide only between schemes whose prices differ by much more than they can be off.
#include "stepper/prices.h"

#include <cmath>

#include "formula/encloser.h"
#include "stepper/spectrum.h"

namespace ifrk {
namespace {

/// One operation of a formula, and a compiled reaction for each of its columns.
constexpr double operation_price = 0.3;
constexpr double compiled_price = 4;
/// One entry of J in a product.
constexpr double coupling_price = 0.25;

/// The passes of a step for each column, without f.
constexpr double stage_passes = 1.5;
constexpr double multistep_passes = 20;

/// adams takes about sqrt(this * tau * radius) terms. Where the spectrum may leave the real axis, a
/// second and longer series checks them.
constexpr double terms_squared = 6;
constexpr double second_opinion = 2.3;

/// What bdf does in a step, on average.
constexpr double solves_a_step = 1.4;
constexpr double matrices_a_step = 0.15;

/// Short steps before the first long one.
constexpr double adams_start = 3;
constexpr double bdf_start = 25;

}  // namespace

Prices::Prices(const System& system, const PointwiseTerm& term)
    : system_(system), obstacle_(NewtonSolver::obstacle(system.operators())) {
  for (const auto& [row, column] : term.entries()) pattern_.push_back({row, column, nullptr});
  const auto width = static_cast<double>(system.width());
  coupled_product_ += coupling_price * static_cast<double>(pattern_.size()) / width;
  for (const Part& part : system.terms) {
    if (part.is_flux) continue;
    reaction_ += part.formula
                     ? operation_price * static_cast<double>(Encloser(*part.formula).cost())
                     : compiled_price * static_cast<double>(part.width);
  }
  for (const OperatorGroup& group : system.operator_groups()) {
    radius_ = std::max(radius_, radius_of(*group.op));
    is_self_adjoint_ &= group.op->facts().self_adjoint;
  }
}

double Prices::negligible() const {
  // About 20 ms. A product has a price for starting, too.
  constexpr double node_products = 2e7;
  constexpr double start_in_nodes = 100;
  return node_products / (static_cast<double>(system_.op().facts().nodes) + start_in_nodes);
}

double Prices::of_passes(Family family, std::size_t stages) const {
  const auto width = static_cast<double>(system_.width());
  // Both multistep schemes take about two values of f, or one and J.
  if (is_multistep(family)) return multistep_passes * width + 2.5 * reaction_;
  return static_cast<double>(stages) * (stage_passes * width + reaction_);
}

double Prices::of_attempt(const Method& method, unsigned steps, const Work& work) const {
  const double factor = method.family == Family::adams ? coupled_product_ : 1;
  return factor * work.price + steps * of_passes(method.family, method.tableau.size());
}

double Prices::of_step(Family family, double step, double stiffness) {
  if (family == Family::adams) {
    const double terms = 3 + std::sqrt(terms_squared * step * (radius_ + stiffness));
    const double products = static_cast<double>(system_.width()) * terms;
    return of_passes(family, 1) +
           coupled_product_ * products * (is_self_adjoint_ ? 1 : second_opinion);
  }
  if (!obstacle_.empty()) return infinity;
  if (!solver_) solver_.emplace(system_.operators(), pattern_);
  const NewtonSolver::Price price = solver_->price(1 / step);
  return of_passes(family, 1) + solves_a_step * price.solve + matrices_a_step * price.prepare;
}

double Prices::of_start(Family family, double step, double stiffness) {
  return (family == Family::adams ? adams_start : bdf_start) * of_step(family, step, stiffness);
}

}  // namespace ifrk
