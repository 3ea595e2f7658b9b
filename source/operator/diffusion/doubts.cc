#include "operator/diffusion/doubts.h"

#include "algebra/buckets.h"
#include "mesh/distribution/piece.h"
#include "mesh/geometry/topology.h"
#include "operator/domain/owned_nodes.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Below this ratio, a corner passes little more than the few cells of wall beside it.
constexpr double contrast_of_a_wall = 20;
/// Of a simplex's longest edge to its least height, which is about 2 in a good mesh. A parabola was
/// 3% off below this, and 17% at a flatness of 17.
constexpr double flattest = 12;
constexpr Index sampled_cells = 1000;

double flatness(CellType type, const Corners& p) {
  double edge = 0;
  for (const auto& [a, b] : edges_of(type)) edge = std::max(edge, norm(p[a] - p[b]));
  if (type == CellType::triangle) return edge * edge / (2 * cell_measure(type, p));
  double base = 0;
  for (const Face& face : faces_of(type)) {
    const auto& k = face.corners;
    base = std::max(base, norm(cross(p[k[1]] - p[k[0]], p[k[2]] - p[k[0]])) / 2);
  }
  return edge * base / (3 * cell_measure(type, p));
}

/// For each vertex at which the values of the cells are in contrast, the cells with the high ones.
Buckets<Index> good_cells_at_walls(const Mesh& mesh, const std::vector<double>& values) {
  std::vector<Interval> ranges(mesh.n_vertices(), {infinity, 0});
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    for (const Index vertex : mesh.cell(i)) {
      Interval& range = ranges[vertex];
      range = {std::min(range.lower, values[i]), std::max(range.upper, values[i])};
    }
  }
  return {mesh.n_vertices(), mesh.n_cells(),
          [&](std::size_t begin, std::size_t end, const auto& put) {
            for (auto i = static_cast<Index>(begin); i < end; ++i) {
              for (const Index vertex : mesh.cell(i)) {
                const double poor = ranges[vertex].upper / contrast_of_a_wall;
                if (ranges[vertex].lower < poor && values[i] >= poor) put(vertex, i);
              }
            }
          }};
}

}  // namespace

std::string warning_of_leaks(const Domain& domain, const Medium& medium) {
  const Mesh& mesh = domain.mesh;
  const Coefficient& diffusivity = medium.diffusivity.scalar();
  if (mesh.dimension() < 2 || !diffusivity.can_jump() || medium.diffusivity.has_tensor()) return "";
  const std::vector<double> values = diffusivity.at_centres(mesh);
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  std::vector<Index> leaks;
  if (*most > contrast_of_a_wall * *least) {
    const Buckets<Index> cells = good_cells_at_walls(mesh, values);
    const OwnedNodes owned(domain);
    for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex) {
      if (cells[vertex].size() > 1 && owned.contains(mesh.node_of(vertex)) &&
          !hang_together(mesh, cells[vertex]))
        leaks.push_back(vertex);
    }
  }
  const Communicator& ranks = domain.communicator;
  const auto count = static_cast<std::uint64_t>(ranks.sum(static_cast<double>(leaks.size())));
  if (count == 0) return "";
  const double first = leaks.empty() ? infinity : whole_vertex(mesh, leaks[0]);
  Point example = first == ranks.min(first) ? mesh.vertex(leaks[0]) : Point{};
  ranks.sum_each(example);
  return concat(
      diffusivity.place(), ": at ", counted(count, "node"), ", such as ", describe(example),
      ", good conductors meet by a mere corner or edge, and are joined there. A slanted "
      "wall between them then holds back next to nothing. Make it two cells thick, or cut "
      "it out with Mesh/Keep.");
}

std::string warning_of_flat_cells(const Domain& domain, const Medium& medium, const Operator& op) {
  const Mesh& mesh = domain.mesh;
  if (op.name != "voronoi" || !medium.diffusivity.has_tensor()) return "";
  const Stretches stretches = medium.diffusivity.stretches(mesh);
  std::array<double, 3> sums{};
  auto& [count, plain, stretched] = sums;
  for (Index i = 0; i < mesh.n_cells(); i += mesh.n_cells() / sampled_cells + 1) {
    const Cell cell = mesh.cell(i);
    const bool is_simplex = cell.type == CellType::triangle || cell.type == CellType::tetrahedron;
    if (!is_simplex || stretches.of(i) == nullptr) continue;
    ++count;
    plain += flatness(cell.type, corner_points(mesh, cell));
    stretched += flatness(cell.type, stretches.corners(mesh, i));
  }
  domain.communicator.sum_each(sums);
  if (!(stretched > flattest * count && stretched > 2 * plain)) return "";
  return concat(
      medium.diffusivity.place(), ": to this tensor the cells are ", std::lround(stretched / count),
      " times as long as they are thick, so the error in space may be 10% or more. Make "
      "them shorter along its weak directions, or measure it with ifrk converge --space.");
}

}  // namespace ifrk
