#include "solver/mobile_system.h"

#include "solver/row_passes.h"

namespace ifrk {

std::vector<const EdgeProduct*> BlockMatrix::distinct_products() const {
  std::vector<const EdgeProduct*> distinct;
  for (const EdgeProduct* product : products) {
    if (std::count(distinct.begin(), distinct.end(), product) == 0) distinct.push_back(product);
  }
  return distinct;
}

void BlockMatrix::fetch_ghosts(Columns x) const {
  for (std::size_t c = 0; c < width(); ++c) products[c]->fetch_ghosts(x[c]);
  for (const Crossing& crossing : crossings) {
    std::copy_n(x[crossing.column], rows, crossing.argument);
    crossing.product->fetch_ghosts(crossing.argument);
  }
}

void BlockMatrix::multiply_negated(ConstColumns x, Columns y, std::size_t first,
                                   std::size_t count) const {
  for (std::size_t c = 0; c < width(); ++c) products[c]->multiply(x[c], y[c], first, count);
  for (const Crossing& crossing : crossings) {
    thread_local Block image;
    if (image.rows() < rows) image = Block(rows, 1);
    crossing.product->multiply(crossing.argument, image[0], first, count);
    std::transform(image[0] + first, image[0] + first + count, y[crossing.row] + first,
                   y[crossing.row] + first, std::plus());
  }
  for (const auto& [row, column, values] : blocks)
    add_products(count, -1, values + first, x[column] + first, y[row] + first);
}

Block MobileSystem::make_field() const {
  std::size_t length = 0;
  for (const LinearOperator* op : operators)
    length = std::max(length, op->kernel().column_length());
  return {length, operators.size()};
}

void MobileSystem::clear_fixed_rows(Columns x) const {
  for (std::size_t c = 0; c < operators.size(); ++c) {
    for (const Index row : operators[c]->fixed_rows()) x[c][row] = 0;
  }
}

}  // namespace ifrk
