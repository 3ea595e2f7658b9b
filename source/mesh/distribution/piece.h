#pragma once

#include <algorithm>
#include <vector>

#include "ifrk/algebra/communicator.h"
#include "ifrk/mesh/mesh.h"
#include "mesh/geometry/points.h"

namespace ifrk {

/// How a rank's Mesh lies in a whole one that is spread over the ranks.
///
/// A piece holds the nodes that its rank owns, and some layers of cells round them. Its nodes and
/// cells are numbered from zero, in the order that they have in the whole, and its vertices in the
/// order of their nodes. It has all groups of the whole, though some may be empty.
struct MeshPiece {
  /// What is the same on all ranks.
  struct Whole {
    unsigned space_dimension = 0;
    Index n_nodes = 0;
    Index n_vertices = 0;
    Index n_cells = 0;
    Extent extent;
  };

  Communicator ranks;
  Whole whole;
  /// The numbers in the whole.
  std::vector<Index> nodes;
  std::vector<Index> vertices;
  std::vector<Index> cells;
  /// The rank of each node.
  std::vector<int> owners;
  /// For each node, whether some of its cells may be missing. Neither an owned node nor one that
  /// shares a cell with it is on the rim.
  std::vector<std::uint8_t> on_rim;
};

/// A plug-in derives from this too if it does not need the whole mesh on every rank.
struct WorksOnPieces {};
/// A mesh model derives from this instead if it leaves refinement to MeshModel.
struct IsRefinedInPieces : WorksOnPieces {};

template <class Kind>
bool works_on_pieces(const Kind& plugin) {
  return dynamic_cast<const WorksOnPieces*>(&plugin) != nullptr;
}

/// The functions below take a piece or a whole mesh alike, and do not communicate.

MeshPiece::Whole whole_of(const Mesh& mesh);
/// The ranks over which the mesh is spread: for a whole one, this process alone.
Communicator holders_of(const Mesh& mesh);

inline Index whole_node_count(const Mesh& mesh) {
  return mesh.piece() != nullptr ? mesh.piece()->whole.n_nodes : mesh.n_nodes();
}
/// A node's number in the whole.
inline Index whole_node(const Mesh& mesh, Index node) {
  return mesh.piece() != nullptr ? mesh.piece()->nodes[node] : node;
}
inline Index whole_vertex(const Mesh& mesh, Index vertex) {
  return mesh.piece() != nullptr ? mesh.piece()->vertices[vertex] : vertex;
}
/// The inverse of whole_node, for a node that this rank has.
Index local_node(const Mesh& mesh, Index number_in_whole);

inline bool owns_node(const Mesh& mesh, Index node) {
  return mesh.piece() == nullptr || mesh.piece()->owners[node] == mesh.piece()->ranks.rank();
}
/// Of the ranks that hold a cell, that of its first vertex answers for it.
inline bool owns_cell(const Mesh& mesh, const Cell& cell) {
  return owns_node(mesh, mesh.node_of(cell.vertices[0]));
}

inline bool on_rim(const Mesh& mesh, Index node) {
  return mesh.piece() != nullptr && mesh.piece()->on_rim[node] != 0;
}
/// Whether a face with these vertices may lack its neighbour only because the piece ends there.
template <class Vertices>
bool may_be_cut(const Mesh& mesh, const Vertices& vertices) {
  return std::all_of(vertices.begin(), vertices.end(),
                     [&](Index vertex) { return on_rim(mesh, mesh.node_of(vertex)); });
}

}  // namespace ifrk
