#include <memory>

#include "algebra/row_copy.h"
#include "ifrk/operator/operator.h"

namespace ifrk {

RowSource stored(SparseRows rows) {
  return [all = std::make_shared<const SparseRows>(std::move(rows))](
             std::size_t begin, std::size_t end, SparseRows& out) {
    for (std::size_t row = begin; row < end; ++row) append_row_of(*all, row, out);
  };
}

}  // namespace ifrk
