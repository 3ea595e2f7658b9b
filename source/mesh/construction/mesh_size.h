#pragma once

#include <string>

/// Call these before allocating. They throw an InputError at `place` if a run on such a mesh
/// would need more memory than there is, or more numbers than an Index has.
namespace ifrk {

/// A cell that is stored in a costlier way than a Cell has a `weight` above 1.
void require_room_for_cells(double cells, const std::string& place, double weight = 1);
/// A box of cubes stores no cells, so only its vertices count.
void require_room_for_grid(double vertices, const std::string& place);

}  // namespace ifrk
