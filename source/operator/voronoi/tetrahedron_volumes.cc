// Voronoi cells in a solid, clipped to it: the sum of their parts in each tetrahedron.

#include <algorithm>

#include "algebra/threads.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"
#include "operator/voronoi/tetrahedron_diagram.h"
#include "operator/voronoi/volumes.h"

namespace ifrk {
namespace {

constexpr std::size_t cells_per_task = 512;
/// Threads work on this many cells, whose terms are then summed in order by one.
constexpr std::size_t cells_per_round = 128 * cells_per_task;

/// A volume if the two nodes are one, else a conductance.
struct Term {
  Index first;
  Index second;
  double value;
};

/// For each node on the boundary the mean outward direction there, and zero for the others.
std::vector<Point> wall_normals(const Mesh& mesh, const Topology& topology) {
  std::vector<Point> normals(mesh.n_nodes());
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    for (unsigned face = 0; face < 4; ++face) {
      if (topology.across(i, face).exists()) continue;
      const Cell cell = mesh.cell(i);
      const Corners p = corner_points(mesh, cell);
      const Face& corners = faces_of(cell.type)[face];
      const auto& k = corners.corners;
      const Point area = cross(p[k[1]] - p[k[0]], p[k[2]] - p[k[0]]);
      for (const unsigned corner : corners) {
        Point& normal = normals[mesh.node_of(cell.vertices[corner])];
        normal = normal + area;
      }
    }
  }
  for (Point& normal : normals) {
    if (norm(normal) > 0) normal = (1 / norm(normal)) * normal;
  }
  return normals;
}

class Solid {
 public:
  Solid(const Simplices& simplices, const Diffusivity& diffusivity, const Topology& topology)
      : mesh_(simplices.mesh),
        shares_(simplices.shares),
        diffusivities_(diffusivity.at_centres(mesh_)),
        normals_(wall_normals(mesh_, topology)),
        guests_(mesh_, topology, diffusivity.materials(mesh_)) {}

  /// The terms of some cells, as far as they concern this rank.
  std::vector<Term> terms(std::size_t begin, std::size_t end, const Couplings& couplings) const {
    const auto concerns = [&](const Site& site) { return couplings.concerns(site.node); };
    TetrahedronDiagram diagram;
    std::vector<Term> found;
    for (std::size_t cell = begin; cell < end; ++cell) {
      const std::array<Site, 4> corners = corners_as_sites(mesh_.cell(cell));
      const Span<const Site> guests = guests_.of(cell);
      if (std::none_of(corners.begin(), corners.end(), concerns) &&
          std::none_of(guests.begin(), guests.end(), concerns)) {
        continue;
      }
      diagram.compute(corners, guests);
      append(diagram, cell, found);
    }
    return found;
  }

 private:
  std::array<Site, 4> corners_as_sites(const Cell& cell) const {
    std::array<Site, 4> sites{};
    std::transform(cell.begin(), cell.end(), sites.begin(), [&](Index vertex) {
      return Site{mesh_.vertex(vertex), mesh_.node_of(vertex)};
    });
    return sites;
  }

  void append(const TetrahedronDiagram& diagram, Index cell, std::vector<Term>& found) const {
    const double share = shares_.empty() ? 1 : shares_[cell];
    const std::vector<Site>& sites = diagram.sites();
    for (std::size_t k = 0; k < sites.size(); ++k) {
      found.push_back({sites[k].node, sites[k].node, share * diagram.volumes()[k]});
    }
    for (const auto& [first, second, area, distance] : diagram.facets()) {
      const Site& a = sites[first];
      const Site& b = sites[second];
      const bool has_guest = second >= 4;
      if (a.node == b.node || (has_guest && face_each_other(a, b))) continue;
      found.push_back({a.node, b.node, share * diffusivities_[cell] * area / distance});
    }
  }

  /// The cells of two nodes on the lips of a slit can meet beyond its end. The way between those
  /// nodes leads through the gap, so nothing flows along it.
  bool face_each_other(const Site& a, const Site& b) const {
    const Point& from_a = normals_[a.node];
    const Point& from_b = normals_[b.node];
    const Point way = b.position - a.position;
    return dot(from_a, from_b) < -0.5 && dot(from_a - from_b, way) >= -1e-9 * norm(way);
  }

  const Mesh& mesh_;
  const std::vector<double>& shares_;
  std::vector<double> diffusivities_;
  std::vector<Point> normals_;
  Guests guests_;
};

}  // namespace

void add_tetrahedron_volumes(const Simplices& simplices, const Diffusivity& diffusivity,
                             Couplings& couplings) {
  const Solid solid(simplices, diffusivity, Topology(simplices.mesh));
  const std::size_t cells = simplices.mesh.n_cells();
  for (std::size_t first = 0; first < cells; first += cells_per_round) {
    const std::size_t size = std::min(cells_per_round, cells - first);
    std::vector<std::vector<Term>> found(range_count(size, cells_per_task));
    parallel_ranges(size, cells_per_task, [&](std::size_t begin, std::size_t end) {
      found[begin / cells_per_task] = solid.terms(first + begin, first + end, couplings);
    });
    for (const std::vector<Term>& terms : found) {
      for (const auto& [a, b, value] : terms) {
        if (a == b) {
          couplings.add_volume(a, value);
        } else {
          couplings.connect(a, b, value);
        }
      }
    }
  }
}

}  // namespace ifrk
