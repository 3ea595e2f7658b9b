// A node on a crease takes in R through walls whose fluxes q differ, so to share R by area alone is
// of first order. Each face f there gets instead
//
//   a_f q_f + (a_f / a) (R - sum of a_g q_g over the faces g there),
//
// with a_f its part of the node's area a, and q_f the flux at the smooth nodes beside it on the
// same wall: the sum of their R over the sum of their a.

#include "system/crease_shares.h"

#include <set>

#include "mesh/geometry/crease.h"
#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

/// The part of a face that lies at one of its nodes.
struct Corner {
  const HeldFace* face;
  /// As long as the part is large: the normal, or for a line the tangent.
  Point area;
};

using Fan = std::vector<Corner>;

bool are_one_wall(const Corner& a, const Corner& b) {
  return std::abs(dot(a.area, b.area)) >= crease_cosine * norm(a.area) * norm(b.area);
}

bool is_smooth(const Fan& fan) {
  return std::all_of(fan.begin(), fan.end(),
                     [&](const Corner& corner) { return are_one_wall(corner, fan[0]); });
}

double area_of(const Fan& fan, bool only_chosen = false) {
  double sum = 0;
  for (const Corner& corner : fan)
    sum += only_chosen && !corner.face->is_chosen ? 0 : norm(corner.area);
  return sum;
}

class Walls {
 public:
  Walls(const std::vector<HeldFace>& faces, const Mesh& mesh) : mesh_(mesh) {
    for (const HeldFace& face : faces) {
      const FaceVertices& vertices = face.vertices;
      const Point area = area_vector(vertices, mesh);
      const Corner corner{&face, (1.0 / static_cast<double>(vertices.size())) * area};
      for (const Index vertex : vertices) fans_[mesh.node_of(vertex)].push_back(corner);
    }
  }

  std::map<Index, double> corrections() const {
    std::map<Index, double> sums;
    for (const auto& [node, fan] : fans_) {
      if (is_smooth(fan)) continue;
      for (const auto& [beside, factor] : corrections_for(fan)) sums[beside] += factor;
    }
    return sums;
  }

 private:
  /// None if a wall there is too narrow to have a smooth node.
  std::map<Index, double> corrections_for(const Fan& fan) const {
    const double share = area_of(fan, true) / area_of(fan);
    if (share == 0 || share == 1) return {};
    std::map<Index, double> factors;
    for (const Corner& corner : fan) {
      const std::set<Index> beside = smooth_nodes(corner, fan);
      if (beside.empty()) return {};
      double area_beside = 0;
      for (const Index node : beside) area_beside += area_of(fans_.at(node));
      const double own_part = corner.face->is_chosen ? 1 : 0;
      for (const Index node : beside)
        factors[node] += (own_part - share) * norm(corner.area) / area_beside;
    }
    return factors;
  }

  /// Those of the faces at a node that are one wall with `own`.
  std::set<Index> smooth_nodes(const Corner& own, const Fan& fan) const {
    std::set<Index> nodes;
    for (const Corner& corner : fan) {
      if (!are_one_wall(corner, own)) continue;
      for (const Index vertex : corner.face->vertices) {
        const Index node = mesh_.node_of(vertex);
        if (is_smooth(fans_.at(node))) nodes.insert(node);
      }
    }
    return nodes;
  }

  const Mesh& mesh_;
  std::map<Index, Fan> fans_;
};

}  // namespace

std::map<Index, double> crease_corrections(const std::vector<HeldFace>& faces, const Mesh& mesh) {
  return Walls(faces, mesh).corrections();
}

}  // namespace ifrk
