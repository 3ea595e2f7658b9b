#pragma once

#include "picture/surface.h"

namespace ifrk {

/// A parallel projection that fits a surface into a picture, with z upwards; from above, y.
class Camera {
 public:
  Camera(const Surface& surface, const View& view);

  int width() const { return width_; }
  int height() const { return height_; }
  /// What the picture spans, to the right and upwards, in the mesh's units.
  Interval across() const { return {lower_[0], upper_[0]}; }
  Interval upwards() const { return {lower_[1], upper_[1]}; }

  /// A vector's parts to the right, upwards and towards the viewer.
  Point turn(const Point& vector) const;
  /// In pixels from the left, from the top, and towards the viewer.
  Point project(const Point& position) const;

 private:
  std::array<Point, 3> axes_;
  Point lower_;
  Point upper_;
  int width_;
  int height_;
};

}  // namespace ifrk
