#include "operator/voronoi/exposures.h"

#include <complex>

#include "mesh/geometry/points.h"

namespace ifrk {

namespace {

/// In the plane in which the outer side runs from 0 to 1.
using Place = std::complex<double>;

struct Site {
  Place place;
  Index node;
};

/// A way into a triangle, which lies on the left from one site to the other.
struct Door {
  Neighbour side;
  Site from;
  Site to;
};

bool meets_circle(Place a, Place b) {
  const double along = std::clamp(((0.5 - a) / (b - a)).real(), 0.0, 1.0);
  return std::abs(a + along * (b - a) - 0.5) < 0.5 - 1e-9;
}

}  // namespace

void expose_side(const Mesh& mesh, const Topology& topology, const std::vector<Index>& materials,
                 const Stretches& stretches, const Coordinates& coordinates, Neighbour side,
                 bool is_held, Couplings::Terms& terms) {
  const Cell face = face_cell(mesh.cell(side.cell), faces_of(CellType::triangle)[side.face]);
  std::vector<Site> sites{{0, mesh.node_of(face.vertices[0])}, {1, mesh.node_of(face.vertices[1])}};
  std::vector<Door> doors{{side, sites[0], sites[1]}};
  for (std::size_t k = 0; k < doors.size() && k < 1000; ++k) {
    const auto [entry, from, to] = doors[k];
    const Cell cell = mesh.cell(entry.cell);
    const Corners p = stretches.corners(mesh, entry.cell);
    const unsigned apex = (entry.face + 2) % 3;
    const bool is_along = mesh.node_of(cell.vertices[entry.face]) == from.node;
    const unsigned start = is_along ? entry.face : (entry.face + 1) % 3;
    const Point base = p[3 - apex - start] - p[start];
    const Place shape(dot(base, p[apex] - p[start]), norm(cross(base, p[apex] - p[start])));
    const Site site{from.place + (to.place - from.place) * shape / dot(base, base),
                    mesh.node_of(cell.vertices[apex])};
    if (std::abs(site.place - 0.5) < 0.5) sites.push_back(site);
    const unsigned at_start = is_along ? apex : (entry.face + 1) % 3;
    for (const Door& door :
         {Door{topology.across(entry.cell, at_start), from, site},
          Door{topology.across(entry.cell, 3 - at_start - entry.face), site, to}}) {
      if (door.side.exists() && materials[door.side.cell] == materials[side.cell] &&
          meets_circle(door.from.place, door.to.place))
        doors.push_back(door);
    }
  }
  const Point first = mesh.vertex(face.vertices[0]);
  const Point way = mesh.vertex(face.vertices[1]) - first;
  for (const Site& site : sites) {
    Interval own{0, 1};
    for (const Site& other : sites) {
      const double gap = other.place.real() - site.place.real();
      const double excess = std::norm(other.place) - std::norm(site.place);
      if (gap > 0) own.upper = std::min(own.upper, excess / (2 * gap));
      if (gap < 0) own.lower = std::max(own.lower, excess / (2 * gap));
      if (gap == 0 && (excess < 0 || (excess == 0 && &other < &site))) own.upper = 0;
    }
    if (!(own.upper > own.lower)) continue;
    const double density =
        coordinates.mean_density(first[0] + own.lower * way[0], first[0] + own.upper * way[0]);
    terms.expose(site.node, face, (own.upper - own.lower) * norm(way) * density);
    if (!is_held || stretches.of(side.cell) == nullptr || !(site.place.imag() > 0)) continue;
    const double conductance =
        stretches.of(side.cell)->volume() * density * (own.upper - own.lower) / site.place.imag();
    terms.connect(site.node, sites[0].node, conductance * (1 - site.place.real()), 0);
    terms.connect(site.node, sites[1].node, conductance * site.place.real(), 0);
  }
}

}  // namespace ifrk
