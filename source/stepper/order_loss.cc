#include "stepper/order_loss.h"

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "formula/analysis.h"
#include "formula/encloser.h"

namespace ifrk {
namespace {

/// Whether f differs from zero at a fixed node by more than a mistyped root would make it.
bool has_fixed_value_off_root(const System& system, const PointwiseTerm& term, Block& u,
                              double time_scale) {
  Block f(1, u.width());
  for (std::size_t c = 0; c < u.width(); ++c) {
    if (!system.op(c).facts().has_fixed_nodes) continue;
    // The largest u, and the largest f at a fixed node.
    std::array<double, 2> largest{};
    for (std::size_t k = 0; k < u.width(); ++k) {
      const Interval range = simd::range(system.rows(), u[k]);
      if (k == c || system.ball) largest[0] = std::max({largest[0], -range.lower, range.upper});
    }
    for (const Index row : system.op(c).fixed_rows()) {
      for (const double time : {0.0, 0.382 * time_scale, time_scale}) {
        term.evaluate(row, 1, time, Components(u.columns(), row), f.columns());
        largest[1] = std::max(largest[1], std::abs(*f[c]));
      }
    }
    system.ranks().max_each(largest);
    if (largest[1] * time_scale > 1e-6 * largest[0]) return true;
  }
  return false;
}

/// Whether a formula may jump in a column within the box. A corner does not count.
bool may_jump(const System& system, const Part& part, std::vector<Interval> box) {
  box.resize(system.time_variable() + 1);
  for (const std::vector<double>& values : part.coefficients) {
    box.push_back(values.empty() ? point(0) : simd::range(values.size(), values.data()));
  }
  bool jumps = false;
  for (std::size_t c = 0; c < system.width(); ++c) {
    if (!switches(*part.formula, c).empty())
      jumps |= !Encloser(*part.formula, c).slope(box).defined;
  }
  return system.ranks().any(jumps);
}

}  // namespace

std::string order_loss(const System& system, const PointwiseTerm& term, const ProblemCheck& problem,
                       Block& u, double time_scale) {
  if (!system.moving_values.empty()) return "a fixed value changes in time";
  for (const Part& part : system.terms) {
    if (part.is_flux) return "a boundary has a flux";
    const bool in_time = part.formula ? depends_on(*part.formula, system.time_variable())
                                      : !part.reaction->autonomous();
    // One that vanishes on the bounds is only a rate that varies.
    const bool in_space =
        (part.rows || !part.coefficients.empty()) && !(problem.certificate.omega_minus > 0);
    if (in_time) return "f changes in time";
    if (in_space) return "f holds a source";
    if (part.formula && may_jump(system, part, problem.box)) return "f has a jump";
  }
  return has_fixed_value_off_root(system, term, u, time_scale) ? "f is not zero at a fixed value"
                                                               : "";
}

}  // namespace ifrk
