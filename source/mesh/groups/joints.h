#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// Where a cell lies, for the label `A|B`.
enum class JointSide : std::uint8_t { neither, first, second };

/// The two names in a label `A|B`; none if it has another form.
std::vector<std::string> names_of_sides(const std::string& label);

/// For each cell, its side of the joint between two regions. A cell of both belongs to the later in
/// the mesh's list, and `all` is the rest. An unknown region is an InputError at `place`.
std::vector<JointSide> sides_of(const std::vector<std::string>& names, const Mesh& mesh,
                                const std::string& place);

}  // namespace ifrk
