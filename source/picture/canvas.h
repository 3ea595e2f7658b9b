#pragma once

#include <array>
#include <cstdint>
#include <iosfwd>
#include <vector>

namespace ifrk {

/// Red, green and blue, in sRGB.
using Colour = std::array<std::uint8_t, 3>;

/// A place in a picture, in pixels from its top left corner. The first pixel's centre is at 0.5.
struct Place {
  double x;
  double y;
};

/// A picture, white at first.
class Canvas {
 public:
  Canvas(int width, int height);

  int width() const { return width_; }
  int height() const { return height_; }
  Colour& at(int x, int y) { return pixels_[static_cast<std::size_t>(y) * width_ + x]; }

  /// A smooth line with round ends. Ink only darkens, so lines join without a seam.
  void stroke(Place from, Place to, double thickness, Colour ink);
  /// A smooth disc that covers what is below it.
  void dot(Place centre, double radius, Colour ink);
  void write_png(std::ostream& file) const;

 private:
  /// Sets each level k of the pixels under a line to paint(level, k, the share that is covered).
  template <class Paint>
  void cover(Place from, Place to, double thickness, const Paint& paint);

  int width_;
  int height_;
  std::vector<Colour> pixels_;
};

}  // namespace ifrk
