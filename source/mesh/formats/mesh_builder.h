#pragma once

#include <array>
#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "ifrk/mesh/mesh.h"
#include "mesh/formats/array_choice.h"

namespace ifrk {

/// A cell of any dimension that a MeshBuilder holds. With dimension 0 the index is a vertex's.
struct Element {
  unsigned dimension;
  Index index;
};

/// Elements that a file groups under a name, a number or both.
struct ElementSet {
  std::string name;
  std::optional<long> number;
  /// By dimension.
  std::array<std::vector<Index>, 4> members{};
  /// Whether the vertices stand for the faces between them, as in a node set, or for points alone.
  bool vertices_span_faces = false;

  void add(const Element& element) { members[element.dimension].push_back(element.index); }
};

/// Collects what a mesh file holds. The elements of the highest dimension become the cells and
/// their sets the regions; the sets of all lower ones become the boundaries.
class MeshBuilder {
 public:
  /// `place` turns the origin of an element, such as its offset in the file, into words. It is
  /// called until finish() returns.
  MeshBuilder(std::string name, std::function<std::string(std::size_t origin)> place);

  /// Makes room for so many more, or throws an InputError if there is none.
  void expect_vertices(std::size_t more);
  void expect_cells(unsigned dimension, std::size_t more);

  Index add_vertex(const Point& point);
  const std::vector<Point>& vertices() const { return data_.vertices; }
  std::size_t n_vertices() const { return data_.vertices.size(); }
  /// The nodes begin with the corners. Any further ones are those of a higher order.
  Element add_cell(CellType type, Span<const Index> nodes, std::size_t origin);
  /// A triangle, a quadrilateral, or the triangles of a larger polygon.
  std::vector<Element> add_polygon(Span<const Index> corners, std::size_t origin);
  const Cell& cell(const Element& element) const {
    return cells_[element.dimension][element.index];
  }
  /// The reference stays valid.
  ElementSet& add_set(std::string name, std::optional<long> number);
  void add_periodic_pair(Index a, Index b) { data_.periodic_pairs.push_back({a, b}); }
  /// A line for the user, given once however often it is added.
  void note(const std::string& text);

  /// Makes one vertex of all that lie at exactly the same point.
  void weld();
  /// Puts for each of the `copies` another vertex at the same point, if there is one that is none.
  void weld_copies(const std::vector<bool>& copies);
  /// Welds if no two cells share a vertex, as programs for plotting write them. In any other mesh,
  /// vertices at the same point are the two banks of a slit.
  void weld_if_loose();

  /// `number_of` gives the file's own count of the cell with an origin, for `arrays`.
  Mesh finish(ArrayChoice* arrays = nullptr,
              const std::function<std::size_t(std::size_t)>& number_of = {}) &&;

 private:
  unsigned dimension() const;
  std::vector<Index> first_at_each_point() const;
  void replace_vertices(const std::vector<Index>& substitutes);
  void merge_repeated_cells();
  void give_cells_their_own_vertices();
  /// The numbers in the file of the points, cells or corners that the mesh keeps.
  std::vector<std::size_t> kept_items(
      ArrayChoice::Site site, const std::function<std::size_t(std::size_t)>& number_of) const;
  void add_groups(ElementSet& set);

  MeshData data_;
  std::function<std::string(std::size_t)> place_;
  std::array<std::vector<Cell>, 4> cells_;
  std::array<std::vector<std::size_t>, 4> origins_;
  std::deque<ElementSet> sets_;
  bool higher_order_ = false;
};

}  // namespace ifrk
