#include <algorithm>
#include <cmath>

#include "ifrk/mesh/mesh.h"
#include "mesh/construction/mesh_size.h"
#include "mesh/distribution/piece.h"
#include "mesh/geometry/box_grid.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Kuhn's simplices, one for each order in which the axes lead from a cube's first corner to the
/// opposite one. None has an obtuse angle, so linear elements on them keep the maximum principle.
void add_simplices(const Cell& cube, std::vector<Cell>& cells) {
  const auto& v = cube.vertices;
  if (cube.type == CellType::line) {
    cells.push_back(cube);
  } else if (cube.type == CellType::quadrilateral) {
    cells.push_back({CellType::triangle, {v[0], v[1], v[2]}});
    cells.push_back({CellType::triangle, {v[0], v[2], v[3]}});
  } else {
    constexpr std::array<unsigned, 7> ring{1, 2, 3, 7, 4, 5, 1};
    for (unsigned k = 0; k < 6; ++k) {
      cells.push_back({CellType::tetrahedron, {v[0], v[ring[k]], v[ring[k + 1]], v[6]}});
    }
  }
}

Mesh mesh_of_simplices(const Box& box, const std::string& place) {
  const BoxGrid grid(box);
  const std::size_t per_cube = box.dimension == 3 ? 6 : box.dimension;
  require_room_for_cells(static_cast<double>(per_cube * grid.n_cells()), place);
  MeshData data;
  data.source = place;
  data.boundaries = grid.walls();
  data.vertices.reserve(grid.n_vertices());
  for (Index vertex = 0; vertex < grid.n_vertices(); ++vertex) {
    data.vertices.push_back(grid.vertex(vertex));
    const Index first = grid.first_vertex_of(grid.node_of(vertex));
    if (first != vertex) data.periodic_pairs.push_back({first, vertex});
  }
  data.cells.reserve(per_cube * grid.n_cells());
  for (Index cube = 0; cube < grid.n_cells(); ++cube) add_simplices(grid.cell(cube), data.cells);
  return Mesh(std::move(data));
}

class BoxModel : public MeshModel, public WorksOnPieces {
 public:
  explicit BoxModel(Parameters& parameters) : parameters_(parameters) {
    read_cells();
    read_corner("Lower corner", "One number an axis. Empty: the origin.", box_.lower);
    read_corner("Upper corner", "One number an axis. Empty: 1 on every axis.", box_.upper);
    read_periodic_axes();
    simplices_ =
        parameters.flag("Simplices", false, "Split the cells into triangles or tetrahedra.");
  }

  Mesh build() const override { return build_refined(0, parameters_.place("Cells")); }

  Mesh build_refined(unsigned times, const std::string& place) const override {
    double vertices = 1;
    for (const double cells : cells_) vertices *= cells * std::exp2(times) + 1;
    require_room_for_grid(vertices, place);
    Box box = box_;
    for (unsigned axis = 0; axis < box.dimension; ++axis) {
      box.cells[axis] = static_cast<Index>(cells_[axis]) << times;
      check_axis(box, axis);
    }
    return simplices_ ? mesh_of_simplices(box, place) : Mesh(box);
  }

 private:
  void read_cells() {
    cells_ = parameters_.numbers("Cells", "64, 64",
                                 "Cells along each axis. The length of the list is the dimension.");
    const auto is_count = [](double n) { return n >= 1 && n == std::floor(n); };
    if (cells_.empty() || cells_.size() > 3 ||
        !std::all_of(cells_.begin(), cells_.end(), is_count)) {
      parameters_.fail("Cells", "a box needs one to three whole numbers of cells, each at least 1.",
                       "Write, for example, Cells = 64, 64.");
    }
    box_.dimension = cells_.size();
  }

  void read_corner(const std::string& key, const std::string& help, Point& corner) const {
    const std::vector<double> values = parameters_.numbers(key, "", help);
    if (!values.empty() && values.size() != box_.dimension) {
      parameters_.fail(
          key,
          concat("the corner has ", values.size(), " coordinates, but Cells makes a box in ",
                 box_.dimension, "D."),
          "Give one number for each entry of Cells, with a point as the decimal mark.");
    }
    std::copy(values.begin(), values.end(), corner.begin());
  }

  void read_periodic_axes() {
    const std::string text = parameters_.text(
        "Periodic", "", "The periodic axes: some of x, y, z. Walls end the others.");
    const std::string axes = std::string("xyz").substr(0, box_.dimension);
    const std::string letters = canonical(unquoted(text));
    if (letters == "none") return;
    for (const char letter : letters) {
      if (letter == ',' || letter == ';' || letter == ' ') continue;
      const std::size_t axis = axes.find(letter);
      if (axis == std::string::npos) {
        parameters_.fail(
            "Periodic",
            concat('"', text, "\" is no list of the axes of a box in ", box_.dimension, "D."),
            concat("List some of ", std::string("x, y, z").substr(0, 3 * axes.size() - 2),
                   ", or leave it empty."));
      }
      box_.periodic[axis] = true;
    }
  }

  void check_axis(const Box& box, unsigned axis) const {
    const double reach = std::max(std::abs(box.lower[axis]), std::abs(box.upper[axis]));
    if (box.spacing(axis) > std::max(1e-14 * reach, 1e-50) && reach < 1e50) return;
    parameters_.fail(
        parameters_.is_set("Upper corner") ? "Upper corner" : "Lower corner",
        concat("along ", "xyz"[axis], " the box runs from ", exact(box.lower[axis]), " to ",
               exact(box.upper[axis]), ", which gives no cells of a usable size."),
        "Put the upper corner above the lower one on every axis, with lengths between "
        "1e-50 and 1e50.");
  }

  Parameters parameters_;
  std::vector<double> cells_;
  Box box_;
  bool simplices_ = false;
};

}  // namespace

IFRK_REGISTER(BoxModel, "box", "A uniform grid in 1, 2 or 3 dimensions, periodic or with walls");

}  // namespace ifrk
