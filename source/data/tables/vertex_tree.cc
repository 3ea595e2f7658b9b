#include "data/tables/vertex_tree.h"

#include <algorithm>

#include "mesh/geometry/points.h"

namespace ifrk {

struct VertexTree::Search {
  Point point;
  double squared_radius;
  std::optional<Index> found;
};

VertexTree::VertexTree(const Mesh& mesh) : entries_(mesh.n_vertices()) {
  for (Index i = 0; i < entries_.size(); ++i) entries_[i] = {mesh.vertex(i), i, 0};
  build(0, entries_.size());
}

void VertexTree::build(std::size_t begin, std::size_t end) {
  if (end - begin < 2) return;
  Extent extent;
  for (std::size_t i = begin; i < end; ++i) extent.add(entries_[i].point);
  const Point size = extent.upper - extent.lower;
  const std::uint8_t axis = std::max_element(size.begin(), size.end()) - size.begin();
  const std::size_t middle = (begin + end) / 2;
  std::nth_element(entries_.begin() + begin, entries_.begin() + middle, entries_.begin() + end,
                   [&](const Entry& a, const Entry& b) { return a.point[axis] < b.point[axis]; });
  entries_[middle].axis = axis;
  build(begin, middle);
  build(middle + 1, end);
}

void VertexTree::descend(std::size_t begin, std::size_t end, Search& search) const {
  if (begin == end) return;
  const std::size_t middle = (begin + end) / 2;
  const Entry& root = entries_[middle];
  const Point offset = search.point - root.point;
  const double squared = dot(offset, offset);
  if (squared < search.squared_radius ||
      (squared == search.squared_radius && (!search.found || root.vertex < *search.found))) {
    search.squared_radius = squared;
    search.found = root.vertex;
  }
  const double across = offset[root.axis];
  for (const bool lower : {across < 0, across >= 0}) {
    descend(lower ? begin : middle + 1, lower ? middle : end, search);
    if (across * across > search.squared_radius) break;
  }
}

std::optional<Index> VertexTree::nearest(const Point& point, double radius) const {
  Search search{point, radius * radius, std::nullopt};
  descend(0, entries_.size(), search);
  return search.found;
}

}  // namespace ifrk
