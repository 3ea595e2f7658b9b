#include "mesh/formats/polygon.h"

#include <algorithm>

#include "mesh/geometry/points.h"

namespace ifrk {

// Ear clipping: cut off a convex corner whose triangle holds no other corner, and repeat.
std::vector<std::array<Index, 3>> triangulate(Span<const Index> corners,
                                              const std::vector<Point>& points) {
  if (corners.size() < 3 || corners.size() > most_polygon_corners) return {};
  std::vector<Index> ring(corners.begin(), corners.end());
  const auto span = [&](Index a, Index b, Index c) {
    return cross(points[b] - points[a], points[c] - points[a]);
  };
  Point normal{};
  for (std::size_t i = 2; i < ring.size(); ++i)
    normal = normal + span(ring[0], ring[i - 1], ring[i]);
  const double noise = 1e-12 * dot(normal, normal);
  const auto turn = [&](Index a, Index b, Index c) { return dot(span(a, b, c), normal); };
  const auto is_ear = [&](Index a, Index b, Index c) {
    return turn(a, b, c) > noise && std::none_of(ring.begin(), ring.end(), [&](Index p) {
             return p != a && p != b && p != c &&
                    std::min({turn(a, b, p), turn(b, c, p), turn(c, a, p)}) >= -noise;
           });
  };

  std::vector<std::array<Index, 3>> triangles;
  for (std::size_t i = 0, misses = 0; ring.size() > 2; i = (i + 1) % ring.size()) {
    const std::size_t size = ring.size();
    const std::array<Index, 3> triangle{ring[(i + size - 1) % size], ring[i], ring[(i + 1) % size]};
    if (is_ear(triangle[0], triangle[1], triangle[2])) {
      triangles.push_back(triangle);
      ring.erase(ring.begin() + i);
      misses = 0;
    } else if (++misses == size) {
      return {};
    }
  }
  return triangles;
}

}  // namespace ifrk
