#pragma once

#include <optional>
#include <string>

#include "simulation/input.h"

namespace ifrk {

/// Says where a formula jumps within a cell of the mesh, if one does. The mesh moves such a jump to
/// a face, and several refinements in a row may move it to the same one. Nothing has read the input
/// yet.
std::optional<std::string> find_stairs(const Input& input);

}  // namespace ifrk
