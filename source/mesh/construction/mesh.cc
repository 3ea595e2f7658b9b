#include "ifrk/mesh/mesh.h"

#include <algorithm>
#include <numeric>

#include "mesh/construction/mesh_checks.h"
#include "mesh/distribution/piece.h"
#include "mesh/geometry/box_grid.h"

namespace ifrk {

struct Mesh::Storage {
  unsigned dimension = 0;
  unsigned space_dimension = 1;
  Index n_nodes = 0;
  std::optional<Box> box;
  std::optional<BoxGrid> grid;
  MeshData data;
  std::optional<MeshPiece> piece;
  /// Both are empty if every vertex is a node of its own.
  std::vector<Index> node_of_vertex;
  std::vector<Index> vertex_of_node;

  void identify_periodic_vertices();
};

/// Union-find, with the lowest vertex of a set as its root.
void Mesh::Storage::identify_periodic_vertices() {
  std::vector<Index> parent(data.vertices.size());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](Index vertex) {
    while (parent[vertex] != vertex) vertex = parent[vertex] = parent[parent[vertex]];
    return vertex;
  };
  for (const auto& pair : data.periodic_pairs) {
    const Index a = root(pair[0]);
    const Index b = root(pair[1]);
    parent[std::max(a, b)] = std::min(a, b);
  }
  node_of_vertex.resize(parent.size());
  for (Index vertex = 0; vertex < parent.size(); ++vertex) {
    const Index first = root(vertex);
    node_of_vertex[vertex] = first == vertex ? vertex_of_node.size() : node_of_vertex[first];
    if (first == vertex) vertex_of_node.push_back(vertex);
  }
  n_nodes = vertex_of_node.size();
}

Mesh::Mesh(std::shared_ptr<const Storage> storage) : storage_(std::move(storage)) {}

Mesh::Mesh(MeshData data) {
  auto storage = std::make_shared<Storage>();
  check_numbering(data);
  drop_unused_vertices(data);
  storage->dimension = dimension_of(data.cells[0].type);
  storage->space_dimension = find_space_dimension(data);
  repair_cells(data, storage->space_dimension);
  data.place_of_cell = nullptr;
  data.cells.shrink_to_fit();
  storage->n_nodes = data.vertices.size();
  storage->data = std::move(data);
  if (!storage->data.periodic_pairs.empty()) storage->identify_periodic_vertices();
  storage_ = std::move(storage);
}

Mesh::Mesh(MeshData data, MeshPiece piece) {
  auto storage = std::make_shared<Storage>();
  storage->dimension = dimension_of(data.cells.at(0).type);
  storage->space_dimension = piece.whole.space_dimension;
  storage->n_nodes = data.vertices.size();
  storage->data = std::move(data);
  storage->piece = std::move(piece);
  if (!storage->data.periodic_pairs.empty()) storage->identify_periodic_vertices();
  storage_ = std::move(storage);
}

Mesh::Mesh(const Box& box) : Mesh(box, {}) {}

Mesh::Mesh(const Box& box, std::vector<Group> regions) {
  auto storage = std::make_shared<Storage>();
  const BoxGrid grid(box);
  storage->dimension = storage->space_dimension = box.dimension;
  storage->n_nodes = grid.n_nodes();
  storage->box = box;
  storage->grid = grid;
  storage->data.boundaries = grid.walls();
  storage->data.regions = std::move(regions);
  storage_ = std::move(storage);
}

Mesh Mesh::without_cells(Index nodes) {
  auto storage = std::make_shared<Storage>();
  storage->n_nodes = nodes;
  return Mesh(std::move(storage));
}

unsigned Mesh::dimension() const { return storage_->dimension; }
unsigned Mesh::space_dimension() const { return storage_->space_dimension; }
const std::optional<Box>& Mesh::box() const { return storage_->box; }
const MeshPiece* Mesh::piece() const { return storage_->piece ? &*storage_->piece : nullptr; }

Index Mesh::n_vertices() const {
  if (const auto& grid = storage_->grid) return grid->n_vertices();
  return dimension() == 0 ? n_nodes() : storage_->data.vertices.size();
}

Index Mesh::n_cells() const {
  const auto& grid = storage_->grid;
  return grid ? grid->n_cells() : storage_->data.cells.size();
}

Index Mesh::n_nodes() const { return storage_->n_nodes; }

Point Mesh::vertex(Index vertex) const {
  if (const auto& grid = storage_->grid) return grid->vertex(vertex);
  return dimension() == 0 ? Point{static_cast<double>(vertex), 0, 0}
                          : storage_->data.vertices[vertex];
}

Cell Mesh::cell(Index cell) const {
  const auto& grid = storage_->grid;
  return grid ? grid->cell(cell) : storage_->data.cells[cell];
}

Index Mesh::node_of(Index vertex) const {
  if (const auto& grid = storage_->grid) return grid->node_of(vertex);
  return storage_->node_of_vertex.empty() ? vertex : storage_->node_of_vertex[vertex];
}

Point Mesh::position(Index node) const {
  if (const auto& grid = storage_->grid) return grid->position(node);
  return vertex(storage_->vertex_of_node.empty() ? node : storage_->vertex_of_node[node]);
}

const std::vector<Group>& Mesh::boundaries() const { return storage_->data.boundaries; }
const std::vector<Group>& Mesh::regions() const { return storage_->data.regions; }
const std::vector<std::string>& Mesh::notes() const { return storage_->data.notes; }

}  // namespace ifrk
