#include "system/kirchhoff.h"

#include "algebra/patches.h"
#include "formula/analysis.h"

namespace ifrk {
namespace {

/// An iterative solver's error in phi is as much larger in u as the slopes differ.
constexpr double widest_slopes = 30;
/// A difference of phi must have nearly as many digits as one of u.
constexpr double largest_offset = 1e3;

}  // namespace

bool KirchhoffForm::serves(const System& system, std::size_t column) {
  const Conduction& edges = *system.unknowns[column].conduction;
  if (edges.terms.size() != 1 || edges.potential ||
      system.ranks().any(!edges.outflows.empty() || !edges.leaks.empty()))
    return false;
  const Part& diffusivity = edges.terms[0].diffusivity;
  bool is_uniform = diffusivity.coefficients.empty();
  for (std::size_t c = 0; c < system.width(); ++c)
    is_uniform &= !depends_on(*diffusivity.formula, c);
  return is_uniform || edges.terms[0].integral;
}

KirchhoffForm::KirchhoffForm(const System& system, std::size_t column)
    : system_(system),
      edges_(*system.unknowns[column].conduction),
      rows_(edges_.terms[0].diffusivity.rows.value()) {}

void KirchhoffForm::evaluate(double time, const double* u, Block& out) const {
  const Conduction::Term& term = edges_.terms[0];
  double uniform = 0;
  if (!term.integral) {
    std::vector<const double*> variables(system_.time_variable());
    variables.push_back(&time);
    term.diffusivity.formula->evaluate(1, variables, &uniform);
  }
  const double unit = 1 / term.in_operator;
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    std::fill_n(out[0] + first, size, 0.0);
    std::fill_n(out[1] + first, size, 1.0);
    for (const Index row : rows_within(rows_, first, size)) {
      const auto [integral, diffusivity] = term.integral
                                               ? (*term.integral)(u[row])
                                               : Antiderivative::Value{uniform * u[row], uniform};
      out[0][row] = unit * integral;
      out[1][row] = unit * diffusivity;
    }
  });
}

std::optional<Interval> KirchhoffForm::range_of_slopes(const double* u, const Block& values) const {
  std::array<double, 4> largest{-infinity, 0, 0, 0};
  auto& [negated_least, greatest, size_of_phi, size_of_u] = largest;
  for (const Index row : rows_) {
    negated_least = std::max(negated_least, std::isfinite(values[1][row]) ? -values[1][row] : 0);
    greatest = std::max(greatest, values[1][row]);
    size_of_phi = std::max(size_of_phi, std::abs(values[0][row]));
    size_of_u = std::max(size_of_u, std::abs(u[row]));
  }
  system_.ranks().max_each(largest);
  const double least = -negated_least;
  const bool is_tame = least > 0 && least <= greatest && greatest <= widest_slopes * least &&
                       size_of_phi <= largest_offset * least * size_of_u;
  return is_tame ? std::optional(Interval{least, greatest}) : std::nullopt;
}

}  // namespace ifrk
