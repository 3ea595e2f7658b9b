#include "system/flows.h"

#include <map>
#include <set>

#include "boundary/faces.h"
#include "mesh/geometry/points.h"
#include "operator/domain/owned_nodes.h"
#include "operator/materials/control_volumes.h"

namespace ifrk {

namespace {

using Faces = std::map<FaceVertices, FaceVertices>;

/// Each once, under its sorted vertices.
void insert(const std::vector<FaceVertices>& list, Faces& faces) {
  for (const FaceVertices& face : list) {
    FaceVertices key = face;
    std::sort(key.begin(), key.end());
    faces.emplace(key, face);
  }
}

/// What a uniform current carries across a face, whichever way; without one, its size.
double size_of(const Mesh& mesh, const FaceVertices& face, const std::optional<Point>& current) {
  if (face.size() == 1) return current ? norm(*current) : 1;
  const Point side = mesh.vertex(face[1]) - mesh.vertex(face[0]);
  if (face.size() == 2) return norm(current ? cross(side, *current) : side);
  const Point area = cross(mesh.vertex(face[2]) - mesh.vertex(face[0]),
                           mesh.vertex(face.back()) - mesh.vertex(face[1]));
  return current ? std::abs(dot(area, *current)) : norm(area);
}

/// For each owned node on `all` faces, the part that the `chosen` ones have of them.
std::map<Index, double> fractions(const Domain& domain, const Faces& all, const Faces& chosen,
                                  const Velocity* velocity) {
  const OwnedNodes owned(domain);
  std::map<Index, std::array<double, 2>> sums;
  for (const auto& [key, face] : all) {
    Point centre{};
    for (const Index vertex : face)
      centre = centre + (1.0 / static_cast<double>(face.size())) * domain.mesh.vertex(vertex);
    const double size =
        size_of(domain.mesh, face,
                velocity != nullptr ? std::optional(velocity->at({centre})[0]) : std::nullopt);
    for (const Index vertex : face) {
      const Index node = domain.mesh.node_of(vertex);
      if (!owned.contains(node)) continue;
      sums[owned.row(node)][0] += chosen.count(key) != 0 ? size : 0;
      sums[owned.row(node)][1] += size;
    }
  }
  std::map<Index, double> result;
  for (const auto& [place, sum] : sums) result[place] = sum[1] > 0 ? sum[0] / sum[1] : 0;
  return result;
}

}  // namespace

void share_out(const Placed<std::string>& boundary, const Domain& domain, const Operator& op,
               const FixedValues& fixed_values, const std::vector<Index>& row_of, Flow& flow) {
  BoundaryFaces finder(domain.mesh);
  Faces chosen;
  insert(finder.of(boundary.value, boundary.place), chosen);
  Faces held;
  for (const std::string& label : fixed_values.labels())
    insert(finder.of(label, boundary.place), held);
  std::map<Index, double> shares = fractions(domain, held, chosen, nullptr);
  // A node that is held on its own, and not as a part of a face, belongs to any boundary that names
  // it.
  const OwnedNodes owned(domain);
  const std::vector<Index> fixed = fixed_values.nodes(domain.mesh);
  for (const Index vertex :
       members_of(boundary.value, domain.mesh.boundaries()).value_or(std::vector<Index>())) {
    const Index node = domain.mesh.node_of(vertex);
    if (owned.contains(node) && std::binary_search(fixed.begin(), fixed.end(), node))
      shares.try_emplace(owned.row(node), 1);
  }
  for (const auto& [place, share] : shares) {
    if (share > 0 && std::binary_search(fixed.begin(), fixed.end(), domain.owned[place]))
      flow.fixed.push_back({row_of[place], share});
  }
  std::sort(flow.fixed.begin(), flow.fixed.end(),
            [](const Flow::Share& a, const Flow::Share& b) { return a.row < b.row; });

  if (!op.control_volumes || !op.control_volumes->velocity) return;
  Faces outer;
  insert(finder.outer(), outer);
  for (const auto& [place, share] :
       fractions(domain, outer, chosen, &*op.control_volumes->velocity)) {
    if (share > 0)
      flow.carried.push_back({row_of[place], share * op.control_volumes->intakes[place]});
  }
}

}  // namespace ifrk
