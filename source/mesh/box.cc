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

/// A stretch of an axis with equal cells.
struct Piece {
  double end;
  double cells;
};
using Axis = std::vector<Piece>;

bool is_count(double n) { return n >= 1 && n == std::floor(n); }

/// Where the vertices lie along an axis.
std::vector<double> ticks_of(double start, const Axis& pieces) {
  std::vector<double> ticks{start};
  for (const auto& [end, cells] : pieces) {
    const double from = ticks.back();
    for (Index k = 1; k < cells; ++k) ticks.push_back(from + (end - from) * k / cells);
    ticks.push_back(end);
  }
  return ticks;
}

/// The box with its cells written out, which lets them differ in size or be cut up.
Mesh stored_mesh(const Box& box, const std::vector<Axis>& axes, bool simplices,
                 const std::string& place) {
  const BoxGrid grid(box);
  const std::size_t per_cube = !simplices ? 1 : box.dimension == 3 ? 6 : box.dimension;
  require_room_for_cells(static_cast<double>(per_cube * grid.n_cells()), place);
  MeshData data;
  data.source = place;
  data.boundaries = grid.walls();
  data.vertices.resize(grid.n_vertices());
  std::size_t stride = 1;
  for (unsigned axis = 0; axis < box.dimension; ++axis) {
    const std::vector<double> ticks = ticks_of(box.lower[axis], axes[axis]);
    for (Index vertex = 0; vertex < grid.n_vertices(); ++vertex)
      data.vertices[vertex][axis] = ticks[vertex / stride % ticks.size()];
    stride *= ticks.size();
  }
  for (Index vertex = 0; vertex < grid.n_vertices(); ++vertex) {
    const Index first = grid.first_vertex_of(grid.node_of(vertex));
    if (first != vertex) data.periodic_pairs.push_back({first, vertex});
  }
  data.cells.reserve(per_cube * grid.n_cells());
  for (Index cube = 0; cube < grid.n_cells(); ++cube) {
    if (simplices) {
      add_simplices(grid.cell(cube), data.cells);
    } else {
      data.cells.push_back(grid.cell(cube));
    }
  }
  return Mesh(std::move(data));
}

class BoxModel : public MeshModel, public WorksOnPieces {
 public:
  explicit BoxModel(Parameters& parameters) : parameters_(parameters) {
    read_pieces();
    if (!has_pieces_) read_cells();
    box_.dimension = axes_.size();
    read_corner("Lower corner", "One number an axis. Empty: the origin.", box_.lower);
    if (!has_pieces_) {
      read_corner("Upper corner", "One number an axis. Empty: 1 on every axis.", box_.upper);
      for (unsigned axis = 0; axis < box_.dimension; ++axis) axes_[axis][0].end = box_.upper[axis];
    }
    read_periodic_axes();
    simplices_ =
        parameters.flag("Simplices", false, "Split the cells into triangles or tetrahedra.");
  }

  Mesh build() const override { return build_refined(0, parameters_.place(size_key())); }

  Mesh build_refined(unsigned times, const std::string& place) const override {
    std::vector<Axis> axes = axes_;
    std::array<double, 3> cells{};
    for (unsigned axis = 0; axis < box_.dimension; ++axis) {
      for (Piece& piece : axes[axis]) {
        piece.cells *= std::exp2(times);
        cells[axis] += piece.cells;
      }
    }
    require_room_for_grid((cells[0] + 1) * (cells[1] + 1) * (cells[2] + 1), place);
    Box box = box_;
    bool is_graded = false;
    for (unsigned axis = 0; axis < box.dimension; ++axis) {
      check_axis(axes[axis], axis);
      box.cells[axis] = static_cast<Index>(cells[axis]);
      box.upper[axis] = axes[axis].back().end;
      is_graded |= axes[axis].size() > 1;
    }
    return simplices_ || is_graded ? stored_mesh(box, axes, simplices_, place) : Mesh(box);
  }

