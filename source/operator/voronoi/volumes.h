#pragma once

#include "operator/diffusion/couplings.h"
#include "operator/diffusion/transport.h"
#include "operator/voronoi/simplices.h"

namespace ifrk {

/// The Voronoi cells of a mesh's nodes, behind the stretch of a tensor. They end at its boundary,
/// and where the diffusivity jumps.
void add_triangle_volumes(const Simplices& simplices, const Medium& medium,
                          const std::vector<Index>& fixed, Couplings& couplings);
void add_tetrahedron_volumes(const Simplices& simplices, const Medium& medium,
                             const std::vector<Index>& fixed, Couplings& couplings);

}  // namespace ifrk
