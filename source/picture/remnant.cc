#include "picture/remnant.h"

#include <algorithm>
#include <map>
#include <set>

namespace ifrk {
namespace {

/// The outside of a mesh, or one of its sections.
class Sheet {
 public:
  Sheet(const Surface& surface, const std::vector<bool>& has_value, unsigned section) {
    const auto& triangles = surface.triangles;
    // Ranks and the sides of a box each have spots of their own where they meet.
    std::map<Point, Index> firsts;
    std::vector<Index> corners;
    for (Index begin = 0, end = 0; begin < triangles.size(); begin = end) {
      corners.assign(triangles[begin].spots.begin(), triangles[begin].spots.end());
      for (end = begin + 1; end < triangles.size() && triangles[end].continues_fan; ++end)
        corners.push_back(triangles[end].spots[2]);
      if (triangles[begin].section != section) continue;
      for (Index& spot : corners) {
        if (!has_value[spot]) continue;
        spot = firsts.try_emplace(surface.spots[spot].position, spot).first->second;
      }
      add_polygon(corners, has_value, {begin, end});
    }
  }

  void add_to(Remnant& remnant) && {
    // A cell in a corner can have all its nodes on a boundary.
    if (2 * covered_.size() < points_.size()) {
      whole_.clear();
      covered_.clear();
    }
    for (const auto& [begin, end] : whole_)
      std::fill(remnant.is_filled.begin() + begin, remnant.is_filled.begin() + end, true);

    std::set<Index> on_rim;
    for (const auto& [ends, edge] : edges_) {
      if (edge.polygons == 1) on_rim.insert(ends.begin(), ends.end());
    }
    std::set<Index> on_lines;
    for (const auto& [ends, edge] : edges_) {
      const auto are_in = [&, ends = ends](const std::set<Index>& spots) {
        return spots.count(ends[0]) > 0 && spots.count(ends[1]) > 0;
      };
      const bool is_short_cut = edge.polygons > 1 && are_in(on_rim);
      if (is_short_cut || are_in(covered_)) continue;
      remnant.strokes.push_back({ends, edge.triangle});
      on_lines.insert(ends.begin(), ends.end());
    }
    for (const auto& [spot, triangle] : points_) {
      if (covered_.count(spot) == 0 && on_lines.count(spot) == 0)
        remnant.strokes.push_back({{spot, spot}, triangle});
    }
  }

 private:
  struct Edge {
    Index triangle;
    unsigned polygons = 0;
  };

  void add_polygon(const std::vector<Index>& corners, const std::vector<bool>& has_value,
                   const std::array<Index, 2>& triangles) {
    for (std::size_t k = 0; k < corners.size(); ++k) {
      const Index from = corners[k];
      const Index to = corners[(k + 1) % corners.size()];
      if (!has_value[from]) continue;
      points_.try_emplace(from, triangles[0]);
      if (!has_value[to] || from == to) continue;
      const std::array ends{std::min(from, to), std::max(from, to)};
      ++edges_.try_emplace(ends, Edge{triangles[0]}).first->second.polygons;
    }
    if (!std::all_of(corners.begin(), corners.end(), [&](Index spot) { return has_value[spot]; }))
      return;
    whole_.push_back(triangles);
    covered_.insert(corners.begin(), corners.end());
  }

  /// The spots that have values, each with a triangle, and the edges between them.
  std::map<Index, Index> points_;
  std::map<std::array<Index, 2>, Edge> edges_;
  /// The ranges of triangles of the polygons that have all their values, and their spots.
  std::vector<std::array<Index, 2>> whole_;
  std::set<Index> covered_;
};

}  // namespace

Remnant::Remnant(const Surface& surface, const std::vector<bool>& has_value)
    : is_filled(surface.triangles.size()) {
  for (unsigned section = 0; section <= Surface::outside; ++section)
    Sheet(surface, has_value, section).add_to(*this);
}

}  // namespace ifrk
