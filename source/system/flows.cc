#include "system/flows.h"

#include <map>
#include <set>

#include "boundary/habitat.h"
#include "mesh/distribution/piece.h"
#include "mesh/geometry/points.h"
#include "operator/domain/owned_nodes.h"
#include "operator/materials/control_volumes.h"
#include "system/crease_shares.h"
#include "text/text.h"

namespace ifrk {

namespace {

using Faces = std::map<FaceVertices, FaceVertices>;

/// Each once, under its sorted vertices.
Faces keyed(const std::vector<FaceVertices>& list) {
  Faces faces;
  for (const FaceVertices& face : list) faces.emplace(sorted(face), face);
  return faces;
}

/// What a uniform current carries across a face, whichever way; without one, its size.
double size_of(const Mesh& mesh, const FaceVertices& face, const std::optional<Point>& current) {
  if (face.size() == 1) return current ? norm(*current) : 1;
  const Point area = area_vector(face, mesh);
  if (!current) return norm(area);
  return face.size() == 2 ? norm(cross(area, *current)) : std::abs(dot(area, *current));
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

Faces held_faces(const Domain& domain, const FixedValues& fixed_values) {
  BoundaryFaces finder(domain.mesh);
  Faces held;
  for (const std::string& label : fixed_values.labels())
    held.merge(keyed(finder.of(label, fixed_values.list().place)));
  const Habitat* const habitat = fixed_values.habitat();
  for (auto face = held.begin();
       habitat != nullptr && !habitat->is_surface() && face != held.end();)
    face = habitat->holds(face->second) ? std::next(face) : held.erase(face);
  return held;
}

/// For owned nodes, the part of what they take in that passes the `chosen` faces.
std::map<Index, double> held_shares(const Domain& domain, const Faces& held, const Faces& chosen) {
  std::map<Index, double> shares = fractions(domain, held, chosen, nullptr);
  std::vector<HeldFace> faces;
  faces.reserve(held.size());
  for (const auto& [key, face] : held) faces.push_back({face, chosen.count(key) != 0});
  const OwnedNodes owned(domain);
  for (const auto& [node, correction] : crease_corrections(faces, domain.mesh)) {
    if (owned.contains(node)) shares[owned.row(node)] += correction;
  }
  return shares;
}

}  // namespace

std::map<Index, double> held_fractions(const std::vector<FaceVertices>& chosen,
                                       const Domain& domain, const FixedValues& fixed_values) {
  return fractions(domain, held_faces(domain, fixed_values), keyed(chosen), nullptr);
}

std::map<Index, double> carried_fractions(const std::vector<FaceVertices>& chosen,
                                          const Domain& domain, const Operator& op,
                                          const Habitat* habitat) {
  if (!op.control_volumes || !op.control_volumes->velocity) return {};
  return fractions(domain,
                   keyed(habitat != nullptr ? habitat->rim() : BoundaryFaces(domain.mesh).outer()),
                   keyed(chosen), &*op.control_volumes->velocity);
}

void share_out(const std::vector<FaceVertices>& faces, const Domain& domain, const Operator& op,
               const FixedValues& fixed_values, const std::vector<Index>& row_of, Flow& flow) {
  std::map<Index, double> shares =
      held_shares(domain, held_faces(domain, fixed_values), keyed(faces));
  // A node that is held on its own, and not as a part of a face, belongs to any boundary that names
  // it.
  const OwnedNodes owned(domain);
  const std::vector<Index> fixed = fixed_values.nodes(domain.mesh);
  for (const Index vertex :
       members_of(flow.boundary, domain.mesh.boundaries()).value_or(std::vector<Index>())) {
    const Index node = domain.mesh.node_of(vertex);
    if (owned.contains(node) && std::binary_search(fixed.begin(), fixed.end(), node))
      shares.try_emplace(owned.row(node), 1);
  }
  for (const auto& [place, share] : shares) {
    if (share != 0 && std::binary_search(fixed.begin(), fixed.end(), domain.owned[place]))
      flow.fixed.push_back({row_of[place], share});
  }
  std::sort(flow.fixed.begin(), flow.fixed.end(),
            [](const Flow::Share& a, const Flow::Share& b) { return a.row < b.row; });

  for (const auto& [place, share] : carried_fractions(faces, domain, op, fixed_values.habitat())) {
    if (share > 0)
      flow.carried.push_back({row_of[place], share * op.control_volumes->intakes[place]});
  }
}

void require_direction(Span<const Flow> flows, const Domain& domain, const std::string& place) {
  const std::string& label = flows[0].boundary;
  const bool has_terms = std::any_of(flows.begin(), flows.end(), [](const Flow& flow) {
    const auto has_rows = [](const Part& part) { return part.rows && !part.rows->empty(); };
    return flow.is_joint || !flow.fixed.empty() || !flow.carried.empty() ||
           std::any_of(flow.fluxes.begin(), flow.fluxes.end(), has_rows);
  });
  if (domain.communicator.any(has_terms) || is_all(label)) return;
  BoundaryFaces finder(domain.mesh);
  const Faces outer = keyed(finder.outer());
  const std::vector<FaceVertices> faces = finder.of(label, place);
  const auto is_outer = [&](const FaceVertices& face) {
    return outer.count(sorted(face)) != 0 && !may_be_cut(domain.mesh, face);
  };
  if (domain.communicator.any(std::any_of(faces.begin(), faces.end(), is_outer))) return;
  const std::vector<Group>& regions = domain.mesh.regions();
  throw InputError(
      place,
      concat("\"", unquoted(label),
             "\" has no outer face and no condition, so a flow through it has no direction."),
      concat("Write A|B for what passes from the region A into B. ", known_labels("", regions),
             regions.size() < 2 ? " Mesh/Regions makes regions." : ""));
}

}  // namespace ifrk
