#pragma once

#include <string>
#include <vector>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// For each cell, the last of the labels that covers it. An empty one covers all. Throws an
/// InputError at `place` if a label is unknown, or a cell is left out.
std::vector<Index> entries_by_cell(const std::vector<std::string>& labels, const Mesh& mesh,
                                   const std::string& place);

/// For each cell, the first that lies in exactly the same regions.
std::vector<Index> zones_of(const Mesh& mesh);

}  // namespace ifrk
