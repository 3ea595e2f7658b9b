#include <memory>

#include "ifrk/operator/operator.h"

namespace ifrk {

RowSource stored(SparseRows rows) {
  return [all = std::make_shared<const SparseRows>(std::move(rows))](
             std::size_t begin, std::size_t end, SparseRows& out) {
    for (std::size_t row = begin; row < end; ++row) {
      const Span<const Index> columns = all->columns(row);
      const Span<const double> values = all->values(row);
      for (std::size_t k = 0; k < columns.size(); ++k) out.add(columns[k], values[k]);
      out.end_row();
    }
  };
}

}  // namespace ifrk
