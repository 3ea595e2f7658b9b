#include "operator/voronoi/guests.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

/// A face of a tetrahedron, anticlockwise as seen from outside.
struct Triangle {
  std::array<Index, 3> vertices;
  std::array<Point, 3> points;

  Triangle(const Tetrahedron& cell, unsigned face) {
    for (unsigned k = 0; k < 3; ++k) {
      vertices[k] = cell.vertices[tetrahedron_faces[face].corners[k]];
      points[k] = cell.points[tetrahedron_faces[face].corners[k]];
    }
  }
  Point edge(unsigned k) const { return points[(k + 1) % 3] - points[k]; }
  Point normal() const { return cross(edge(0), edge(1)); }
  Point centre() const { return (1.0 / 3) * (points[0] + points[1] + points[2]); }
};

double square(const Point& vector) { return dot(vector, vector); }

/// Whether a site is nearer to some point of a face than the face's corners are. Its lead is
/// concave and piecewise affine, so it is greatest at a vertex of the corners' own diagram in the
/// face.
bool is_nearest_somewhere(const Point& site, const Triangle& face) {
  // Squares of the lengths to each corner, and of the edge opposite it.
  std::array<double, 3> to_site{};
  std::array<double, 3> opposite{};
  for (unsigned k = 0; k < 3; ++k) {
    to_site[k] = square(face.points[k] - site);
    opposite[k] = square(face.edge((k + 1) % 3));
  }
  const double sum = opposite[0] + opposite[1] + opposite[2];
  const double touching = 1e-13 * sum;
  // The lead over corner a at the share t of the way to corner b.
  const auto leads = [&](unsigned a, unsigned b, double t) {
    return t * (opposite[3 - a - b] - to_site[b]) - (1 - t) * to_site[a] > touching;
  };
  for (unsigned o = 0; o < 3; ++o) {
    const unsigned a = (o + 1) % 3, b = (o + 2) % 3;
    if (2 * opposite[o] < sum) continue;
    // The obtuse corner's cell reaches the long edge.
    return leads(a, o, 0.5) || leads(b, o, 0.5) ||
           leads(a, b, opposite[b] / (sum - 2 * opposite[a])) ||
           leads(b, a, opposite[a] / (sum - 2 * opposite[b]));
  }
  // The barycentric coordinates of the circumcentre, but for a factor.
  std::array<double, 3> w{};
  for (unsigned k = 0; k < 3; ++k) w[k] = opposite[k] * (sum - 2 * opposite[k]);
  return w[1] * (opposite[2] - to_site[1]) + w[2] * (opposite[1] - to_site[2]) - w[0] * to_site[0] >
             touching * (w[0] + w[1] + w[2]) ||
         leads(0, 1, 0.5) || leads(1, 2, 0.5) || leads(2, 0, 0.5);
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
      : mesh_(mesh), topology_(topology), materials_(materials), stretches_(stretches) {}

  /// Appends the cells that the corners of a cell reach in one step.
  void leave_home(Index number, std::vector<Visit>& visits) const {
    const Tetrahedron home = tetrahedron(number);
    for (unsigned face = 0; face < 4; ++face) {
      const unsigned apex = opposite_corner(face);
      step({home.points[apex], mesh_.node_of(home.vertices[apex]), number}, home, face,
           visits.size(), visits);
    }
  }

  /// Appends all cells that one node reaches, from its first steps on.
  void walk(Span<const Visit> first_steps, std::vector<Visit>& visits) const {
    const std::size_t first = visits.size();
    for (const Visit& next : first_steps) {
      const auto is_same = [&](const Visit& visit) {
        return visit.cell == next.cell && visit.position == next.position;
      };
      if (std::none_of(visits.begin() + first, visits.end(), is_same)) visits.push_back(next);
    }
    for (std::size_t k = first; k < visits.size(); ++k) {
      const Visit from = visits[k];
      const Tetrahedron here = tetrahedron(from.cell);
      for (unsigned face = 0; face < 4; ++face) step(from, here, face, first, visits);
    }
  }

 private:
  Tetrahedron tetrahedron(Index cell) const { return {mesh_, cell, stretches_.of(cell)}; }

  void step(const Visit& from, const Tetrahedron& cell, unsigned face, std::size_t first,
            std::vector<Visit>& visits) const {
    const Triangle door(cell, face);
    if (dot(door.normal(), door.points[0] - from.position) <= 0 ||
        !is_nearest_somewhere(from.position, door))
      return;
    const Neighbour& beyond = topology_.across(from.cell, face);
    if (!beyond.exists() || materials_[beyond.cell] != materials_[from.cell]) return;
    const std::optional<Point> position =
        beyond.periodic
            ? carried(mesh_, from.position, door, Triangle(tetrahedron(beyond.cell), beyond.face))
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
};

}  // namespace

Tetrahedron::Tetrahedron(const Mesh& mesh, Index number, const Stretch* stretch) {
  const Cell cell = mesh.cell(number);
  for (unsigned k = 0; k < 4; ++k) {
    vertices[k] = cell.vertices[k];
    points[k] =
        stretch != nullptr ? (*stretch)(mesh.vertex(vertices[k])) : mesh.vertex(vertices[k]);
  }
}

Guests::Guests(const Mesh& mesh, const Topology& topology, const std::vector<Index>& materials,
               const Stretches& stretches) {
  const Walker walker(mesh, topology, materials, stretches);
  const Buckets<Visit> first_steps(mesh.n_nodes(), mesh.n_cells(),
                                   [&](std::size_t begin, std::size_t end, const auto& put) {
                                     std::vector<Visit> visits;
                                     for (std::size_t cell = begin; cell < end; ++cell)
                                       walker.leave_home(cell, visits);
                                     for (const Visit& visit : visits) put(visit.node, visit);
                                   });
  sites_ = Buckets<Site>(mesh.n_cells(), mesh.n_nodes(),
                         [&](std::size_t begin, std::size_t end, const auto& put) {
                           std::vector<Visit> visits;
                           for (std::size_t node = begin; node < end; ++node)
                             walker.walk(first_steps[node], visits);
                           for (const Visit& visit : visits)
                             put(visit.cell, Site{visit.position, visit.node});
                         });
}

}  // namespace ifrk
