// The way along stairs is longer than that along the surface they stand for, so a species would
// diffuse too slowly on them. Laplacian smoothing straightens them: x_i += (mean of x_j - x_i) / 2,
// over the neighbours j. A node on the rim has only its neighbours on the rim, and so stays on it.

#include "boundary/smoothing.h"

#include <map>

#include "boundary/stairs.h"
#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

/// For steps of one cell. They shrink a ball whose radius is ten cells by 2%.
constexpr unsigned smoothing_passes = 8;

/// For each neighbour of a node, the way to it.
using Star = std::map<Index, Point>;

/// Those of the nodes that may move.
std::map<Index, Star> stars_of(const std::vector<FaceVertices>& faces,
                               const std::vector<FaceVertices>& stairs, const Mesh& mesh) {
  std::map<Index, Star> stars;
  for (const FaceVertices& face : stairs) {
    for (const Index vertex : face) stars.try_emplace(mesh.node_of(vertex));
  }
  std::map<std::pair<Index, Index>, unsigned> uses;
  const auto add = [&](Index from, Index to) {
    const auto star = stars.find(mesh.node_of(from));
    if (star == stars.end()) return;
    star->second[mesh.node_of(to)] = mesh.vertex(to) - mesh.vertex(from);
    ++uses[{star->first, mesh.node_of(to)}];
  };
  for (const FaceVertices& face : faces) {
    for (std::size_t k = 0; k < face.size(); ++k) {
      add(face[k], face[(k + 1) % face.size()]);
      add(face[(k + 1) % face.size()], face[k]);
    }
  }
  for (auto& [node, star] : stars) {
    Star on_rim;
    for (const auto& [neighbour, way] : star) {
      if (uses[{node, neighbour}] == 1) on_rim[neighbour] = way;
    }
    if (!on_rim.empty()) star = on_rim;
    const bool is_end_of_curve = star.size() == 1;
    if (is_end_of_curve) star.clear();
  }
  return stars;
}

}  // namespace

std::vector<Point> shifts_off_stairs(const std::vector<FaceVertices>& faces,
                                     const std::vector<FaceVertices>& stairs, const Mesh& mesh) {
  std::vector<Point> shifts(mesh.n_nodes());
  if (stairs.empty()) return shifts;
  const std::map<Index, Star> stars = stars_of(faces, stairs, mesh);
  const unsigned pixel = cells_per_step(faces, mesh);
  std::vector<Point> next = shifts;
  for (unsigned pass = 0; pass < smoothing_passes * pixel * pixel; ++pass) {
    for (const auto& [node, star] : stars) {
      next[node] = shifts[node];
      const double share = 0.5 / static_cast<double>(star.size());
      for (const auto& [neighbour, way] : star)
        next[node] = next[node] + share * (way + shifts[neighbour] - shifts[node]);
    }
    shifts.swap(next);
  }
  return shifts;
}

}  // namespace ifrk
