#include "operator/nonlocal/neighbourhoods.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

/// Adds a shift unless it is known already, and tells whether it did.
bool include(std::vector<Point>& shifts, const Point& shift, double tolerance) {
  const auto is_same = [&](const Point& known) { return norm(known - shift) <= tolerance; };
  if (std::any_of(shifts.begin(), shifts.end(), is_same)) return false;
  shifts.push_back(shift);
  return true;
}

/// A rotation shows as shifts in one direction that grow with the distance from its axis.
bool repeats_direction(const std::vector<Point>& shifts) {
  const Point& last = shifts.back();
  return std::any_of(shifts.begin(), shifts.end() - 1, [&](const Point& other) {
    return dot(other, last) > (1 - 1e-9) * norm(other) * norm(last);
  });
}

bool within(const Point& offset, double radius) { return dot(offset, offset) <= radius * radius; }

}  // namespace

Proximity::Proximity(const Mesh& mesh, double radius, const std::string& place)
    : radius_(radius * (1 + 1e-9)) {
  std::vector<Point> images{Point{}};
  double tolerance = 0;
  for (Index vertex = 0; mesh.n_nodes() < mesh.n_vertices() && vertex < mesh.n_vertices();
       ++vertex) {
    const Point shift = mesh.vertex(vertex) - mesh.position(mesh.node_of(vertex));
    if (shift == Point{}) continue;
    tolerance = std::max(tolerance, 1e-7 * norm(shift));
    if (include(images, shift, tolerance) && repeats_direction(images)) {
      throw InputError(place, "distances cannot wrap round a mesh that is periodic by a rotation.",
                       "Mesh the whole body.");
    }
  }
  for (const Point& a : images) {
    for (const Point& b : images) include(shifts_, a - b, tolerance);
  }
}

double Proximity::estimated_pairs(const Mesh& mesh) const {
  // The first few hits may be chance, and on a huge mesh each stands for much memory.
  constexpr double chance_hits = 4;
  const double pairs = std::pow(mesh.n_nodes(), 2);
  const auto samples = static_cast<std::size_t>(std::min(pairs, 0x1p19));
  std::mt19937 random;
  double hits = 0;
  for (std::size_t k = 0; k < samples; ++k) {
    const Point from = mesh.position(random() % mesh.n_nodes());
    const Point offset = mesh.position(random() % mesh.n_nodes()) - from;
    const auto is_near = [&](const Point& shift) { return within(offset + shift, radius_); };
    if (std::any_of(shifts_.begin(), shifts_.end(), is_near)) ++hits;
  }
  return std::max(0.0, hits - chance_hits) / samples * pairs;
}

Neighbourhoods::Neighbourhoods(const Mesh& mesh, Proximity proximity)
    : mesh_(mesh), proximity_(std::move(proximity)), side_(proximity_.radius()) {
  Extent extent;
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex) extent.add(mesh.vertex(vertex));
  origin_ = extent.lower;
  side_ = std::max(side_, 1e-12 * extent.diameter());
  entries_.reserve(mesh.n_nodes());
  for (Index node = 0; node < mesh.n_nodes(); ++node) {
    entries_.push_back({cube_of(mesh.position(node)), mesh.position(node), node});
  }
  std::sort(entries_.begin(), entries_.end(),
            [](const Entry& a, const Entry& b) { return a.cube < b.cube; });
}

Neighbourhoods::Cube Neighbourhoods::cube_of(const Point& point) const {
  Cube cube{};
  for (unsigned axis = 0; axis < 3; ++axis) {
    cube[2 - axis] = static_cast<std::int64_t>(std::floor((point[axis] - origin_[axis]) / side_));
  }
  return cube;
}

void Neighbourhoods::gather(const Point& centre, std::vector<Index>& found) const {
  const auto [z, y, x] = cube_of(centre);
  const auto is_before = [](const Entry& entry, const Cube& cube) { return entry.cube < cube; };
  for (std::int64_t line = 0; line < 9; ++line) {
    const Cube first{z + line / 3 - 1, y + line % 3 - 1, x - 1};
    const Cube last{first[0], first[1], x + 1};
    for (auto entry = std::lower_bound(entries_.begin(), entries_.end(), first, is_before);
         entry != entries_.end() && entry->cube <= last; ++entry) {
      if (within(entry->position - centre, proximity_.radius())) found.push_back(entry->node);
    }
  }
}

void Neighbourhoods::find(Index node, std::vector<Index>& found) const {
  found.clear();
  for (const Point& shift : proximity_.shifts()) gather(mesh_.position(node) + shift, found);
  std::sort(found.begin(), found.end());
  found.erase(std::unique(found.begin(), found.end()), found.end());
  found.erase(std::remove(found.begin(), found.end(), node), found.end());
}

}  // namespace ifrk
