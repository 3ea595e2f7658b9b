#include "solver/factor/compressed_matrix.h"

#include <map>

#include "solver/row_passes.h"

namespace ifrk {

CompressedMatrix::CompressedMatrix(const MobileSystem& system) : system_(system) {
  const BlockMatrix& matrix = system.matrix;
  const std::size_t width = matrix.width();
  std::map<const EdgeProduct*, SparseRows> copies;
  for (const EdgeProduct* product : matrix.distinct_products())
    copies[product] = product->kernel().matrix().to_rows();
  for (const BlockMatrix::Crossing& crossing : matrix.crossings)
    copies[crossing.product] = crossing.product->kernel().matrix().to_rows();
  Block is_free = system.make_field();
  for (double* column : is_free.columns()) std::fill_n(column, matrix.rows, 1.0);
  system.clear_fixed_rows(is_free.columns());
  std::vector<std::vector<std::size_t>> blocks_in_row(width);
  for (std::size_t k = 0; k < matrix.blocks.size(); ++k)
    blocks_in_row[matrix.blocks[k].row].push_back(k);

  block_places_.resize(matrix.rows * matrix.blocks.size());
  const auto add = [&](std::size_t node, std::size_t c, double value) {
    columns.push_back(static_cast<Number>(node * width + c));
    operator_part_.push_back(value);
  };
  for (std::size_t row = 0; row < matrix.rows; ++row) {
    for (std::size_t c = 0; c < width; ++c) {
      const std::size_t diagonal = columns.size();
      for (const std::size_t k : blocks_in_row[c]) {
        block_places_[row * matrix.blocks.size() + k] = columns.size();
        add(row, matrix.blocks[k].column, 0);
      }
      operator_part_[diagonal] = -matrix.products[c]->row_sum(row);
      const SparseRows& rows = copies[matrix.products[c]];
      for (std::size_t k = 0; k < rows.columns(row).size(); ++k) {
        const Index other = rows.columns(row)[k];
        if (other == row) continue;
        operator_part_[diagonal] += rows.values(row)[k];
        if (is_free[c][other] != 0) add(other, c, -rows.values(row)[k]);
      }
      for (const BlockMatrix::Crossing& crossing : matrix.crossings) {
        if (crossing.row != c) continue;
        const SparseRows& across = copies[crossing.product];
        for (std::size_t k = 0; k < across.columns(row).size(); ++k) {
          const Index other = across.columns(row)[k];
          if (is_free[crossing.column][other] == 0) continue;
          // B may have this entry already.
          const auto number = static_cast<Number>(other * width + crossing.column);
          const std::size_t place =
              std::find(columns.begin() + diagonal, columns.end(), number) - columns.begin();
          if (place == columns.size()) add(other, crossing.column, 0);
          crossing_entries_.push_back({place, c, crossing.column, -across.values(row)[k]});
        }
      }
      starts.push_back(static_cast<Number>(columns.size()));
    }
  }
  values = operator_part_;
}

void CompressedMatrix::update() {
  const BlockMatrix& matrix = system_.matrix;
  values = operator_part_;
  for (std::size_t k = 0; k < matrix.blocks.size(); ++k) {
    const Coupling& block = matrix.blocks[k];
    const double scale = system_.units[block.column] / system_.units[block.row];
    for (std::size_t row = 0; row < matrix.rows; ++row)
      values[block_places_[row * matrix.blocks.size() + k]] += scale * block.values[row];
  }
  for (const auto& [place, row, column, value] : crossing_entries_)
    values[place] += system_.units[column] / system_.units[row] * value;
  if (!system_.is_symmetric()) return;
  const std::vector<double>& weights = system_.operators[0]->weights();
  for (std::size_t row = 0; row < matrix.rows; ++row) {
    // Where the species does not live, a row is fixed and may keep its own scale.
    if (weights[row] == 0) continue;
    for (Number k = starts[row]; k < starts[row + 1]; ++k) values[k] *= weights[row];
  }
}

void CompressedMatrix::pack(ConstColumns b, double* packed) const {
  const std::size_t rows = system_.matrix.rows;
  if (system_.is_symmetric())
    return set_products(rows, system_.operators[0]->weights().data(), b[0], packed);
  for (std::size_t c = 0; c < b.size(); ++c) {
    for (std::size_t row = 0; row < rows; ++row)
      packed[row * b.size() + c] = b[c][row] / system_.units[c];
  }
}

void CompressedMatrix::unpack(const double* packed, Columns x) const {
  for (std::size_t c = 0; c < x.size(); ++c) {
    const double unit = system_.is_symmetric() ? 1 : system_.units[c];
    for (std::size_t row = 0; row < system_.matrix.rows; ++row)
      x[c][row] = unit * packed[row * x.size() + c];
  }
}

}  // namespace ifrk
