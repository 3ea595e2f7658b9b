#include "operator/diffusion/velocity.h"

#include <cmath>
#include <memory>

#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"
#include "operator/diffusion/box_steps.h"
#include "operator/domain/owned_nodes.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// -b . grad u at one node, as the sum of factors[k] (u at nodes[k] - u).
struct Upwind {
  std::array<Index, 3> nodes{};
  std::array<double, 3> factors{};
  /// The length of the part of b that the edges leave out.
  double miss = infinity;
};

/// Where b enters through a wall, no flux means that its normal part has no effect.
std::vector<Upwind> upwind_on_box(const Domain& domain, const Box& box,
                                  const std::vector<Point>& velocities) {
  const BoxSteps steps(box);
  std::vector<Upwind> result(velocities.size());
  for (std::size_t row = 0; row < result.size(); ++row) {
    const Index node = domain.owned[row];
    for (unsigned axis = 0; axis < box.dimension; ++axis) {
      const double speed = velocities[row][axis];
      const std::optional<Index> from = steps.next(node, steps.coordinates(node), axis, speed < 0);
      if (!from) continue;
      result[row].nodes[axis] = *from;
      result[row].factors[axis] = std::abs(speed) / box.spacing(axis);
    }
  }
  return result;
}

/// The least-squares factors of `count` edges for `target`, if none is negative. By Cramer's rule,
/// after completing the edges to a basis with vectors at right angles to them.
Upwind fit(std::array<Point, 3> edges, unsigned count, const Point& target) {
  Upwind result;
  if (count == 1) {
    result.factors[0] = dot(target, edges[0]) / dot(edges[0], edges[0]);
  } else {
    if (count == 2) edges[2] = cross(edges[0], edges[1]);
    const double volume = dot(cross(edges[0], edges[1]), edges[2]);
    for (unsigned k = 0; k < count; ++k) {
      result.factors[k] = dot(cross(edges[(k + 1) % 3], edges[(k + 2) % 3]), target) / volume;
    }
  }
  Point rest = target;
  for (unsigned k = 0; k < count; ++k) {
    // Edges in line, as at a straight corner of a quadrilateral, would need huge factors.
    if (!(result.factors[k] >= 0 && result.factors[k] * norm(edges[k]) <= 1e8 * norm(target))) {
      return {};
    }
    rest = rest - result.factors[k] * edges[k];
  }
  result.miss = norm(rest);
  return result;
}

/// Tries every set of the edges at one corner of a cell, and keeps what comes closest to -b.
void try_corner(const Mesh& mesh, const Cell& cell, unsigned corner, const Point& velocity,
                Upwind& best) {
  std::array<Index, 4> ends{};
  unsigned degree = 0;
  for (const auto& [a, b] : edges_of(cell.type)) {
    if (a == corner || b == corner) ends[degree++] = cell.vertices[a + b - corner];
  }
  const Point origin = mesh.vertex(cell.vertices[corner]);
  for (unsigned subset = 1; subset < 1U << degree && subset != 0b1111; ++subset) {
    std::array<Point, 3> edges{};
    std::array<Index, 3> nodes{};
    unsigned count = 0;
    for (unsigned k = 0; k < degree; ++k) {
      if ((subset >> k & 1U) == 0) continue;
      edges[count] = mesh.vertex(ends[k]) - origin;
      nodes[count++] = mesh.node_of(ends[k]);
    }
    const Upwind candidate = fit(edges, count, -1.0 * velocity);
    if (candidate.miss < best.miss) best = {nodes, candidate.factors, candidate.miss};
  }
}

/// Where no cell lies upstream, at an inflow wall or on a curved surface, b is projected.
std::vector<Upwind> upwind_in_cells(const Domain& domain, const std::vector<Point>& velocities) {
  const Mesh& mesh = domain.mesh;
  const OwnedNodes owned(domain);
  std::vector<Upwind> result(velocities.size());
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    for (unsigned corner = 0; corner < corners_of(cell.type); ++corner) {
      const Index node = mesh.node_of(cell.vertices[corner]);
      if (!owned.contains(node)) continue;
      const Point& velocity = velocities[owned.row(node)];
      Upwind& best = result[owned.row(node)];
      if (best.miss > 1e-14 * norm(velocity)) try_corner(mesh, cell, corner, velocity, best);
    }
  }
  return result;
}

