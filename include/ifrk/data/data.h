#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ifrk/algebra/block.h"
#include "ifrk/mesh/mesh.h"
#include "ifrk/plugin/registry.h"

namespace ifrk {

/// Values that a file holds, and where they stand. ifrk interpolates between them.
struct Samples {
  enum class Support {
    /// On the `mesh`: one for each vertex, or for each cell.
    vertices,
    cells,
    /// An array of this `shape`, with x running fastest, whose equal cells fill a box.
    pixels,
    /// The same array, at the nodes of a grid from corner to corner of a box.
    grid,
    /// At the `points`, whose coordinates beyond `dimension` do not count.
    points,
    /// At the times in the first coordinate of the `points`, rising.
    times
  };

  Support support = Support::pixels;
  /// One array for a scalar, or two or three for a vector. NaN stands for a missing value.
  Field values;

  std::optional<Mesh> mesh{};
  std::array<std::size_t, 3> shape{1, 1, 1};
  /// The box of an array, if the file knows it.
  std::optional<std::array<Point, 2>> corners{};
  std::vector<Point> points{};
  unsigned dimension = 3;

  /// The unit that the file gives for its coordinates or times, and its size in metres or seconds.
  std::string unit{};
  double unit_size = 1;

  /// What to tell the user of how the file was read. ifrk puts its name in front.
  std::vector<std::string> notes{};
  std::vector<std::string> warnings{};
};

/// The plug-in kind behind Data/NAME/File, which is chosen by the file's extension.
class DataReader : public Plugin {
 public:
  static constexpr const char* kind = "data";
  static constexpr const char* section = "Data";

  /// In lower case, such as ".png".
  virtual std::vector<std::string> extensions() const = 0;

  /// From the `bytes` of the file at `path`. `array` is the key Data/NAME/Array, and may be empty.
  /// Throws an InputError.
  virtual Samples read(std::string bytes, const std::string& path,
                       const std::string& array) const = 0;
};

}  // namespace ifrk
