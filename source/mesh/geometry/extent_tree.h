#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "mesh/geometry/points.h"

namespace ifrk {

/// Finds which of many things are near, by the boxes around them. Each level halves the things
/// along their longest axis, so the depth does not depend on how a mesh is graded.
class ExtentTree {
 public:
  explicit ExtentTree(std::vector<Extent> extents);
  explicit ExtentTree(Span<const Point> points);

  /// Calls visit(thing) for the things whose box is within `radius` of `target`, roughly the nearer
  /// first. `visit` may lower the radius, and ends the search by making it negative.
  template <class Visit>
  void search(const Extent& target, const double& radius, const Visit& visit) const {
    if (!things_.empty()) descend(0, 0, things_.size(), target, radius, visit);
  }

  /// The thing with the nearest box within `radius`; of several equally near ones, the first.
  std::optional<Index> nearest(const Point& point, double radius) const;

 private:
  static constexpr std::size_t leaf_size = 8;

  static double squared_gap(const Extent& a, const Extent& b) {
    double sum = 0;
    for (unsigned axis = 0; axis < 3; ++axis) {
      const double gap =
          std::max(std::max(a.lower[axis] - b.upper[axis], b.lower[axis] - a.upper[axis]), 0.0);
      sum += gap * gap;
    }
    return sum;
  }
  static bool is_within(double squared, double radius) {
    return radius >= 0 && squared <= radius * radius;
  }

  struct Centre;
  void build(std::size_t branch, Centre* begin, Centre* end);

  template <class Visit>
  void descend(std::size_t branch, std::size_t begin, std::size_t end, const Extent& target,
               const double& radius, const Visit& visit) const {
    if (end - begin <= leaf_size) {
      for (std::size_t i = begin; i < end; ++i) {
        if (is_within(squared_gap(extents_[things_[i]], target), radius)) visit(things_[i]);
      }
      return;
    }
    const std::array bounds{begin, begin + (end - begin) / 2, end};
    const std::size_t child = 2 * branch + 1;
    const std::array gaps{squared_gap(branches_[child], target),
                          squared_gap(branches_[child + 1], target)};
    const std::size_t nearer = gaps[1] < gaps[0] ? 1 : 0;
    for (const std::size_t k : {nearer, 1 - nearer}) {
      if (is_within(gaps[k], radius))
        descend(child + k, bounds[k], bounds[k + 1], target, radius, visit);
    }
  }

  std::vector<Extent> extents_;
  /// In the order of the leaves.
  std::vector<Index> things_;
  /// The children of branch i are 2i + 1 and 2i + 2.
  std::vector<Extent> branches_;
};

}  // namespace ifrk
