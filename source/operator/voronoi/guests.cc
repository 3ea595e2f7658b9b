#include "operator/voronoi/guests.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <tuple>

#include "algebra/threads.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/mesh_lengths.h"
#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

constexpr std::size_t nodes_per_task = 512;

Point stretched(const Point& point, const Stretch* stretch) {
  return stretch != nullptr ? (*stretch)(point) : point;
}

/// A face of a tetrahedron, anticlockwise as seen from outside.
struct Triangle {
  std::array<Index, 3> vertices;
  std::array<Point, 3> points;

  Triangle(const Mesh& mesh, const Cell& cell, unsigned face, const Stretch* stretch) {
    const Face& corners = faces_of(CellType::tetrahedron)[face];
    for (unsigned k = 0; k < 3; ++k) {
      vertices[k] = cell.vertices[corners.corners[k]];
      points[k] = stretched(mesh.vertex(vertices[k]), stretch);
    }
  }
  Point edge(unsigned k) const { return points[(k + 1) % 3] - points[k]; }
  Point normal() const { return cross(edge(0), edge(1)); }
  Point centre() const { return (1.0 / 3) * (points[0] + points[1] + points[2]); }
};

double square(const Point& vector) { return dot(vector, vector); }

/// Whether a site's cell may leave a tetrahedron through this face.
bool passes(const Point& site, const Triangle& face) {
  std::array<double, 3> to_site{};
  std::array<double, 3> to_next{};
  for (unsigned k = 0; k < 3; ++k) {
    to_site[k] = square(face.points[k] - site);
    to_next[k] = square(face.edge(k));
  }
  for (unsigned k = 0; k < 3; ++k) {
    const unsigned before = (k + 2) % 3;
    if (to_next[k] <= to_site[(k + 1) % 3] && to_next[before] <= to_site[before]) return false;
  }
  return dot(face.normal(), face.points[0] - site) > 0;
}

/// Moves a point as the rigid motion does that takes a face to its periodic image, if one does.
std::optional<Point> carried(const Mesh& mesh, const Point& point, const Triangle& from,
                             const Triangle& to) {
  Triangle image = from;
  for (unsigned k = 0; k < 3; ++k) {
    const auto is_image = [&](Index v) {
      return mesh.node_of(v) == mesh.node_of(from.vertices[k]);
    };
    // Only an axis of a single cell puts a node on a face twice, and that is a translation.
    if (std::count_if(to.vertices.begin(), to.vertices.end(), is_image) != 1) {
      return point + (to.centre() - from.centre());
    }
    image.points[k] = to.points[std::find_if(to.vertices.begin(), to.vertices.end(), is_image) -
                                to.vertices.begin()];
  }
  const Point normal = from.normal();
  const double height = dot(point - from.points[0], normal) / norm(normal);
  Point result = image.points[0] - (height / norm(to.normal())) * to.normal();
  for (unsigned k = 0; k < 3; ++k) {
    if (std::abs(square(image.edge(k)) / square(from.edge(k)) - 1) > 1e-6) return std::nullopt;
    const Point area = cross(from.edge((k + 1) % 3), point - from.points[(k + 1) % 3]);
    result = result + (dot(area, normal) / square(normal)) * (image.points[k] - image.points[0]);
  }
  return result;
}

struct Visit {
  Point position;
  Index node;
  Index cell;
};

