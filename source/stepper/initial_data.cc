#include "stepper/initial_data.h"

#include <algorithm>
#include <cmath>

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

}  // namespace ifrk
