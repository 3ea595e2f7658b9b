#pragma once

#include "operator/materials/diffusivity.h"

namespace ifrk {

/// Some cells of a mesh, in the form that deal.II accepts whatever the mesh is like. Each is
/// stretched so that diffusion in it is isotropic.
///
/// Plane triangles and tetrahedra without a stretch keep their vertices. Any other cell gets
/// vertices of its own, and is laid flat if it lies in a space of more dimensions. The integrals
/// over a cell stay the same, and deal.II need not orient the edges of quadrilaterals, a one-sided
/// surface or a junction, which cannot always be done.
struct Patch {
  Patch(const Mesh& mesh, Span<const Index> numbers, const Stretches& stretches);

  std::vector<Point> vertices;
  std::vector<Cell> cells;
};

/// The cells that are `wanted`, with neighbours close together. Mesh generators number them at
/// random, and in their order a large mesh's assembly waits for memory at every node.
std::vector<Index> cells_by_position(const Mesh& mesh,
                                     const std::function<bool(const Cell&)>& wanted);

}  // namespace ifrk
