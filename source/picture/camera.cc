#include "picture/camera.h"

#include "mesh/geometry/points.h"

namespace ifrk {

Camera::Camera(const Surface& surface, const View& view) {
  const Point side = cross({0, 0, 1}, view.eye);
  const Point right = norm(side) > 1e-9 ? 1 / norm(side) * side : Point{1, 0, 0};
  axes_ = {right, cross(view.eye, right), view.eye};

  Extent extent;
  for (const Surface::Spot& spot : surface.spots) extent.add(turn(spot.position));
  lower_ = extent.lower;
  upper_ = extent.upper;
  // A surface may be seen edge on.
  for (unsigned axis = 0; axis < 3; ++axis) {
    if (upper_[axis] == lower_[axis]) upper_[axis] += extent.diameter();
  }
  const Point sides = upper_ - lower_;
  const auto pixels = [&](double length) {
    // A mesh too thin to see is stretched.
    constexpr double thinnest = 1.0 / 24;
    const double share = std::max(length / std::max(sides[0], sides[1]), thinnest);
    return static_cast<int>(std::lround(view.size * share));
  };
  width_ = pixels(sides[0]);
  height_ = pixels(sides[1]);
}

Point Camera::turn(const Point& vector) const {
  return {dot(axes_[0], vector), dot(axes_[1], vector), dot(axes_[2], vector)};
}

Point Camera::project(const Point& position) const {
  const Point offset = turn(position) - lower_;
  const Point sides = upper_ - lower_;
  return {offset[0] / sides[0] * width_, (1 - offset[1] / sides[1]) * height_,
          offset[2] / sides[2] * width_};
}

}  // namespace ifrk
