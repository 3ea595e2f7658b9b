#include <deal.II/lac/sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

#include <algorithm>
#include <numeric>

#include "mesh/distribution/dealing.h"
#include "mesh/geometry/cell_geometry.h"

namespace ifrk {
namespace {

/// With fewer nodes for each rank, a partitioner has nothing to gain, and METIS complains.
constexpr std::size_t least_nodes_to_partition = 8;

/// Consecutive ranges, as equal as they can be in whole pieces of `piece` nodes.
std::vector<int> ranges(std::size_t nodes, std::size_t piece, int ranks) {
  std::vector<int> owners(nodes);
  for (std::size_t node = 0; node < nodes; ++node) {
    owners[node] = static_cast<int>(node / piece * ranks / (nodes / piece));
  }
  return owners;
}

/// Planes, or else lines, as long as they leave the ranks within an eighth of each other.
std::size_t slab_size(const Box& box, std::size_t nodes, std::size_t ranks) {
  std::size_t slab = nodes;
  for (unsigned axis = box.dimension; axis-- > 0;) {
    slab /= box.nodes(axis);
    const std::size_t slabs = nodes / slab;
    if (slabs % ranks == 0 || slabs >= 8 * ranks) break;
  }
  return slab;
}

/// Calls visit(a, b) for the nodes at the ends of each cell's edges, in both directions.
template <class Visit>
void for_each_edge(const Mesh& mesh, const Visit& visit) {
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    for (const auto& [first, second] : edges_of(cell.type)) {
      const Index a = mesh.node_of(cell.vertices[first]);
      const Index b = mesh.node_of(cell.vertices[second]);
      visit(a, b);
      visit(b, a);
    }
  }
}

std::vector<int> graph_partition(const Mesh& mesh, int ranks) {
  std::vector<std::vector<unsigned>> neighbours(mesh.n_nodes());
  for_each_edge(mesh, [&](Index a, Index b) {
    if (a != b && std::find(neighbours[a].begin(), neighbours[a].end(), b) == neighbours[a].end())
      neighbours[a].push_back(b);
  });
  dealii::SparsityPattern graph;
  graph.copy_from(mesh.n_nodes(), mesh.n_nodes(), neighbours.begin(), neighbours.end());
  std::vector<unsigned> parts(mesh.n_nodes());
#ifdef DEAL_II_WITH_METIS
  constexpr auto partitioner = dealii::SparsityTools::Partitioner::metis;
#else
  constexpr auto partitioner = dealii::SparsityTools::Partitioner::zoltan;
#endif
  dealii::SparsityTools::partition(graph, ranks, parts, partitioner);
  return {parts.begin(), parts.end()};
}

}  // namespace

std::vector<int> partition(const Mesh& mesh, int ranks) {
  const std::size_t nodes = mesh.n_nodes();
  if (const auto& box = mesh.box()) return ranges(nodes, slab_size(*box, nodes, ranks), ranks);
  if (mesh.n_cells() == 0 || nodes < least_nodes_to_partition * ranks)
    return ranges(nodes, 1, ranks);
  return graph_partition(mesh, ranks);
}

}  // namespace ifrk
