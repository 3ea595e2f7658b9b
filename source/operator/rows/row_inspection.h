#pragma once

#include "ifrk/operator/linear_operator.h"

namespace ifrk {

/// A row's departure from a condition counts as rounding up to this share of its diagonal.
inline constexpr double row_rounding = 1e-11;

struct RowInspection {
  OperatorFacts facts;
  /// The owned nodes whose rows expand, or have a negative off-diagonal entry.
  std::vector<Index> offending_nodes;
};

/// Reads every row once, on all ranks together. Throws an InputError if the rows or weights are
/// malformed, or if the operator's claims about itself are false.
RowInspection inspect_rows(const Domain& domain, const Operator& op);

/// The rows at places `begin` to `end` - 1, with rising, distinct columns and no zeros.
SparseRows tidy_rows(const Operator& op, std::size_t begin, std::size_t end);

/// How many rows to ask for at a time; a multiple of the rows in a slice.
inline constexpr std::size_t row_batch = 4096;

}  // namespace ifrk
