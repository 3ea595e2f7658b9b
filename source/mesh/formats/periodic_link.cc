#include "mesh/formats/periodic_link.h"

#include <set>

#include "mesh/geometry/extent_tree.h"

namespace ifrk {

void PeriodicLink::complete(const std::vector<Point>& vertices, const std::vector<Index>* inner) {
  if (affine.size() < 12 || pairs.empty()) return;
  Extent originals;
  std::set<Index> listed;
  for (const auto& [image, original] : pairs)
    originals.add(vertices[original]), listed.insert(original);
  const double tolerance = 1e-8 * originals.diameter();
  const auto is_within = [&](const Extent& extent, const Point& point) {
    for (unsigned axis = 0; axis < 3; ++axis) {
      if (!(point[axis] >= extent.lower[axis] - tolerance &&
            point[axis] <= extent.upper[axis] + tolerance))
        return false;
    }
    return true;
  };
  std::vector<Index> missing;
  std::vector<Point> targets;
  Extent images;
  for (std::size_t k = 0; k < (inner != nullptr ? inner->size() : vertices.size()); ++k) {
    const Index vertex = inner != nullptr ? (*inner)[k] : k;
    if ((inner == nullptr && !is_within(originals, vertices[vertex])) || listed.count(vertex) != 0)
      continue;
    Point target{};
    for (std::size_t axis = 0; axis < 3; ++axis)
      target[axis] =
          dot({affine[4 * axis], affine[4 * axis + 1], affine[4 * axis + 2]}, vertices[vertex]) +
          affine[4 * axis + 3];
    if (!std::isfinite(norm(target))) continue;
    images.add(targets.emplace_back(target));
    missing.push_back(vertex);
  }
  if (missing.empty()) return;
  const ExtentTree tree(targets);
  for (Index vertex = 0; vertex < vertices.size(); ++vertex) {
    if (!is_within(images, vertices[vertex])) continue;
    if (const std::optional<Index> k = tree.nearest(vertices[vertex], tolerance))
      pairs.push_back({vertex, missing[*k]});
  }
}

}  // namespace ifrk
