#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ifrk/mesh/mesh.h"
#include "mesh/formats/array_choice.h"
#include "text/numbers.h"

/// What the legacy and the XML formats of VTK have in common.
namespace ifrk::vtk {

/// The type with this name in either format: "unsigned_char", "UInt8", "vtktypeuint8".
std::optional<NumberType> number_type(std::string_view name);
/// The types of the vertices, lines, polygons and strips of polygonal data.
inline constexpr std::array<int, 4> polygonal_codes{2, 4, 7, 6};

/// Bits are stored eight to a byte, the highest first.
std::vector<double> unpack_bits(const std::vector<double>& bytes, std::size_t count);

/// The arrays of one piece, as they are in the file.
struct Piece {
  /// The place of its cells, for messages.
  std::string place;
  /// x, y, z of each point.
  std::vector<double> points;
  std::vector<double> connectivity;
  /// Where each cell's points end in the connectivity.
  std::vector<double> ends;
  std::vector<double> types;
  /// A region or boundary number for each cell, or nothing.
  std::vector<double> labels;
  /// Whether Gmsh wrote them, which marks a reversed curve or surface by a sign.
  bool has_signed_labels = false;
  /// The array vtkGhostType of the cells and of the points, or nothing.
  std::vector<double> cell_marks;
  std::vector<double> point_marks;
  /// The array vtkValidPointMask, or nothing.
  std::vector<double> validity;

  /// If its cells are those of a grid, its points along each axis. The arrays of cells are then
  /// empty.
  std::optional<std::array<std::size_t, 3>> grid;
  /// In place of `points`: the coordinates along each axis, or an origin and a step along each.
  std::array<std::vector<double>, 3> axes;
  std::optional<std::array<Point, 4>> lattice;

  std::size_t n_points() const {
    return grid ? (*grid)[0] * (*grid)[1] * (*grid)[2] : points.size() / 3;
  }
  std::size_t n_cells() const;

  /// Takes an array if the mesh or `arrays` needs it, and only then calls `read`. `before` is the
  /// number of such items in earlier pieces.
  void offer(const std::string& name, bool on_cells, std::size_t components,
             const std::function<std::vector<double>()>& read, ArrayChoice* arrays,
             std::size_t before = 0);

  /// Those of another piece on the same points.
  void append_cells(const Piece& other);

  std::size_t rank_of_labels = 0;
};

/// The size of a grid, once the limits allow it.
std::array<std::size_t, 3> checked_grid(Span<const double> points, const std::string& place);

/// For `arrays`, a lattice along the axes becomes a box.
Mesh build_mesh(std::vector<Piece> pieces, const std::string& path, ArrayChoice* arrays);

}  // namespace ifrk::vtk
