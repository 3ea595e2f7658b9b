#include "data/tables/table.h"

#include "data/tables/row_matching.h"
#include "fuzz.h"

void parse(const std::string& bytes) {
  const ifrk::Table table = ifrk::parse_table(bytes, "fuzz");
  for (const auto& column : table.components) require(column.size() == table.rows());
  for (const ifrk::Index row : ifrk::rows_of_nodes(table, ifrk::Mesh(ifrk::Box{})))
    require(row < table.rows());
}