/// The rows of a diffusion with the upwind differences added.
struct Transport {
  RowSource diffusion;
  std::vector<Index> nodes;
  std::vector<Upwind> upwind;

  void append(std::size_t begin, std::size_t end, SparseRows& rows) const {
    SparseRows given;
    diffusion(begin, end, given);
    for (std::size_t row = begin; row < end; ++row) {
      for (std::size_t k = 0; k < given.columns(row - begin).size(); ++k) {
        rows.add(given.columns(row - begin)[k], given.values(row - begin)[k]);
      }
      for (unsigned k = 0; k < 3; ++k) {
        const double factor = upwind[row].factors[k];
        if (factor == 0 || upwind[row].nodes[k] == nodes[row]) continue;
        rows.add(upwind[row].nodes[k], factor);
        rows.add(nodes[row], -factor);
      }
      rows.end_row();
    }
  }
};

}  // namespace

Velocity::Velocity(const Parameters& section) : place_(section.place("Velocity")) {
  const std::string list = section.text(
      "Velocity", "",
      "Adds -b . grad u, upwinded. One formula in x, y and z for each axis, separated by `;`.");
  std::vector<std::string> parts = split(list, ';');
  if (!parts.empty() && parts.back().empty()) parts.pop_back();
  for (const std::string& part : parts) {
    components_.push_back(section.compile("Velocity", part, {"x", "y", "z"}));
  }
}

std::vector<Point> Velocity::at_owned_nodes(const Domain& domain) const {
  const Mesh& mesh = domain.mesh;
  if (components_.size() < mesh.space_dimension() || components_.size() > 3) {
    throw InputError(place_,
                     concat("the mesh needs one formula for each axis: ", mesh.space_dimension(),
                            ", not ", components_.size(), "."),
                     "Separate them by semicolons, as in -y; x.");
  }
  // All nodes are sampled, so that all ranks find the same fault.
  std::vector<Point> points(mesh.n_nodes());
  for (Index node = 0; node < mesh.n_nodes(); ++node) points[node] = mesh.position(node);
  std::vector<Point> velocities(domain.owned.size());
  for (unsigned axis = 0; axis < components_.size(); ++axis) {
    const std::vector<double> values = components_[axis].at(points);
    for (Index node = 0; node < values.size(); ++node) {
      if (!std::isfinite(values[node])) {
        throw InputError(place_, "the velocity is not finite at " + describe(points[node]) + ".",
                         "Give formulas that hold everywhere in the mesh.");
      }
      if (axis >= mesh.space_dimension() && values[node] != 0) {
        throw InputError(
            place_, concat("the mesh has no extent in ", "xyz"[axis], ", but the velocity has."),
            concat("Give one formula for each axis: ", mesh.space_dimension(), "."));
      }
    }
    for (std::size_t row = 0; row < velocities.size(); ++row) {
      velocities[row][axis] = values[domain.owned[row]];
    }
  }
  return velocities;
}

Operator Velocity::added_to(Operator diffusion, const Domain& domain) const {
  if (components_.empty()) return diffusion;
  const std::vector<Point> velocities = at_owned_nodes(domain);
  const auto& box = domain.mesh.box();
  const auto transport = std::make_shared<const Transport>(Transport{
      std::move(diffusion.rows), domain.owned,
      box ? upwind_on_box(domain, *box, velocities) : upwind_in_cells(domain, velocities)});
  diffusion.rows = [transport](std::size_t begin, std::size_t end, SparseRows& rows) {
    transport->append(begin, end, rows);
  };
  diffusion.box_diffusivity.reset();
  return diffusion;
}

}  // namespace ifrk
