#pragma once

#include <vector>

#include "picture/camera.h"

namespace ifrk {

/// How a colour looks at a point: times `gain`, plus `white` of white.
struct Shade {
  double gain = 1;
  double white = 0;
};

/// A lamp above the viewer's left shoulder. Curved parts look smooth, and creases stay sharp.
class Lighting {
 public:
  /// Both must outlive this.
  Lighting(const Surface& surface, const Camera& camera);

  Shade at(const Surface::Triangle& triangle, const Point& barycentric) const;

 private:
  Point normal(const Surface::Triangle& triangle) const;

  const Surface& surface_;
  const Camera& camera_;
  /// For each spot, to either side; zero on a crease.
  std::vector<Point> normals_;
};

}  // namespace ifrk
