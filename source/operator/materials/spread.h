#pragma once

#include <string>
#include <vector>

#include "ifrk/operator/operator.h"
#include "mesh/groups/labelled_formulas.h"
#include "mesh/groups/local_formula.h"

namespace ifrk {

/// One component of a list by region, as a LocalFormula for each entry. A node's factor is the
/// fraction of its weight in which that entry holds, over its capacity. The fractions are the
/// operator's own if it was built with Domain::by_region.
std::vector<LocalFormula> spread_over_regions(const std::vector<LabelledFormulas>& entries,
                                              const std::string& place, const Domain& domain,
                                              const Operator& op, std::size_t component = 0);

/// Multiplies each row by its factor.
RowSource scaled(RowSource rows, std::vector<double> factors);

/// Gives operators on one mesh the weights of the first in which anything moves, and keeps their
/// conductances. What a reaction takes from one species at a node is then what it gives to another.
void share_weights(const std::vector<Operator*>& operators, const Communicator& ranks);

/// The same for one operator, and any weights.
void take_weights(Operator& op, const std::vector<double>& weights, const Communicator& ranks);

}  // namespace ifrk
