#include "data/tables/matrix_market.h"
#include "fuzz.h"

void parse(const std::string& bytes) {
  const ifrk::MatrixEntries matrix = ifrk::parse_matrix_market(bytes, "fuzz");
  for (const auto& entry : matrix.entries)
    require(entry.row < matrix.size && entry.column < matrix.size);
}
