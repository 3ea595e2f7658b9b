#pragma once

#include <functional>

#include "ifrk/data/data.h"

namespace ifrk {

/// An index of a picture beyond its column and row: "slice", "channel", "frame" or "band".
struct StackAxis {
  std::string name;
  std::size_t size = 1;
  /// The names of its first values.
  std::vector<std::string> labels{};
};

/// What a file of pictures holds, whatever its format.
struct Picture {
  std::size_t width = 0;
  std::size_t height = 0;
  /// The numbers of a pixel. The labels "red", "green", "blue", "alpha" and "index" mean that.
  StackAxis bands{"band"};
  /// Whether they surely are one grey or colour, and not measurements of their own.
  bool is_colour = true;
  /// The order of the pages, fastest first.
  std::vector<StackAxis> pages;
  /// What stands for a missing value.
  std::optional<double> gap;
  /// The bands of a row's pixels, side by side. Row 0 is the lowest. Pages are asked for in order.
  std::function<std::vector<double>(std::size_t page, std::size_t row)> row;
};

/// The planes that `array` selects, as in "alpha" or "channel 2, frame 5". They rise along z.
Samples select_planes(const Picture& picture, const std::string& array, const std::string& path);

}  // namespace ifrk
