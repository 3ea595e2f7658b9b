#pragma once

#include "ifrk/mesh/mesh.h"
#include "mesh/generators/generator_arguments.h"
#include "text/placed.h"

namespace ifrk {

/// deal.II refines too, so that new vertices lie on the curved geometry.
Mesh generate_mesh(const Placed<GeneratorCall>& call, const Placed<unsigned>& refinements);

}  // namespace ifrk
