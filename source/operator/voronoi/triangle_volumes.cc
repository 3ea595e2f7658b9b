// Voronoi cells on triangles, in the plane or on a surface, from the intrinsic Delaunay
// triangulation (Bobenko and Springborn, 2007). Edges are flipped on a double cover of the mesh
// (Sharp and Crane, 2020), whose two sheets meet at the boundary. A boundary edge can then be
// flipped like any other, which is what clipping the cells at the boundary comes to.

#include <algorithm>
#include <cmath>
#include <complex>

#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"
#include "mesh/geometry/topology.h"
#include "operator/voronoi/exposures.h"
#include "operator/voronoi/volumes.h"

namespace ifrk {
namespace {

using Vector = std::complex<double>;

/// Opposite angles that sum to pi within this are those of four nodes on a circle.
constexpr double angle_rounding = 1e-12;

/// Three in a row make a triangle, anticlockwise in a plane of its own.
struct HalfEdge {
  Vector vector;
  /// At its start: the diffusivity, x, and the true area of a stretched unit.
  double diffusivity;
  double radius;
  double area_scale;
  Index node;
  /// A cell of its region.
  Index cell;
  Index twin;
  /// What the velocity carries out of the triangle across it.
  double outflow;
};

Index next(Index edge) { return edge - edge % 3 + (edge + 1) % 3; }
Index previous(Index edge) { return next(next(edge)); }
Vector unit(const Vector& vector) { return vector / std::sqrt(std::norm(vector)); }

/// Both sheets of triangle t are the half-edges 6 t to 6 t + 5. These two lie on its side k.
Index on_front(Index triangle, unsigned side) { return 6 * triangle + side; }
Index on_back(Index triangle, unsigned side) { return 6 * triangle + 5 - side; }

/// Taken just inside each triangle, so that a formula may jump across an edge.
std::vector<double> corner_values(const Mesh& mesh, const Coefficient& diffusivity) {
  return diffusivity.in_cells(mesh, 3, [&](const Cell& cell, unsigned k) {
    if (diffusivity.is_taken_at_centres()) return centre_of(mesh, cell);
    const Point corner = mesh.vertex(cell.vertices[k]);
    return corner + 1e-6 * (centre_of(mesh, cell) - corner);
  });
}

class DoubleCover {
 public:
  DoubleCover(const Simplices& simplices, const Medium& medium, const Stretches& stretches,
              const Topology& topology, const std::vector<Index>& materials)
      : coordinates_(medium.coordinates), has_flow_(!medium.velocity.empty()) {
    lay_out(simplices, medium, stretches);
    glue(simplices.mesh, topology, materials);
  }

  void flip_to_delaunay() {
    std::vector<Index> suspects;
    for (Index first = 0; first < edges_.size(); ++first) {
      if (first < edges_[first].twin) suspects.push_back(first);
      while (!suspects.empty()) {
        const Index edge = suspects.back();
        suspects.pop_back();
        if (sine_of_opposite_angles(edge) >= -angle_rounding) continue;
        const Index twin = edges_[edge].twin;
        flip(edge);
        suspects.insert(suspects.end(), {next(edge), previous(edge), next(twin), previous(twin)});
      }
    }
  }

  /// The Voronoi face of an edge is (cot a + cot b) / 2 times as long, and each sheet counts half.
  void add_to(Couplings& couplings) const {
    couplings.add(edges_.size(), [&](std::size_t begin, std::size_t end, Couplings::Terms& terms) {
      for (std::size_t edge = begin; edge < end; ++edge) {
        if (edge <= edges_[edge].twin) add_edge(edge, terms);
      }
    });
  }

 private:
  void add_edge(Index edge, Couplings::Terms& terms) const {
    const HalfEdge& from = edges_[edge];
    const HalfEdge& to = edges_[from.twin];
    const double ratio = (cotangent(edge) + cotangent(from.twin)) / 4;
    // Each node's part is a triangle, with the centres of the two circles for its other corners.
    const double centres =
        coordinates_.is_cartesian() ? 0 : centre_radius(edge) + centre_radius(from.twin);
    const double scale = (from.area_scale + to.area_scale) / 2;
    for (const HalfEdge* side : {&from, &to})
      terms.add_volume(side->node, side->cell,
                       scale * coordinates_.density((side->radius + centres) / 3) *
                           (ratio * std::norm(side->vector) / 4));
    const bool conducts = sine_of_opposite_angles(edge) > angle_rounding && ratio > 0;
    const double conductance = scale * coordinates_.density(centres / 2) *
                               (ratio * (from.diffusivity + to.diffusivity) / 2);
    const double flow = has_flow_ ? (flow_along(edge) - flow_along(from.twin)) / 2 : 0;
    terms.connect(from.node, to.node, conducts ? conductance : 0,
                  !conducts && std::abs(flow) < 1e-10 * std::abs(from.outflow) ? 0 : flow);
  }

