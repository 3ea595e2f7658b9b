// Voronoi cells in a solid, clipped to it: the sum of their parts in each tetrahedron.

#include <algorithm>
#include <numeric>

#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"
#include "operator/voronoi/feet.h"
#include "operator/voronoi/tetrahedron_diagram.h"
#include "operator/voronoi/volumes.h"

namespace ifrk {
namespace {

/// For each node on the boundary the mean outward direction there, and zero for the others.
std::vector<Point> wall_normals(const Mesh& mesh, const Topology& topology,
                                const Stretches& stretches) {
  std::vector<Point> normals(mesh.n_nodes());
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    for (unsigned face = 0; face < 4; ++face) {
      if (topology.across(i, face).exists()) continue;
      const Cell cell = mesh.cell(i);
      const Corners p = stretches.corners(mesh, i);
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

/// The classes of cells that no Voronoi cell leaves.
std::vector<Index> materials_of(const Mesh& mesh, const Medium& medium) {
  return medium.diffusivity.scalar().split_at_jumps(medium.capacity.is_taken_at_centres()
                                                        ? zones_for(medium.capacity, mesh)
                                                        : std::vector<Index>(mesh.n_cells()),
                                                    mesh);
}

class Solid {
 public:
  Solid(const Simplices& simplices, const Medium& medium, const std::vector<Index>& fixed)
      : simplices_(simplices),
        fixed_(fixed),
        mesh_(simplices.mesh),
        shares_(simplices.shares),
        topology_(mesh_),
        stretches_(medium.diffusivity.stretches(mesh_)),
        diffusivities_(medium.diffusivity.scalar().at_centres(mesh_)),
        normals_(wall_normals(mesh_, topology_, stretches_)),
        guests_(mesh_, topology_, materials_of(mesh_, medium), stretches_) {
    if (!medium.velocity.empty()) currents_.emplace(mesh_, medium);
  }

  /// The terms of some cells, as far as they concern this rank.
  void add(std::size_t begin, std::size_t end, const Couplings& couplings,
           Couplings::Terms& terms) const {
    const auto concerns = [&](const Site& site) { return couplings.concerns(site.node); };
    TetrahedronDiagram diagram;
    for (std::size_t cell = begin; cell < end; ++cell) {
      const std::array<Site, 4> corners = corners_as_sites(cell);
      const Span<const Site> guests = guests_.of(cell);
      if (std::none_of(corners.begin(), corners.end(), concerns) &&
          std::none_of(guests.begin(), guests.end(), concerns) && !has_feet(cell))
        continue;
      diagram.compute(corners, guests);
      append(diagram, cell, terms);
      expose(diagram, cell, terms);
    }
  }

 private:
  std::array<Site, 4> corners_as_sites(Index number) const {
    const Tetrahedron cell(mesh_, number, stretches_.of(number));
    std::array<Site, 4> sites{};
    for (unsigned k = 0; k < 4; ++k) sites[k] = {cell.points[k], mesh_.node_of(cell.vertices[k])};
    return sites;
  }

  /// The uniform current that has the flows through the cell's faces, less their divergence.
  Point current_in(const TetrahedronDiagram& diagram, Index cell) const {
    if (!currents_) return {};
    const std::array<double, 8> towards = currents_->towards_corners(mesh_.cell(cell), cell);
    Point moment{};
    for (unsigned k = 1; k < 4; ++k)
      moment = moment + towards[k] * (diagram.sites()[k].position - diagram.sites()[0].position);
    return (1 / std::accumulate(diagram.volumes().begin(), diagram.volumes().end(), 0.0)) * moment;
  }

  void append(const TetrahedronDiagram& diagram, Index cell, Couplings::Terms& terms) const {
    const double share = (shares_.empty() ? 1 : shares_[cell]) *
                         (stretches_.of(cell) != nullptr ? stretches_.of(cell)->volume() : 1);
    const std::vector<Site>& sites = diagram.sites();
    for (std::size_t k = 0; k < sites.size(); ++k)
      terms.add_volume(sites[k].node, simplices_.parent(cell), share * diagram.volumes()[k]);
    const Point current = current_in(diagram, cell);
    for (const auto& [first, second, area, distance] : diagram.facets()) {
      const Site& a = sites[first];
      const Site& b = sites[second];
      const bool conducts = second < 4 || !face_each_other(a, b);
      terms.connect(a.node, b.node, conducts ? share * diffusivities_[cell] * area / distance : 0,
                    dot(current, b.position - a.position) * area / distance);
    }
  }

  void expose(TetrahedronDiagram& diagram, Index cell, Couplings::Terms& terms) const {
    for (std::uint8_t k = 0; k < 4; ++k) {
      if (topology_.across(cell, k).exists()) continue;
      const Face& side = faces_of(CellType::tetrahedron)[k];
      const Cell face = face_cell(mesh_.cell(cell), side);
      const double area = cell_measure(face.type, corner_points(mesh_, face));
      const std::vector<double> shares = diagram.shares_of_face(opposite_corner(k));
      for (std::size_t site = 0; site < shares.size(); ++site) {
        if (shares[site] > 0) terms.expose(diagram.sites()[site].node, face, shares[site] * area);
      }
      if (takes_feet({cell, k})) connect_to_feet(diagram, {cell, k}, shares, terms);
    }
  }

  /// Whether a face is an outer one that is held, under a tensor.
  bool takes_feet(Neighbour side) const {
    if (stretches_.of(side.cell) == nullptr || topology_.across(side.cell, side.face).exists())
      return false;
    const Cell face = face_cell(mesh_.cell(side.cell), tetrahedron_faces[side.face]);
    return std::all_of(face.begin(), face.end(), [&](Index vertex) {
      return std::binary_search(fixed_.begin(), fixed_.end(), mesh_.node_of(vertex));
    });
  }

  bool has_feet(Index cell) const {
    return takes_feet({cell, 0}) || takes_feet({cell, 1}) || takes_feet({cell, 2}) ||
           takes_feet({cell, 3});
  }

  /// A stretch flattens the cells, so that those of inner nodes reach the boundary. What crosses a
  /// held face there comes from the node's foot on it.
  void connect_to_feet(const TetrahedronDiagram& diagram, Neighbour side,
                       const std::vector<double>& shares, Couplings::Terms& terms) const {
    const Stretch& stretch = *stretches_.of(side.cell);
    const Tetrahedron cell(mesh_, side.cell, &stretch);
    const auto& k = tetrahedron_faces[side.face].corners;
    const double area =
        norm(cross(cell.points[k[1]] - cell.points[k[0]], cell.points[k[2]] - cell.points[k[0]])) /
        2;
    for (std::size_t site = 0; site < shares.size(); ++site) {
      const auto& [position, node] = diagram.sites()[site];
      const double height = height_over(cell, side.face, position);
      if (!(shares[site] > 0 && height > 0) ||
          std::binary_search(fixed_.begin(), fixed_.end(), node))
        continue;
      const Foot foot = foot_of(position, side, mesh_, topology_, stretch,
                                [&](Neighbour other) { return takes_feet(other); });
      const double conductance = stretch.volume() * shares[site] * area / height;
      for (unsigned corner = 0; corner < 3; ++corner)
        terms.connect(node, foot.nodes[corner], conductance * foot.weights[corner], 0);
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

  const Simplices& simplices_;
  const std::vector<Index>& fixed_;
  const Mesh& mesh_;
  const std::vector<double>& shares_;
  Topology topology_;
  Stretches stretches_;
  std::optional<Currents> currents_;
  std::vector<double> diffusivities_;
  std::vector<Point> normals_;
  Guests guests_;
};

}  // namespace

void add_tetrahedron_volumes(const Simplices& simplices, const Medium& medium,
                             const std::vector<Index>& fixed, Couplings& couplings) {
  const Solid solid(simplices, medium, fixed);
  couplings.add(simplices.mesh.n_cells(),
                [&](std::size_t begin, std::size_t end, Couplings::Terms& terms) {
                  solid.add(begin, end, couplings, terms);
                });
}

}  // namespace ifrk
