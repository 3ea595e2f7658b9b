#pragma once

#include <memory>

#include "ifrk/data/data.h"

namespace ifrk {

/// Samples as a function of space. A value never leaves the range of those that it is made from.
class Interpolant {
 public:
  /// A convex combination of samples.
  struct Blend {
    std::array<std::size_t, 8> samples{};
    std::array<double, 8> weights{};

    double of(const std::vector<double>& values) const;
  };

  virtual ~Interpolant() = default;

  /// Nothing if the point is too far from the samples.
  virtual std::optional<Blend> at(const Point& point) const = 0;
};

/// A place that is there twice, with different values.
std::optional<Point> find_jump(const std::vector<Point>& points, const Field& values);

/// An array needs its corners. It may move the samples to other places, such as from the cells to
/// the vertices.
std::unique_ptr<Interpolant> make_interpolant(Samples& samples, bool linear,
                                              const std::string& path);

}  // namespace ifrk
