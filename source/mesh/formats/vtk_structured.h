#pragma once

#include "mesh/formats/vtk_grid.h"

namespace ifrk::vtk {

/// Nothing unless the piece is a lattice along the leading axes, with nothing hidden.
std::optional<Box> as_box(const Piece& piece);

/// Gives a grid its lists of points and cells. Other pieces stay as they are.
void write_out_grid(Piece& piece);

}  // namespace ifrk::vtk
