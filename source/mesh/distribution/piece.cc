#include "mesh/distribution/piece.h"

namespace ifrk {

MeshPiece::Whole whole_of(const Mesh& mesh) {
  if (mesh.piece() != nullptr) return mesh.piece()->whole;
  MeshPiece::Whole whole{mesh.space_dimension(), mesh.n_nodes(), mesh.n_cells(), {}};
  // A box has its corners first and last.
  const Index stride = mesh.box() ? mesh.n_vertices() - 1 : 1;
  for (std::size_t vertex = 0; vertex < mesh.n_vertices(); vertex += stride) {
    whole.extent.add(mesh.vertex(vertex));
  }
  return whole;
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
