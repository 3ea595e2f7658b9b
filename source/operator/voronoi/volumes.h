#pragma once

#include "operator/diffusion/diffusivity.h"
#include "operator/voronoi/couplings.h"
#include "operator/voronoi/simplices.h"

namespace ifrk {

/// The Voronoi cells of a mesh's nodes. They end at its boundary, and where two entries of a
/// diffusivity by region meet.
void add_triangle_volumes(const Mesh& mesh, const Diffusivity& diffusivity, Couplings& couplings);
void add_tetrahedron_volumes(const Simplices& simplices, const Diffusivity& diffusivity,
                             Couplings& couplings);

}  // namespace ifrk
