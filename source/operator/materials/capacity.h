#pragma once

#include "ifrk/operator/operator.h"
#include "operator/materials/coefficient.h"

namespace ifrk {

/// The key Operator/Capacity, from the section Operator.
Coefficient read_capacity(const Parameters& section);

/// Divides the rows by the nodes' mean capacities, and records those. A node between regions has
/// each one's value for its part there.
Operator divided_by(const Coefficient& capacity, Operator op, const Domain& domain);

}  // namespace ifrk
