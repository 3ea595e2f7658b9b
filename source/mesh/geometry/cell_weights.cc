#include "mesh/geometry/cell_weights.h"

#include <numeric>

#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

using Weights = std::array<double, 8>;

/// Each is linear in each of the reference coordinates.
Weights shape_functions(CellType type, const Point& reference) {
  const auto [a, b, c] = reference;
  if (type == CellType::line) return {1 - a, a};
  if (type == CellType::triangle) return {1 - a - b, a, b};
  if (type == CellType::tetrahedron) return {1 - a - b - c, a, b, c};
  const double d = 1 - c;
  if (type == CellType::wedge)
    return {(1 - a - b) * d, a * d, b * d, (1 - a - b) * c, a * c, b * c};
  const std::array q{(1 - a) * (1 - b), a * (1 - b), a * b, (1 - a) * b};
  if (type == CellType::quadrilateral) return {q[0], q[1], q[2], q[3]};
  if (type == CellType::pyramid) return {q[0] * d, q[1] * d, q[2] * d, q[3] * d, c};
  return {q[0] * d, q[1] * d, q[2] * d, q[3] * d, q[0] * c, q[1] * c, q[2] * c, q[3] * c};
}

/// From the first corner, so that map coordinates cost no digits.
Point offset_of(const Weights& weights, const Corners& corners, unsigned size) {
  Point sum{};
  for (unsigned k = 1; k < size; ++k) sum = sum + weights[k] * (corners[k] - corners[0]);
  return sum;
}

/// The combination of the first `dimension` tangents that comes nearest to `r`.
Point least_squares(std::array<Point, 3> t, unsigned dimension, const Point& r) {
  if (dimension == 1) return {dot(t[0], r) / dot(t[0], t[0]), 0, 0};
  if (dimension == 2) t[2] = cross(t[0], t[1]);
  const Point across = cross(t[1], t[2]);
  return (1 / dot(t[0], across)) * Point{dot(r, across), dot(r, cross(t[2], t[0])),
                                         dimension == 2 ? 0 : dot(r, cross(t[0], t[1]))};
}

/// The shape functions at the point, by Gauss and Newton's method. They may be negative.
std::optional<Weights> solve(CellType type, const Corners& corners, const Point& point) {
  const unsigned dimension = dimension_of(type);
  const unsigned size = corners_of(type);
  const Point target = point - corners[0];
  std::array<Point, 3> tangents{};
  if (size == dimension + 1) {
    for (unsigned k = 0; k < dimension; ++k) tangents[k] = corners[k + 1] - corners[0];
    return shape_functions(type, least_squares(tangents, dimension, target));
  }
  const auto image = [&](const Point& reference) {
    return offset_of(shape_functions(type, reference), corners, size);
  };
  constexpr unsigned most_iterations = 40;
  Point reference{0.4, 0.4, 0.4};
  for (unsigned iteration = 0; iteration < most_iterations; ++iteration) {
    const Point here = image(reference);
    for (unsigned k = 0; k < dimension; ++k) {
      Point next = reference;
      next[k] += 1;
      tangents[k] = image(next) - here;
    }
    const Point step = least_squares(tangents, dimension, target - here);
    reference = reference + step;
    if (norm(step) < 1e-8) return shape_functions(type, reference);
  }
  return std::nullopt;
}

}  // namespace

Point spread_into(CellType type, const Corners& corners, Point unit) {
  if (type == CellType::tetrahedron) {
    std::sort(unit.begin(), unit.end());
    unit = {unit[0], unit[1] - unit[0], unit[2] - unit[1]};
  } else if (type == CellType::pyramid) {
    unit[2] = 1 - std::cbrt(unit[2]);
  } else if ((type == CellType::triangle || type == CellType::wedge) && unit[0] + unit[1] > 1) {
    unit = {1 - unit[0], 1 - unit[1], unit[2]};
  }
  return corners[0] + offset_of(shape_functions(type, unit), corners, corners_of(type));
}

std::optional<CellPoint> point_within(CellType type, const Corners& corners, const Point& point) {
  const unsigned size = corners_of(type);
  for (unsigned k = 0; k < size; ++k) {
    if (corners[k] != point) continue;
    CellPoint corner{{}, 0};
    corner.weights[k] = 1;
    return corner;
  }
  std::optional<Weights> weights = solve(type, corners, point);
  if (!weights) return std::nullopt;
  constexpr double rounding = 1e-13;
  for (double& weight : *weights) {
    if (!(weight >= -rounding)) return std::nullopt;
    if (weight < rounding) weight = 0;
  }
  const double sum = std::accumulate(weights->begin(), weights->end(), 0.0);
  for (double& weight : *weights) weight /= sum;
  return CellPoint{*weights, norm(point - corners[0] - offset_of(*weights, corners, size))};
}

CellPoint nearest_point(CellType type, const Corners& corners, const Point& point) {
  CellPoint best = point_within(type, corners, point).value_or(CellPoint{});
  // A foot on a warped quadrilateral need not be its nearest point.
  if (best.distance < infinity && type != CellType::quadrilateral) return best;
  for (const Face& face : faces_of(type)) {
    Corners side{};
    for (unsigned k = 0; k < face.size; ++k) side[k] = corners[face.corners[k]];
    const CellPoint found = face.size == 1
                                ? CellPoint{{1}, norm(point - side[0])}
                                : nearest_point(face_cell({type, {}}, face).type, side, point);
    if (!(found.distance < best.distance)) continue;
    best = {{}, found.distance};
    for (unsigned k = 0; k < face.size; ++k) best.weights[face.corners[k]] = found.weights[k];
  }
  return best;
}

}  // namespace ifrk