  /// The x of the centre of the circle round a half-edge's triangle.
  double centre_radius(Index edge) const {
    double weighted = 0;
    double total = 0;
    for (const Index side : {edge, next(edge), previous(edge)}) {
      const double weight = std::norm(edges_[side].vector) * cotangent(side);
      weighted += weight * edges_[previous(side)].radius;
      total += weight;
    }
    return weighted / total;
  }

  /// The flow of the uniform current that the triangle's outflows give, through its part of the
  /// face.
  double flow_along(Index edge) const {
    const double mean =
        (edges_[edge].outflow + edges_[next(edge)].outflow + edges_[previous(edge)].outflow) / 3;
    const Vector moment = (mean - edges_[previous(edge)].outflow) * edges_[edge].vector -
                          (mean - edges_[edge].outflow) * edges_[previous(edge)].vector;
    return cotangent(edge) / 2 * (moment * std::conj(edges_[edge].vector)).real() /
           opposite_angle(edge).imag();
  }

  void lay_out(const Simplices& simplices, const Medium& medium, const Stretches& stretches) {
    const Mesh& mesh = simplices.mesh;
    const std::vector<double> diffusivities = corner_values(mesh, medium.diffusivity.scalar());
    const Currents currents(mesh, medium);
    edges_.resize(std::size_t{6} * mesh.n_cells());
    for (Index t = 0; t < mesh.n_cells(); ++t) {
      const Cell cell = mesh.cell(t);
      const Corners real = corner_points(mesh, cell);
      const Corners p = stretches.corners(mesh, t);
      const double scale = cell_measure(cell.type, real) / cell_measure(cell.type, p);
      const std::array<double, 6> outflows =
          has_flow_ ? currents.through_faces(cell, t) : std::array<double, 6>{};
      const Point base = p[1] - p[0];
      const Vector apex(dot(base, p[2] - p[0]), norm(cross(base, p[2] - p[0])));
      const std::array<Vector, 3> flat{0, norm(base), apex / norm(base)};
      for (unsigned k = 0; k < 3; ++k) {
        const unsigned end = (k + 1) % 3;
        const auto starting_at = [&](unsigned corner, Vector vector) {
          return HalfEdge{vector,
                          diffusivities[3 * t + corner],
                          real[corner][0],
                          scale,
                          mesh.node_of(cell.vertices[corner]),
                          simplices.parent(t),
                          0,
                          outflows[k]};
        };
        edges_[on_front(t, k)] = starting_at(k, flat[end] - flat[k]);
        edges_[on_back(t, k)] = starting_at(end, std::conj(flat[k] - flat[end]));
      }
    }
  }

  /// Joins each side's rising half-edge to the falling one of the next triangle round that edge,
  /// which on the boundary is the same triangle.
  void glue(const Mesh& mesh, const Topology& topology, const std::vector<Index>& materials) {
    for (Index t = 0; t < mesh.n_cells(); ++t) {
      for (std::uint8_t side = 0; side < 3; ++side) {
        Neighbour other = topology.across(t, side);
        while (other.exists() && materials[other.cell] != materials[t]) {
          other = topology.across(other.cell, other.face);
        }
        if (!other.exists() || (other.periodic && !same_length(t, side, other))) other = {t, side};
        const Index rising = half_edge(mesh, t, side, true);
        const Index falling = half_edge(mesh, other.cell, other.face, false);
        edges_[rising].twin = falling;
        edges_[falling].twin = rising;
      }
    }
  }

  bool same_length(Index triangle, unsigned side, const Neighbour& other) const {
    const double a = std::norm(edges_[on_front(triangle, side)].vector);
    const double b = std::norm(edges_[on_front(other.cell, other.face)].vector);
    return std::abs(a - b) <= 1e-6 * (a + b);
  }

