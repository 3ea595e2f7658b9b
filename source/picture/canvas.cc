#include "picture/canvas.h"

#include <png.h>

#include <algorithm>
#include <cmath>
#include <csetjmp>
#include <ostream>

#include "ifrk/plugin/error.h"

namespace ifrk {
namespace {

double distance_to_segment(Place point, Place from, Place to) {
  const Place along{to.x - from.x, to.y - from.y};
  const Place offset{point.x - from.x, point.y - from.y};
  const double square = std::max(along.x * along.x + along.y * along.y, 1e-12);
  const double share = std::clamp((offset.x * along.x + offset.y * along.y) / square, 0.0, 1.0);
  const Place gap{offset.x - share * along.x, offset.y - share * along.y};
  return std::sqrt(gap.x * gap.x + gap.y * gap.y);
}

/// libpng fails by a long jump, so nothing here may have a destructor.
bool encode(png_structp png, png_infop info, const Colour* pixels, int width, int height,
            std::ostream& file) {
  if (setjmp(png_jmpbuf(png)) != 0) return false;
  const auto put = [](png_structp source, png_bytep bytes, std::size_t size) {
    static_cast<std::ostream*>(png_get_io_ptr(source))->write(reinterpret_cast<char*>(bytes), size);
  };
  png_set_write_fn(png, &file, put, [](png_structp) {});
  png_set_IHDR(png, info, width, height, 8, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  // The few colours of a colour map repeat, which filters would hide.
  png_set_filter(png, 0, PNG_FILTER_NONE);
  png_set_compression_level(png, 2);
  png_write_info(png, info);
  for (int y = 0; y < height; ++y) {
    png_write_row(png, reinterpret_cast<png_const_bytep>(pixels + y * width));
  }
  png_write_end(png, info);
  return true;
}

}  // namespace

Canvas::Canvas(int width, int height)
    : width_(width), height_(height), pixels_(width * height, Colour{255, 255, 255}) {}

template <class Paint>
void Canvas::cover(Place from, Place to, double thickness, const Paint& paint) {
  const double reach = thickness / 2 + 0.5;
  const auto pixels = [&](double a, double b, double size) {
    return std::array{static_cast<int>(std::fmin(size, std::fmax(0, std::min(a, b) - reach))),
                      static_cast<int>(std::fmin(size, std::fmax(0, std::max(a, b) + reach + 1)))};
  };
  const auto [left, right] = pixels(from.x, to.x, width_);
  const auto [top, bottom] = pixels(from.y, to.y, height_);
  for (int y = top; y < bottom; ++y) {
    for (int x = left; x < right; ++x) {
      const double share = std::min(reach - distance_to_segment({x + 0.5, y + 0.5}, from, to), 1.0);
      if (!(share > 0)) continue;
      for (unsigned k = 0; k < 3; ++k) at(x, y)[k] = paint(at(x, y)[k], k, share);
    }
  }
}

void Canvas::stroke(Place from, Place to, double thickness, Colour ink) {
  cover(from, to, thickness, [&](std::uint8_t below, unsigned k, double share) {
    return std::min(below, static_cast<std::uint8_t>(255 - share * (255 - ink[k])));
  });
}

void Canvas::dot(Place centre, double radius, Colour ink) {
  cover(centre, centre, 2 * radius, [&](std::uint8_t below, unsigned k, double share) {
    return static_cast<std::uint8_t>(std::lround(below + share * (ink[k] - below)));
  });
}

void Canvas::write_png(std::ostream& file) const {
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  const bool done = info != nullptr && encode(png, info, pixels_.data(), width_, height_, file);
  png_destroy_write_struct(&png, &info);
  if (!done) throw RunError("libpng could not encode a picture.", "Lower Output/Png/Size.");
}

}  // namespace ifrk
