#pragma once

#include "ifrk/mesh/mesh.h"

/// The steps from MeshData to a Mesh, in their order. Each throws an InputError at what it cannot
/// put right.
namespace ifrk {

/// There are cells, all of one dimension, and every number refers to something.
void check_numbering(const MeshData& data);
/// Also sorts each group, and drops those that are left empty.
void drop_unused_vertices(MeshData& data);
/// Also takes the noise out of a coordinate that is the same everywhere but for that.
unsigned find_space_dimension(MeshData& data);
/// Gives collapsed cells their true type, refuses flat and twisted ones, and turns inverted ones.
void repair_cells(MeshData& data, unsigned space_dimension);

}  // namespace ifrk
