#include "stepper/initial_data.h"

#include <cmath>

#include "algebra/vector_operations.h"
#include "stepper/patches.h"
#include "text/text.h"

namespace ifrk {

Block checked_initial_data(const LinearOperator& op, const Reaction& reaction, const Field& initial,
                           const Parameters& root) {
  if (initial.size() != reaction.components() || initial.empty() ||
      initial.size() > limits::components) {
    root.fail("Initial condition/Model",
              concat("the field has ", initial.size(), " components, and the reaction ",
                     reaction.components(), "."),
              concat("Give as many as the reaction has, from 1 to ", limits::components, "."));
  }
  Block u = op.to_storage(initial);
  const Interval domain = initial.size() == 1 ? reaction.domain() : Interval();
  for (const double* column : u.columns()) {
    for (std::size_t row = 0; row < op.size(); ++row) {
      if (domain.lower < column[row] && column[row] < domain.upper) continue;
      const bool fixed = std::binary_search(op.fixed_rows().begin(), op.fixed_rows().end(), row);
      const std::string place = fixed ? root.place("Boundary/Fixed values") : "Initial condition";
      const std::string value = concat("u = ", column[row], " at ", describe(op.position(row)));
      if (!std::isfinite(column[row]))
        throw InputError(place, value + " is not finite.", "Give finite values everywhere.");
      throw InputError(
          place, value + " is outside the reaction's domain.",
          concat("Keep the data strictly between ", domain.lower, " and ", domain.upper, "."));
    }
  }
  return u;
}

bool has_fixed_value_off_root(const LinearOperator& op, const Reaction& reaction, Block& u,
                              double time_scale) {
  if (!op.facts().has_fixed_nodes) return false;
  // The largest u, and the largest f at a fixed node.
  std::array<double, 2> largest{};
  for (const double* column : u.columns()) {
    const Interval range = simd::range(op.size(), column);
    largest[0] = std::max({largest[0], -range.lower, range.upper});
  }
  Block f(1, u.width());
  for (const Index row : op.fixed_rows()) {
    const Point at = op.position(row);
    for (const double time : {0.0, 0.382 * time_scale, time_scale}) {
      reaction.evaluate({1, {&at[0], &at[1], &at[2]}, time}, Components(u.columns(), row),
                        f.columns());
      for (const double* value : f.columns()) largest[1] = std::max(largest[1], std::abs(*value));
    }
  }
  op.communicator().max_each(largest);
  return largest[1] * time_scale > 1e-6 * largest[0];
}

}  // namespace ifrk