  /// The half-edge on a side that runs to the higher node, or to the lower. Two periodic images
  /// of one node are told apart along a direction that no mesh favours.
  Index half_edge(const Mesh& mesh, Index triangle, unsigned side, bool rising) const {
    const Index front = on_front(triangle, side);
    const Index back = on_back(triangle, side);
    bool front_rises = edges_[front].node < edges_[back].node;
    if (edges_[front].node == edges_[back].node) {
      const Corners p = corner_points(mesh, mesh.cell(triangle));
      front_rises = dot(p[(side + 1) % 3] - p[side], {1, M_E, M_PI}) > 0;
    }
    return front_rises == rising ? front : back;
  }

  /// The angle opposite a half-edge, as the argument of this number.
  Vector opposite_angle(Index edge) const {
    return -edges_[next(edge)].vector * std::conj(edges_[previous(edge)].vector);
  }
  double cotangent(Index edge) const {
    const Vector angle = opposite_angle(edge);
    return angle.real() / angle.imag();
  }
  double sine_of_opposite_angles(Index edge) const {
    return (unit(opposite_angle(edge)) * unit(opposite_angle(edges_[edge].twin))).imag();
  }

  /// The triangles (a, b, c) and (b, a, d) become (d, c, a) and (c, d, b).
  void flip(Index edge) {
    const Index twin = edges_[edge].twin;
    const Vector turn = -unit(edges_[edge].vector) * std::conj(unit(edges_[twin].vector));
    edges_[next(twin)].vector *= turn;
    edges_[previous(twin)].vector *= turn;

    // Each side of the quadrilateral moves to the place of the one before it.
    const std::array<Index, 4> ring{next(edge), previous(edge), next(twin), previous(twin)};
    std::array<HalfEdge, 4> sides{};
    for (unsigned k = 0; k < 4; ++k) sides[k] = edges_[ring[(k + 1) % 4]];
    for (unsigned k = 0; k < 4; ++k) {
      const auto* const found = std::find(ring.begin(), ring.end(), sides[k].twin);
      if (found != ring.end()) sides[k].twin = ring[(found - ring.begin() + 3) % 4];
      edges_[ring[k]] = sides[k];
      edges_[sides[k].twin].twin = ring[k];
    }
    const auto& [ca, ad, db, bc] = sides;
    // The two triangles share the divergence equally.
    const double across = (db.outflow + bc.outflow - ca.outflow - ad.outflow) / 2;
    edges_[edge] = {-(ca.vector + ad.vector),
                    db.diffusivity,
                    db.radius,
                    db.area_scale,
                    db.node,
                    db.cell,
                    twin,
                    across};
    edges_[twin] = {-(db.vector + bc.vector),
                    ca.diffusivity,
                    ca.radius,
                    ca.area_scale,
                    ca.node,
                    ca.cell,
                    edge,
                    -across};
  }

  const Coordinates& coordinates_;
  bool has_flow_;
  std::vector<HalfEdge> edges_;
};

}  // namespace

void add_triangle_volumes(const Simplices& simplices, const Medium& medium,
                          const std::vector<Index>& fixed, Couplings& couplings) {
  const Mesh& mesh = simplices.mesh;
  const Stretches stretches = medium.diffusivity.stretches(mesh);
  const Topology topology(mesh);
  // Flipped triangles forget their cells, so they must not cross from one zone into another.
  const std::vector<Index> materials = medium.diffusivity.scalar().split_at_jumps(
      couplings.has_portions() ? zones_for(medium.capacity, mesh)
                               : std::vector<Index>(mesh.n_cells()),
      mesh);
  DoubleCover cover(simplices, medium, stretches, topology, materials);
  cover.flip_to_delaunay();
  cover.add_to(couplings);
  couplings.add(mesh.n_cells(), [&](std::size_t begin, std::size_t end, Couplings::Terms& terms) {
    for (Index cell = begin; cell < end; ++cell) {
      for (std::uint8_t side = 0; side < 3; ++side) {
        if (topology.across(cell, side).exists()) continue;
        const Cell face = face_cell(mesh.cell(cell), faces_of(CellType::triangle)[side]);
        const bool is_held = std::all_of(face.begin(), face.end(), [&](Index vertex) {
          return std::binary_search(fixed.begin(), fixed.end(), mesh.node_of(vertex));
        });
        expose_side(mesh, topology, materials, stretches, medium.coordinates, {cell, side}, is_held,
                    terms);
      }
    }
  });
}

}  // namespace ifrk
