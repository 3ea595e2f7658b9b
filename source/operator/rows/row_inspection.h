#pragma once

#include "algebra/threads.h"
#include "ifrk/operator/linear_operator.h"

namespace ifrk {

/// A row's departure from a condition counts as rounding up to this share of its diagonal.
inline constexpr double row_rounding = 1e-11;

struct RowInspection {
  OperatorFacts facts;
  /// The owned nodes whose rows expand, or have a negative off-diagonal entry.
  std::vector<Index> offending_nodes;
  /// Of this rank, fixed rows included.
  std::size_t entries = 0;
};

/// Reads every row once, on all ranks together. Throws an InputError if the rows or weights are
/// malformed, or if the operator's claims about itself are false.
RowInspection inspect_rows(const Domain& domain, const Operator& op);

/// The rows at places `begin` to `end` - 1, with rising, distinct columns and no zeros.
SparseRows tidy_rows(const Operator& op, std::size_t begin, std::size_t end);

/// How many rows to ask for at a time; a multiple of the rows in a slice.
inline constexpr std::size_t row_batch = 2048;

/// Calls visit(place, columns, values) for each tidy row in turn.
template <class Visit>
void for_each_row(const Operator& op, const Visit& visit) {
  std::size_t place = 0;
  parallel_in_order(
      op.weights.size(), row_batch,
      [&](std::size_t begin, std::size_t end) { return tidy_rows(op, begin, end); },
      [&](const SparseRows& rows) {
        for (std::size_t row = 0; row < rows.size(); ++row)
          visit(place++, rows.columns(row), rows.values(row));
      });
}

}  // namespace ifrk
