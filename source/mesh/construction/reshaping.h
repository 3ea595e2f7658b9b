#pragma once

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// All that a mesh could be built from again, without or with its cells.
MeshData without_cells(const Mesh& mesh, std::string source);
MeshData data_of(const Mesh& mesh, std::string source);

Mesh scaled(const Mesh& mesh, double factor);

/// With other regions. A box stays a box, and a piece a piece.
Mesh with_regions(const Mesh& mesh, std::vector<Group> regions, const std::string& source);

/// Vertices that lie at one point, up to a thousandth of their shortest edges, become one.
Mesh joined(const Mesh& mesh, const std::string& source);

/// What to tell the user of a mesh in several pieces. Both are empty for one piece.
struct Pieces {
  std::string note;
  /// If two of them touch.
  std::string warning;
};

Pieces examine_pieces(const Mesh& mesh);

}  // namespace ifrk