 private:
  const char* size_key() const { return has_pieces_ ? "Pieces" : "Cells"; }

  void read_pieces() {
    constexpr const char* key = "Pieces";
    constexpr const char* example =
        "Write end: cells for each piece, with commas between pieces and semicolons between axes, "
        "such as 0.1: 20, 1: 10; 1: 10.";
    const std::string text = parameters_.text(
        key, "",
        "A graded box, in place of Cells and Upper corner. Each piece has its end and its cells, "
        "and `;` parts the axes: `3e-8: 200, 5e-4: 100; 1: 10`.");
    std::vector<std::string> lists = split(unquoted(text), ';');
    if (!lists.empty() && lists.back().empty()) lists.pop_back();
    if (lists.size() > 3) parameters_.fail(key, "a box has at most three axes.", example);
    for (const std::string& list : lists) {
      if (list.empty()) parameters_.fail(key, "an axis has no piece.", example);
      Axis& pieces = axes_.emplace_back();
      for (const std::string& part : split(list, ',')) {
        const std::vector<std::string> words = split(part, ':');
        if (words.size() != 2 || words[0].empty() || words[1].empty())
          parameters_.fail(key, concat('"', part, "\" is no piece."), example);
        pieces.push_back(
            {parameters_.evaluate(key, words[0]), parameters_.evaluate(key, words[1])});
        if (!is_count(pieces.back().cells)) {
          parameters_.fail(key, concat('"', part, "\" needs a whole number of cells, at least 1."),
                           example);
        }
      }
    }
    has_pieces_ = !axes_.empty();
  }

  void read_cells() {
    const std::vector<double> cells = parameters_.numbers(
        "Cells", "64, 64", "Cells along each axis. The length of the list is the dimension.");
    if (cells.empty() || cells.size() > 3 || !std::all_of(cells.begin(), cells.end(), is_count)) {
      parameters_.fail("Cells", "a box needs one to three whole numbers of cells, each at least 1.",
                       "Write, for example, Cells = 64, 64.");
    }
    for (const double count : cells) axes_.push_back({{1, count}});
  }

  void read_corner(const std::string& key, const std::string& help, Point& corner) const {
    const std::vector<double> values = parameters_.numbers(key, "", help);
    if (!values.empty() && values.size() != box_.dimension) {
      parameters_.fail(key,
                       concat("the corner has ", values.size(), " coordinates, but ", size_key(),
                              " makes a box in ", box_.dimension, "D."),
                       "Give one number for each axis, with a point as the decimal mark.");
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

  void check_axis(const Axis& pieces, unsigned axis) const {
    double start = box_.lower[axis];
    for (const auto& [end, cells] : pieces) {
      const double reach = std::max(std::abs(start), std::abs(end));
      if (!((end - start) / cells > std::max(1e-14 * reach, 1e-50) && reach < 1e50))
        reject_stretch(axis, start, end);
      start = end;
    }
  }

  [[noreturn]] void reject_stretch(unsigned axis, double start, double end) const {
    const std::string cause =
        concat("along ", "xyz"[axis], has_pieces_ ? " a piece" : " the box", " runs from ",
               exact(start), " to ", exact(end), ", which gives no cells of a usable size.");
    if (has_pieces_) {
      parameters_.fail("Pieces", cause,
                       "The ends must rise from the lower corner: give where each piece ends, not "
                       "its length. Lengths lie between 1e-50 and 1e50.");
    }
    parameters_.fail(parameters_.is_set("Upper corner") ? "Upper corner" : "Lower corner", cause,
                     "Put the upper corner above the lower one on every axis, with lengths between "
                     "1e-50 and 1e50.");
  }

  Parameters parameters_;
  std::vector<Axis> axes_;
  bool has_pieces_ = false;
  Box box_;
  bool simplices_ = false;
};

}  // namespace

IFRK_REGISTER(BoxModel, "box",
              "A uniform or graded grid in 1, 2 or 3 dimensions, periodic or with walls");

}  // namespace ifrk
