#pragma once

#include <cstdint>
#include <vector>

#include "picture/camera.h"

namespace ifrk {

/// What a pixel shows: a point of a triangle, whose colour is multiplied by gain / 255 before
/// `white` is added. The background has no gain.
struct Pixel {
  std::array<Index, 3> spots{};
  /// Of the second and third spot.
  std::array<float, 2> weights{};
  Index triangle = 0;
  std::uint8_t gain = 0;
  std::uint8_t white = 255;

  /// Of values at its spots.
  double blend(double first, double second, double third) const {
    return first + weights[0] * (second - first) + weights[1] * (third - first);
  }
};

/// The camera's picture, row by row, with smooth outlines.
std::vector<Pixel> rasterise(const Surface& surface, const Camera& camera, bool shaded);

}  // namespace ifrk
