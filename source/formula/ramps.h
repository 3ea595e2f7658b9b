#pragma once

#include "ifrk/plugin/expression.h"

namespace ifrk {

/// The formula with its jumps in the first variables spread over ramps, each as wide as that
/// variable's entry of `widths`. On the threshold of a comparison it keeps its value.
Expression with_ramps(const Expression& formula, Span<const double> widths);

}  // namespace ifrk
