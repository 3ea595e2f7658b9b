#pragma once

#include "ifrk/algebra/sparse_rows.h"

namespace ifrk {

inline void append_row_of(const SparseRows& from, std::size_t row, SparseRows& to) {
  const Span<const Index> columns = from.columns(row);
  const Span<const double> values = from.values(row);
  for (std::size_t k = 0; k < columns.size(); ++k) to.add(columns[k], values[k]);
  to.end_row();
}

}  // namespace ifrk
