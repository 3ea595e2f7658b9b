#include "mesh/formats/vtk_structured.h"

#include "mesh/construction/mesh_size.h"
#include "mesh/geometry/points.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk::vtk {

namespace {

using Triple = std::array<std::size_t, 3>;

Triple split_number(std::size_t number, const Triple& sizes) {
  return {number % sizes[0], number / sizes[0] % sizes[1], number / sizes[0] / sizes[1]};
}

Triple cells_of(const Triple& points) {
  Triple cells{};
  std::transform(points.begin(), points.end(), cells.begin(),
                 [](std::size_t count) { return std::max<std::size_t>(count, 2) - 1; });
  return cells;
}

void write_out_points(Piece& piece, const Triple& grid) {
  const bool has_axes =
      Triple{piece.axes[0].size(), piece.axes[1].size(), piece.axes[2].size()} == grid;
  if (piece.points.size() == 3 * piece.n_points()) return;
  if (!piece.points.empty() || !(has_axes || piece.lattice))
    throw InputError(piece.place, "the grid does not have the points that its size claims.",
                     "The file is damaged. Export it again.");
  for (std::size_t number = 0; number < piece.n_points(); ++number) {
    const Triple at = split_number(number, grid);
    Point point = piece.lattice
                      ? (*piece.lattice)[0]
                      : Point{piece.axes[0][at[0]], piece.axes[1][at[1]], piece.axes[2][at[2]]};
    for (unsigned axis = 0; piece.lattice && axis < 3; ++axis)
      point = point + static_cast<double>(at[axis]) * (*piece.lattice)[axis + 1];
    piece.points.insert(piece.points.end(), point.begin(), point.end());
  }
}

}  // namespace

std::size_t Piece::n_cells() const {
  const Triple cells = grid ? cells_of(*grid) : Triple{types.size(), 1, 1};
  return cells[0] * cells[1] * cells[2];
}

Triple checked_grid(Span<const double> points, const std::string& place) {
  const auto is_count = [](double value) { return value >= 1 && value == std::floor(value); };
  if (!std::all_of(points.begin(), points.end(), is_count) ||
      points[0] * points[1] * points[2] > limits::nodes) {
    throw InputError(
        place, concat("the grid has ", points[0], " by ", points[1], " by ", points[2], " points."),
        concat("It needs at least one along each axis, and at most ", limits::nodes, " in all."));
  }
  return {static_cast<std::size_t>(points[0]), static_cast<std::size_t>(points[1]),
          static_cast<std::size_t>(points[2])};
}

std::optional<Box> as_box(const Piece& piece) {
  if (!piece.grid || !piece.lattice || !piece.cell_marks.empty() || !piece.point_marks.empty())
    return std::nullopt;
  const Triple& grid = *piece.grid;
  Box box{grid[2] > 1 ? 3U : grid[1] > 1 ? 2U : 1U};
  for (unsigned axis = 0; axis < box.dimension; ++axis) {
    const Point& step = (*piece.lattice)[axis + 1];
    if (grid[axis] == 1 || !(step[axis] > 0) || step[(axis + 1) % 3] != 0 ||
        step[(axis + 2) % 3] != 0)
      return std::nullopt;
    box.cells[axis] = grid[axis] - 1;
    box.lower[axis] = (*piece.lattice)[0][axis];
    box.upper[axis] = box.lower[axis] + box.cells[axis] * step[axis];
  }
  return box;
}

void write_out_grid(Piece& piece) {
  if (!piece.grid) return;
  const Triple grid = *piece.grid;
  require_room_for_cells(piece.n_points(), piece.place);
  write_out_points(piece, grid);
  // The corners of a line, a pixel and a voxel all count in binary.
  std::vector<std::size_t> offsets{0};
  for (std::size_t axis = 0, stride = 1; axis < 3; stride *= grid[axis++]) {
    for (std::size_t k = 0, count = offsets.size(); grid[axis] > 1 && k < count; ++k)
      offsets.push_back(offsets[k] + stride);
  }
  Piece cells;
  for (std::size_t number = 0; number < piece.n_cells(); ++number) {
    const Triple at = split_number(number, cells_of(grid));
    for (const std::size_t offset : offsets)
      cells.connectivity.push_back(
          static_cast<double>(at[0] + grid[0] * (at[1] + grid[1] * at[2]) + offset));
    cells.ends.push_back(static_cast<double>(cells.connectivity.size()));
  }
  cells.types.assign(piece.n_cells(), offsets.size() == 8   ? 11
                                      : offsets.size() == 4 ? 8
                                      : offsets.size() == 2 ? 3
                                                            : 1);
  piece.append_cells(cells);
}

}  // namespace ifrk::vtk
