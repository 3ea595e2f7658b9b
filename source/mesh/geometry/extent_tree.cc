#include "mesh/geometry/extent_tree.h"

#include <algorithm>

#include "algebra/threads.h"

namespace ifrk {
namespace {

std::vector<Extent> extents_of(Span<const Point> points) {
  std::vector<Extent> extents;
  extents.reserve(points.size());
  for (const Point& point : points) extents.push_back({point, point});
  return extents;
}

}  // namespace

struct ExtentTree::Centre {
  Point point;
  Index thing;
};

ExtentTree::ExtentTree(std::vector<Extent> extents) : extents_(std::move(extents)) {
  std::vector<Centre> centres(extents_.size());
  for (Index i = 0; i < centres.size(); ++i)
    centres[i] = {0.5 * (extents_[i].lower + extents_[i].upper), i};
  std::size_t leaves = 1;
  while (leaves * leaf_size < centres.size()) leaves *= 2;
  branches_.resize(2 * leaves - 1);
  build(0, centres.data(), centres.data() + centres.size());
  things_.reserve(centres.size());
  for (const Centre& centre : centres) things_.push_back(centre.thing);
}

ExtentTree::ExtentTree(Span<const Point> points) : ExtentTree(extents_of(points)) {}

void ExtentTree::build(std::size_t branch, Centre* begin, Centre* end) {
  const auto cover = [&](const Extent& part) {
    branches_[branch].add(part.lower);
    branches_[branch].add(part.upper);
  };
  const std::size_t size = end - begin;
  if (size <= leaf_size) {
    std::for_each(begin, end, [&](const Centre& centre) { cover(extents_[centre.thing]); });
    return;
  }
  Extent spread;
  std::for_each(begin, end, [&](const Centre& centre) { spread.add(centre.point); });
  const Point lengths = spread.upper - spread.lower;
  const std::size_t axis = std::max_element(lengths.begin(), lengths.end()) - lengths.begin();
  const std::array bounds{begin, begin + size / 2, end};
  std::nth_element(begin, bounds[1], end,
                   [&](const Centre& a, const Centre& b) { return a.point[axis] < b.point[axis]; });
  const auto build_half = [&](std::size_t k) {
    build(2 * branch + 1 + k, bounds[k], bounds[k + 1]);
  };
  constexpr std::size_t least_for_threads = 1 << 14;
  if (size >= least_for_threads) {
    parallel_tasks(2, build_half);
  } else {
    build_half(0);
    build_half(1);
  }
  cover(branches_[2 * branch + 1]);
  cover(branches_[2 * branch + 2]);
}

std::optional<Index> ExtentTree::nearest(const Point& point, double radius) const {
  const Extent target{point, point};
  std::optional<Index> found;
  double least = infinity;
  search(target, radius, [&](Index thing) {
    const double squared = squared_gap(extents_[thing], target);
    if (found && std::pair(squared, thing) > std::pair(least, *found)) return;
    found = thing;
    least = squared;
    // Rounded up, so that a tie is still visited.
    radius = std::sqrt(squared) * (1 + 1e-15);
  });
  return found;
}

}  // namespace ifrk
