#include "picture/lighting.h"

#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

Point unit(const Point& vector) {
  const double length = norm(vector);
  return length > 0 ? 1 / length * vector : vector;
}

/// The triangles of a surface need not be oriented alike.
Point turned_to(const Point& side, const Point& normal) {
  return dot(side, normal) < 0 ? -1 * normal : normal;
}

}  // namespace

Lighting::Lighting(const Surface& surface, const Camera& camera)
    : surface_(surface), camera_(camera), normals_(surface.spots.size()) {
  for (const Surface::Triangle& triangle : surface.triangles) {
    const Point own = normal(triangle);
    for (const Index spot : triangle.spots) {
      normals_[spot] = normals_[spot] + turned_to(normals_[spot], own);
    }
  }
  for (Point& mean : normals_) mean = unit(mean);
  const double crease = std::cos(M_PI / 7);
  for (const Surface::Triangle& triangle : surface.triangles) {
    const Point own = normal(triangle);
    for (const Index spot : triangle.spots) {
      if (std::abs(dot(own, normals_[spot])) < crease) normals_[spot] = {};
    }
  }
}

Point Lighting::normal(const Surface::Triangle& triangle) const {
  const auto corner = [&](unsigned k) { return surface_.spots[triangle.spots[k]].position; };
  return camera_.turn(unit(cross(unit(corner(1) - corner(0)), unit(corner(2) - corner(0)))));
}

Shade Lighting::at(const Surface::Triangle& triangle, const Point& barycentric) const {
  constexpr Point eye{0, 0, 1};
  static const Point lamp = unit({-0.3, 0.6, 0.9});
  static const Point halfway = unit(lamp + eye);

  const Point flat = turned_to(eye, normal(triangle));
  Point sum{};
  for (unsigned k = 0; k < 3; ++k) {
    const Point& smooth = normals_[triangle.spots[k]];
    sum = sum + barycentric[k] * (smooth == Point{} ? flat : turned_to(flat, smooth));
  }
  const Point direction = unit(sum);
  const double lit = std::max(0.0, dot(direction, lamp));
  const double gloss = 0.16 * std::pow(std::max(0.0, dot(direction, halfway)), 24) + 0.07 * lit;
  return {(0.62 + 0.38 * lit) * (1 - gloss), gloss};
}

}  // namespace ifrk
