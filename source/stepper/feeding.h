#pragma once

#include "system/pointwise_term.h"

namespace ifrk {

/// For each column, what it would come to by a `time` if the others stood beside it at
/// the `sizes` that they have anywhere. All ranks call it together.
std::vector<double> fed_sizes(const System& system, const PointwiseTerm& term, double time,
                              Block& u, Span<const double> sizes);

}  // namespace ifrk
