#pragma once

#include "ifrk/data/data.h"

namespace ifrk {

/// Room for an array of pixels, once the limits allow it.
Samples make_pixels(std::array<std::size_t, 3> shape, const std::string& path);

/// With the weights of ITU-R BT.709. A grey stays as it is.
inline double luminance(double red, double green, double blue) {
  return green + 0.2126 * (red - green) + 0.0722 * (blue - green);
}

[[noreturn]] void fail_damaged(const std::string& path, const std::string& cause);

/// Throws unless the bytes begin in one of these ways.
void require_opening(std::string_view bytes, std::initializer_list<std::string_view> openings,
                     const std::string& format, const std::string& path);

}  // namespace ifrk
