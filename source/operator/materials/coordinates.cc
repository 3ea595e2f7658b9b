#include "operator/materials/coordinates.h"

#include <cmath>
#include <numeric>

#include "mesh/geometry/mesh_lengths.h"
#include "mesh/geometry/points.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr const char* key = "Mesh/Coordinates";
/// A radius this far below zero, relative to the largest, is the rounding of a point on the axis.
constexpr double axis_rounding = 1e-12;

}  // namespace

Coordinates::Coordinates(const Parameters& own) {
  // All species have the one of the top level.
  const Parameters root = own.parent().parent();
  place_ = root.place(key);
  const std::string name =
      root.choice(key, {"cartesian", "cylindrical", "spherical"},
                  "With cylindrical, x is the radius and y the axis. With spherical, x is the "
                  "radius of a mesh of one dimension.");
  power_ = name == "cartesian" ? 0 : name == "cylindrical" ? 1 : 2;
}

void Coordinates::check(const Mesh& mesh) const {
  if (is_cartesian()) return;
  if (mesh.space_dimension() + power_ > 3) {
    throw InputError(place_,
                     concat(power_ == 1 ? "cylindrical coordinates need a mesh in the x-y plane"
                                        : "spherical coordinates need a mesh along x",
                            ", but this one extends in ", mesh.space_dimension(), " dimensions."),
                     "Mesh only a section of the body, with x as the radius, or use cartesian.");
  }
  const Extent extent = extent_of(mesh);
  if (extent.lower[0] < -axis_rounding * extent.reach()) {
    throw InputError(place_, concat("the mesh has a negative radius: x = ", extent.lower[0], "."),
                     "x is the radius. Mesh only the side x >= 0.");
  }
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex) {
    const double shift = mesh.vertex(vertex)[0] - mesh.position(mesh.node_of(vertex))[0];
    if (std::abs(shift) > 1e-6 * extent.diameter()) {
      throw InputError(place_, "the mesh is periodic in x, which is the radius.",
                       "Only the axis y can be periodic.");
    }
  }
}

double Coordinates::mean_density(double from, double to) const {
  if (is_cartesian()) return 1;
  const double a = std::max(from, 0.0);
  const double b = std::max(to, 0.0);
  return power_ == 1 ? M_PI * (a + b) : 4 * M_PI / 3 * (a * a + a * b + b * b);
}

double Coordinates::measure(CellType type, const Corners& corners) const {
  if (is_cartesian()) return cell_measure(type, corners);
  const std::array<double, 8> parts = corner_measures(type, corners);
  return std::accumulate(parts.begin(), parts.end(), 0.0);
}

std::array<double, 8> Coordinates::corner_measures(CellType type, const Corners& p) const {
  std::array<double, 8> parts{};
  const unsigned size = corners_of(type);
  if (type == CellType::quadrilateral) {
    // Gauss's rule of two points is exact for a bilinear Jacobian, hat function and density.
    const Point normal = cross(p[2] - p[0], p[3] - p[1]);
    const double offset = std::sqrt(1.0 / 12);
    for (const double s : {0.5 - offset, 0.5 + offset}) {
      for (const double t : {0.5 - offset, 0.5 + offset}) {
        const std::array<double, 4> hats{(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t};
        const Point area = cross((1 - t) * (p[1] - p[0]) + t * (p[2] - p[3]),
                                 (1 - s) * (p[3] - p[0]) + s * (p[2] - p[1]));
        double x = 0;
        for (unsigned k = 0; k < 4; ++k) x += hats[k] * p[k][0];
        const double weight = density(x) * dot(area, normal) / (4 * norm(normal));
        for (unsigned k = 0; k < 4; ++k) parts[k] += hats[k] * weight;
      }
    }
    return parts;
  }
  double sum = 0;
  for (unsigned k = 0; k < size; ++k) sum += p[k][0];
  const double part = cell_measure(type, p) / size;
  for (unsigned k = 0; k < size; ++k) {
    // The centre of mass of a simplex's hat function, or the half of a sphere's shell.
    parts[k] = part * (power_ == 2 ? mean_density(p[k][0], sum / 2)
                                   : density((sum + p[k][0]) / (size + 1)));
  }
  return parts;
}

std::array<double, 8> Coordinates::corner_shares(const Mesh& mesh, const Cell& cell) const {
  const Corners p = corner_points(mesh, cell);
  if (!mesh.box()) return corner_measures(cell.type, p);
  const unsigned size = corners_of(cell.type);
  const Point sides = p[6] - p[0];
  const double part =
      (size == 8 ? sides[0] * sides[1] * sides[2] : cell_measure(cell.type, p)) / size;
  const double middle = centre_of(mesh, cell)[0];
  std::array<double, 8> parts{};
  for (unsigned k = 0; k < size; ++k) parts[k] = part * mean_density(p[k][0], middle);
  return parts;
}

}  // namespace ifrk
