#include "mesh/distribution/piece.h"

#include "mesh/geometry/mesh_lengths.h"

namespace ifrk {

MeshPiece::Whole whole_of(const Mesh& mesh) {
  if (mesh.piece() != nullptr) return mesh.piece()->whole;
  return {mesh.space_dimension(), mesh.n_nodes(), mesh.n_vertices(), mesh.n_cells(),
          extent_of(mesh)};
}

Communicator holders_of(const Mesh& mesh) {
  return mesh.piece() != nullptr ? mesh.piece()->ranks : Communicator();
}

Index local_node(const Mesh& mesh, Index number_in_whole) {
  if (mesh.piece() == nullptr) return number_in_whole;
  const std::vector<Index>& nodes = mesh.piece()->nodes;
  return std::lower_bound(nodes.begin(), nodes.end(), number_in_whole) - nodes.begin();
}

}  // namespace ifrk
