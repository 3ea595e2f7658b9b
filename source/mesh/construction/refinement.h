#pragma once

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// A mesh with every edge halved, before it is checked. The old vertices keep their numbers.
struct Refined {
  MeshData data;
  /// For each coarse cell, and then once more: its first child, and the first vertex that it adds.
  std::vector<Index> first_children;
  std::vector<Index> first_vertices;
};

Refined refine(const Mesh& coarse, const std::string& place);

Mesh refined(Mesh mesh, unsigned times, const std::string& place);

}  // namespace ifrk
