#include "specimens.h"

#include <cmath>
#include <cstdlib>
#include <random>

#include "mesh/formats/formats.h"
#include "mesh/geometry/box_grid.h"
#include "mesh/geometry/points.h"
#include "operator/materials/diffusivity.h"
#include "operator/rows/choose_operator.h"
#include "support/scratch.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

/// By the corners of a square or a cube; 8 is its centre.
std::vector<std::vector<unsigned>> pieces_of_cube(CellType type) {
  switch (type) {
    case CellType::triangle:
      return {{0, 1, 2}, {0, 2, 3}};
    case CellType::tetrahedron:
      return {{0, 1, 2, 6}, {0, 2, 3, 6}, {0, 3, 7, 6}, {0, 7, 4, 6}, {0, 4, 5, 6}, {0, 5, 1, 6}};
    case CellType::wedge:
      return {{0, 1, 2, 4, 5, 6}, {0, 2, 3, 4, 6, 7}};
    case CellType::pyramid:
      return {{0, 1, 2, 3, 8}, {4, 5, 6, 7, 8}, {0, 1, 5, 4, 8},
              {1, 2, 6, 5, 8}, {2, 3, 7, 6, 8}, {3, 0, 4, 7, 8}};
    default:
      return {{0, 1, 2, 3, 4, 5, 6, 7}};
  }
}

void add_scaled(Values& y, double factor, const Values& x) {
  for (std::size_t i = 0; i < y.size(); ++i) y[i] += factor * x[i];
}

}  // namespace

MeshData grid(const Box& box, CellType type) {
  const Mesh mesh(box);
  MeshData data;
  data.boundaries = mesh.boundaries();
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex) {
    data.vertices.push_back(mesh.vertex(vertex));
    const Index first = BoxGrid(box).first_vertex_of(mesh.node_of(vertex));
    if (first != vertex) data.periodic_pairs.push_back({first, vertex});
  }
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cube = mesh.cell(i);
    if (type == CellType::pyramid) data.vertices.push_back(centre_of(mesh, cube));
    for (const std::vector<unsigned>& piece : pieces_of_cube(type)) {
      Cell cell{type, {}};
      for (std::size_t k = 0; k < piece.size(); ++k) {
        cell.vertices[k] = piece[k] == 8 ? data.vertices.size() - 1 : cube.vertices[piece[k]];
      }
      data.cells.push_back(cell);
    }
  }
  return data;
}

MeshData shaken(MeshData data, const Box& box, double amount, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<Point> moves(data.vertices.size());
  for (std::size_t vertex = 0; vertex < moves.size(); ++vertex) {
    for (unsigned axis = 0; axis < box.dimension; ++axis) {
      const double x = data.vertices[vertex][axis];
      if (!box.periodic[axis] && (x == box.lower[axis] || x == box.upper[axis])) continue;
      moves[vertex][axis] = amount * box.spacing(axis) * (0x1p-31 * random() - 1);
    }
  }
  for (const auto& [first, image] : data.periodic_pairs) moves[image] = moves[first];
  for (std::size_t k = 0; k < moves.size(); ++k) data.vertices[k] = data.vertices[k] + moves[k];
  return data;
}

MeshData mapped(MeshData data, const std::function<Point(const Point&)>& map) {
  for (Point& vertex : data.vertices) vertex = map(vertex);
  return data;
}

Mesh meshed_by_gmsh(const std::string& drawing, unsigned dimension, double size) {
  const Scratch folder;
  const std::string command =
      concat("gmsh -v 1 -", dimension, " -clmin ", size, " -clmax ", size, " '",
             folder.write("shape.geo", "SetFactory(\"OpenCASCADE\");\n" + drawing + "\n"), "'");
  if (std::system(command.c_str()) != 0) throw std::runtime_error(command + " failed");
  return parse_mesh(folder.read("shape.msh"), "shape.msh");
}

Specimen::Specimen(Domain whole, const Parameters& parameters)
    : domain(std::move(whole)),
      op(choose_operator(parameters)->build(domain)),
      rows(domain.mesh.n_nodes()) {
  SparseRows given;
  op.rows(0, rows.size(), given);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t k = 0; k < given.columns(i).size(); ++k) {
      rows[i][given.columns(i)[k]] += given.values(i)[k];
    }
  }
}

Values Specimen::sample(const Function& function) const {
  Values values;
  for (const Index node : domain.owned) values.push_back(function(domain.mesh.position(node)));
  return values;
}

Values Specimen::times(const Values& x) const {
  Values y(x.size());
  for (std::size_t i = 0; i < y.size(); ++i) {
    for (const auto& [j, value] : rows[i]) y[i] += value * x[j];
  }
  return y;
}

double Specimen::dot(const Values& x, const Values& y) const {
  double sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i) sum += op.weights[i] * x[i] * y[i];
  return sum;
}

Values Specimen::solve(double shift, const Values& b) const {
  Values x(b.size());
  Values residual = b;
  Values direction = b;
  for (double square = dot(b, b), goal = 1e-16 * square; square > goal;) {
    Values image = times(direction);
    add_scaled(image, -shift, direction);
    const double step = -square / dot(direction, image);
    add_scaled(x, step, direction);
    add_scaled(residual, step, image);
    const double before = std::exchange(square, dot(residual, residual));
    add_scaled(direction, square / before - 1, direction);
    add_scaled(direction, 1, residual);
  }
  return x;
}

double Specimen::decay_rate(const Function& guess) const {
  const Values one(rows.size(), 1.0);
  Values x = sample(guess);
  add_scaled(x, -dot(x, one) / dot(one, one), one);
  for (int step = 0; step < 4; ++step) x = solve(0.1, x);
  return -dot(x, times(x)) / dot(x, x);
}

double difference(const Specimen& a, const Specimen& b) {
  double weights = 0;
  double entries = 0;
  double largest = 1e-300;
  for (std::size_t i = 0; i < a.rows.size(); ++i) {
    const double change = std::abs(a.op.weights[i] / b.op.weights.at(i) - 1);
    weights = std::isnan(change) ? infinity : std::max(weights, change);
    std::map<Index, double> row = a.rows[i];
    for (const auto& [j, value] : b.rows[i]) {
      row[j] -= value;
      largest = std::max(largest, std::abs(value));
    }
    for (const auto& [j, value] : row) {
      entries = std::isnan(value) ? infinity : std::max(entries, std::abs(value));
    }
  }
  return std::max(weights, entries / largest);
}

}  // namespace ifrk::test
