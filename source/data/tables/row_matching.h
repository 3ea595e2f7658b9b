#pragma once

#include <vector>

#include "data/tables/table.h"
#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// For every node of the mesh, its row in the table: by position if the table has coordinates,
/// else by order. Throws an InputError if a node has no row, or two that disagree. For a piece,
/// all ranks call it, and only the rows of owned nodes count.
std::vector<Index> rows_of_nodes(const Table& table, const Mesh& mesh);

}  // namespace ifrk