class Walker {
 public:
  Walker(const Mesh& mesh, const Topology& topology, const std::vector<Index>& materials,
         const Stretches& stretches)
      : mesh_(mesh),
        topology_(topology),
        materials_(materials),
        stretches_(stretches),
        starts_(mesh.n_nodes() + 2) {
    for (Index cell = 0; cell < mesh.n_cells(); ++cell) {
      for (const Index vertex : mesh.cell(cell)) ++starts_[mesh.node_of(vertex) + 2];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    homes_.resize(starts_.back());
    for (Index cell = 0; cell < mesh.n_cells(); ++cell) {
      for (const Index vertex : mesh.cell(cell)) homes_[starts_[mesh.node_of(vertex) + 1]++] = cell;
    }
  }

  /// Box by box, so that a walk finds most of its cells in the cache.
  std::vector<Index> nodes_by_place() const {
    const double side = extent_of(mesh_).diameter() / std::cbrt(1 + mesh_.n_nodes() / 40.0);
    std::vector<std::pair<Point, Index>> boxes(mesh_.n_nodes());
    for (Index vertex = 0; vertex < mesh_.n_vertices(); ++vertex) {
      const Point p = 1 / side * mesh_.vertex(vertex);
      boxes[mesh_.node_of(vertex)] = {{std::floor(p[0]), std::floor(p[1]), std::floor(p[2])},
                                      mesh_.node_of(vertex)};
    }
    std::sort(boxes.begin(), boxes.end());
    std::vector<Index> nodes;
    nodes.reserve(boxes.size());
    for (const auto& [box, node] : boxes) nodes.push_back(node);
    return nodes;
  }

  /// Appends the cells that a node reaches, besides those that it is a corner of.
  void walk(Index node, std::vector<Visit>& visits) const {
    const std::size_t first = visits.size();
    for (std::size_t home = starts_[node]; home < starts_[node + 1]; ++home) {
      const Cell cell = mesh_.cell(homes_[home]);
      for (unsigned face = 0; face < 4; ++face) {
        const Index apex = cell.vertices[opposite_corner(face)];
        if (mesh_.node_of(apex) != node) continue;
        step({stretched(mesh_.vertex(apex), stretches_.of(homes_[home])), node, homes_[home]}, cell,
             face, first, visits);
      }
    }
    for (std::size_t k = first; k < visits.size(); ++k) {
      const Visit from = visits[k];
      const Cell cell = mesh_.cell(from.cell);
      for (unsigned face = 0; face < 4; ++face) step(from, cell, face, first, visits);
    }
  }

 private:
  void step(const Visit& from, const Cell& cell, unsigned face, std::size_t first,
            std::vector<Visit>& visits) const {
    const Triangle door(mesh_, cell, face, stretches_.of(from.cell));
    if (!passes(from.position, door)) return;
    const Neighbour& beyond = topology_.across(from.cell, face);
    if (!beyond.exists() || materials_[beyond.cell] != materials_[from.cell]) return;
    const std::optional<Point> position =
        beyond.periodic ? carried(mesh_, from.position, door,
                                  Triangle(mesh_, mesh_.cell(beyond.cell), beyond.face,
                                           stretches_.of(beyond.cell)))
                        : from.position;
    if (!position) return;
    const auto is_same = [&](const Visit& visit) {
      return visit.cell == beyond.cell &&
             square(visit.position - *position) <= 1e-8 * square(door.edge(0));
    };
    if (std::none_of(visits.begin() + first, visits.end(), is_same)) {
      visits.push_back({*position, from.node, beyond.cell});
    }
  }

  const Mesh& mesh_;
  const Topology& topology_;
  const std::vector<Index>& materials_;
  const Stretches& stretches_;
  /// The cells round each node.
  std::vector<std::size_t> starts_;
  std::vector<Index> homes_;
};

}  // namespace

unsigned opposite_corner(unsigned face) {
  const Face& corners = faces_of(CellType::tetrahedron)[face];
  return std::accumulate(corners.begin(), corners.end(), 0 + 1 + 2 + 3, std::minus<>());
}

Guests::Guests(const Mesh& mesh, const Topology& topology, const std::vector<Index>& materials,
               const Stretches& stretches)
    : starts_(mesh.n_cells() + std::size_t{2}) {
  const Walker walker(mesh, topology, materials, stretches);
  const std::vector<Index> nodes = walker.nodes_by_place();
  std::vector<std::vector<Visit>> found(range_count(mesh.n_nodes(), nodes_per_task));
  parallel_ranges(mesh.n_nodes(), nodes_per_task, [&](std::size_t begin, std::size_t end) {
    std::vector<Visit> visits;
    for (std::size_t k = begin; k < end; ++k) walker.walk(nodes[k], visits);
    found[begin / nodes_per_task].assign(visits.begin(), visits.end());
  });
  for (const std::vector<Visit>& visits : found) {
    for (const Visit& visit : visits) ++starts_[visit.cell + 2];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  sites_.resize(starts_.back());
  for (const std::vector<Visit>& visits : found) {
    for (const Visit& visit : visits)
      sites_[starts_[visit.cell + 1]++] = {visit.position, visit.node};
  }
  // By number, so that ties fall alike on every piece of a mesh.
  const auto is_before = [](const Site& a, const Site& b) {
    return std::tie(a.node, a.position) < std::tie(b.node, b.position);
  };
  parallel_ranges(mesh.n_cells(), nodes_per_task, [&](std::size_t begin, std::size_t end) {
    for (std::size_t cell = begin; cell < end; ++cell)
      std::sort(sites_.begin() + starts_[cell], sites_.begin() + starts_[cell + 1], is_before);
  });
}

}  // namespace ifrk
