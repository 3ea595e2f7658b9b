#pragma once

#include "ifrk/operator/operator.h"
#include "operator/materials/coefficient.h"

namespace ifrk {

/// The key Operator/Capacity, from the section Operator. It is 1 if it changes.
Coefficient read_capacity(const Parameters& section);

/// For each owned node. One between regions has each one's value for its part there.
std::vector<double> mean_capacities(const Coefficient& capacity, const Operator& op,
                                    const Domain& domain);

/// Divides the rows by the nodes' capacities, and records those.
Operator divided_by(const Coefficient& capacity, Operator op, const Domain& domain);
Operator divided_by(std::vector<double> capacities, Operator op);

}  // namespace ifrk
