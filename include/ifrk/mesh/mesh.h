#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "ifrk/plugin/registry.h"
#include "ifrk/plugin/types.h"

namespace ifrk {

enum class CellType : std::uint8_t {
  line,
  triangle,
  quadrilateral,
  tetrahedron,
  pyramid,
  wedge,
  hexahedron
};

unsigned dimension_of(CellType type);
unsigned corners_of(CellType type);

/// A first-order cell, with its corners in Gmsh's order.
struct Cell {
  CellType type;
  std::array<Index, 8> vertices;

  const Index* begin() const { return vertices.data(); }
  const Index* end() const { return vertices.data() + corners_of(type); }
};

/// A uniform grid. Nodes are numbered with x running fastest.
struct Box {
  unsigned dimension = 1;
  std::array<Index, 3> cells{1, 1, 1};
  Point lower{0, 0, 0};
  Point upper{1, 1, 1};
  std::array<bool, 3> periodic{};

  Index nodes(unsigned axis) const {
    return axis >= dimension ? 1 : cells[axis] + (periodic[axis] ? 0 : 1);
  }
  double spacing(unsigned axis) const { return (upper[axis] - lower[axis]) / cells[axis]; }
};

/// Vertices (a boundary) or cells (a region) that a mesh knows by a name, a number, or both.
struct Group {
  std::string name;
  std::optional<long> number;
  std::vector<Index> members;
  /// The lines and faces that make up a boundary, if they are known. Only refinement needs them.
  std::optional<std::vector<Cell>> facets{};
};

/// What a mesh plug-in or a file reader has found, before any checking.
struct MeshData {
  /// For messages: the file's name, say.
  std::string source;
  std::vector<Point> vertices;
  std::vector<Cell> cells;
  std::vector<Group> boundaries;
  std::vector<Group> regions;
  /// Pairs of vertices that are one node.
  std::vector<std::array<Index, 2>> periodic_pairs;
  /// Lines for the user, such as "second-order elements: using their corners".
  std::vector<std::string> notes;
  /// Where a cell is written, such as "plate.msh:4711". Optional, and only called for a message.
  std::function<std::string(Index cell)> place_of_cell;
  /// For a part of a larger mesh: the regions, whose members must rise, stay even if empty.
  bool keeps_empty_regions = false;
};

struct MeshPiece;

/// Cells on vertices. A node carries one unknown: it is a vertex, or several periodic images of
/// one. A box stores nothing and computes each answer.
class Mesh {
 public:
  /// Drops unused vertices, orients the cells, and throws an InputError at a cell of zero size.
  explicit Mesh(MeshData data);
  explicit Mesh(const Box& box);
  Mesh(const Box& box, std::vector<Group> regions);
  /// Nodes without cells, of dimension 0: the rows of a matrix. Node i lies at x = i.
  static Mesh without_cells(Index nodes);

  unsigned dimension() const;
  /// The leading axes along which the mesh extends: 2 for a flat mesh at any constant z.
  unsigned space_dimension() const;
  const std::optional<Box>& box() const;

  Index n_vertices() const;
  Index n_cells() const;
  Index n_nodes() const;
  Point vertex(Index vertex) const;
  Cell cell(Index cell) const;
  /// Nodes are numbered in the order of their first vertices, and lie at those.
  Index node_of(Index vertex) const;
  Point position(Index node) const;

  const std::vector<Group>& boundaries() const;
  const std::vector<Group>& regions() const;
  const std::vector<std::string>& notes() const;

  /// For ifrk's own use: a part of a mesh that has been checked. Other plug-ins get whole meshes,
  /// whose piece() is null.
  Mesh(MeshData data, MeshPiece piece);
  const MeshPiece* piece() const;

 private:
  struct Storage;
  explicit Mesh(std::shared_ptr<const Storage> storage);
  std::shared_ptr<const Storage> storage_;
};

/// The plug-in kind behind Mesh/Model.
class MeshModel : public Plugin {
 public:
  static constexpr const char* kind = "mesh";
  static constexpr const char* section = "Mesh";

  virtual Mesh build() const = 0;
  /// The mesh with every edge halved `times` times, as asked for at `place`. A model that knows
  /// its geometry better than its cells do overrides this.
  virtual Mesh build_refined(unsigned times, const std::string& place) const;
};

}  // namespace ifrk
