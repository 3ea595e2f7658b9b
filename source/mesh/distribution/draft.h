#pragma once

#include "mesh/distribution/piece.h"

namespace ifrk {

/// A piece in the form in which it travels.
struct Draft {
  MeshData data;
  MeshPiece piece;

  Mesh finish() && { return {std::move(data), std::move(piece)}; }
};

/// The cells within some layers of the nodes that the ranks from `first` to before `end` own.
/// `numbering` tells how `mesh` lies in the whole.
Draft restricted(const Mesh& mesh, const MeshPiece& numbering, int first, int end, unsigned layers);

void send_draft(const Draft& draft, int receiver);
Draft receive_draft(const Communicator& ranks, int sender);

}  // namespace ifrk
