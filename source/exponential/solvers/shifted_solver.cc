#include "exponential/solvers/shifted_solver.h"

#include <numeric>

namespace ifrk {

SparseRows shifted_rows(const LinearOperator& op, double s, Index first) {
  // A product fills in the ghosts of its argument, and so tells their numbers.
  constexpr double fixed = -1;
  Block columns = op.make_block(2);
  double* const numbers = columns[0];
  std::iota(numbers, numbers + op.size(), first);
  for (const Index row : op.fixed_rows()) numbers[row] = fixed;
  op.multiply({columns.columns().data(), 1}, {columns.columns().data() + 1, 1});

  const SparseRows rows = op.rows();
  SparseRows shifted;
  shifted.reserve(op.size(), rows.entries() + op.size());
  for (std::size_t i = 0; i < op.size(); ++i) {
    const double weight = op.weights()[i];
    double diagonal = weight;
    for (std::size_t k = 0; k < rows.columns(i).size(); ++k) {
      const Index column = rows.columns(i)[k];
      const double value = -s * weight * rows.values(i)[k];
      if (column == i) {
        diagonal += value;
      } else if (value != 0 && numbers[column] != fixed) {
        shifted.add(static_cast<Index>(numbers[column]), value);
      }
    }
    shifted.add(first + i, diagonal);
    shifted.end_row();
  }
  return shifted;
}

}  // namespace ifrk
