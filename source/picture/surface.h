#pragma once

#include <vector>

#include "picture/plot.h"

namespace ifrk {

/// The triangles that a picture of a mesh is made of.
struct Surface {
  /// A point between two nodes of the whole mesh, `share` of the way from the first.
  struct Spot {
    Point position;
    std::array<Index, 2> nodes;
    double share = 0;
  };
  static constexpr unsigned outside = 3;
  struct Triangle {
    std::array<Index, 3> spots;
    /// The axis across which it cuts a solid, or `outside`.
    unsigned section = outside;
    /// Whether it adds its last spot to the polygon of the triangle before it.
    bool continues_fan = false;
  };

  /// For a piece, all ranks call it together, and get the surface of the whole.
  Surface(const Mesh& mesh, const View& view);

  bool is_cut() const { return cut_side != Point{}; }
  /// Whether a point of a triangle is left when the corner is taken out of the solid.
  bool remains(const Triangle& triangle, const Point& point) const;

  std::vector<Spot> spots;
  std::vector<Triangle> triangles;
  /// The corner that is taken out lies beyond `cut_at` in the directions `cut_side`, each of which
  /// is 1, -1, or 0 along an axis that is not cut.
  Point cut_at{};
  Point cut_side{};
};

}  // namespace ifrk
