#include "stepper/initial_data.h"

#include <cmath>

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "text/text.h"

namespace ifrk {
namespace {

void require_within(Interval domain, const System& system, std::size_t column, const double* u) {
  const LinearOperator& op = system.op(column);
  const Unknown& unknown = system.unknowns[column];
  for (std::size_t row = 0; row < op.size(); ++row) {
    if (domain.lower < u[row] && u[row] < domain.upper) continue;
    const bool fixed = std::binary_search(op.fixed_rows().begin(), op.fixed_rows().end(), row);
    const std::string place = fixed ? unknown.fixed_place : "Initial condition";
    const std::string value = concat(system.is_named() ? unknown.name : "u", " = ", u[row], " at ",
                                     describe(op.position(row)));
    if (!std::isfinite(u[row]))
      throw InputError(place, value + " is not finite.", "Give finite values everywhere.");
    throw InputError(
        place, value + " is outside the reaction's domain.",
        concat("Keep the data strictly between ", domain.lower, " and ", domain.upper, "."));
  }
}

}  // namespace

Block checked_initial_data(const System& system, const Field& initial) {
  if (initial.size() != system.width()) {
    throw InputError("Initial condition/Model",
                     concat("the field has ", initial.size(), " components, and the reaction ",
                            system.width(), "."),
                     "Give as many as the reaction has.");
  }
  Block u = system.make_block(system.width());
  const Block stored = system.op().to_storage(initial);
  for (std::size_t c = 0; c < u.width(); ++c) {
    std::copy_n(stored[c], system.rows(), u[c]);
    require_within({}, system, c, u[c]);
  }
  for (const Part& part : system.terms) {
    if (part.reaction && part.width == 1)
      require_within(part.reaction->domain(), system, part.column, u[part.column]);
  }
  return u;
}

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

}  // namespace ifrk
