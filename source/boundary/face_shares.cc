#include "boundary/face_shares.h"

#include "boundary/stairs.h"
#include "mesh/construction/cutting.h"
#include "mesh/distribution/piece.h"
#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

/// The part of a triangle that is nearest to each corner. If its circumcentre lies outside, the
/// obtuse corner gets half (Meyer, Desbrun, Schroeder and Barr, 2003).
std::array<double, 8> nearest_parts(const Corners& p) {
  const double area = norm(cross(p[1] - p[0], p[2] - p[0])) / 2;
  std::array<double, 8> parts{};
  for (unsigned k = 0; k < 3; ++k) {
    const Point& a = p[(k + 1) % 3];
    const Point& b = p[(k + 2) % 3];
    const double cotangent = dot(a - p[k], b - p[k]) / (2 * area);
    if (cotangent < 0) {
      parts = {area / 4, area / 4, area / 4};
      parts[k] = area / 2;
      break;
    }
    for (const unsigned end : {k + 1, k + 2}) parts[end % 3] += dot(a - b, a - b) * cotangent / 8;
  }
  return parts;
}

}  // namespace

FaceShares::FaceShares(const Domain& domain, const ControlVolumes* volumes)
    : BoundaryFaces(domain.mesh), domain_(domain), owned_(domain) {
  if (volumes == nullptr) return;
  coordinates_ = volumes->coordinates;
  by_circumcentres_ = volumes->shares_by_circumcentres;
  holds_ = volumes->holds;
  for (const Exposure& exposure : volumes->exposures)
    exposures_.emplace(sorted({exposure.face.begin(), exposure.face.end()}), &exposure);
}

std::vector<FaceVertices> FaceShares::of(const std::string& label, const std::string& place) {
  std::vector<FaceVertices> faces = BoundaryFaces::of(label, place);
  for (const auto& [name, joint] : typed_joints()) {
    if (measured_joints_.insert(name).second) measure_stairs(joint);
  }
  const Group* const cut = cut_of(domain_.mesh);
  if (cut == nullptr || !cut->facets || has_measured_cut_) return faces;
  const auto is_on_cut = [&](const FaceVertices& face) {
    return std::all_of(face.begin(), face.end(), [&](Index vertex) {
      return std::binary_search(cut->members.begin(), cut->members.end(), vertex);
    });
  };
  if (!holders_of(domain_.mesh).any(std::any_of(faces.begin(), faces.end(), is_on_cut)))
    return faces;
  std::vector<FaceVertices> surface;
  surface.reserve(cut->facets->size());
  for (const Cell& facet : *cut->facets) surface.emplace_back(facet.begin(), facet.end());
  measure_stairs(surface);
  has_measured_cut_ = true;
  return faces;
}

void FaceShares::measure_stairs(const std::vector<FaceVertices>& surface) {
  const std::vector<double> parts = true_parts(surface, domain_.mesh);
  for (std::size_t k = 0; k < surface.size(); ++k) {
    if (parts[k] < 1) true_parts_.emplace(sorted(surface[k]), parts[k]);
  }
}

double FaceShares::true_part(const FaceVertices& face) const {
  if (true_parts_.empty()) return 1;
  const auto found = true_parts_.find(sorted(face));
  return found == true_parts_.end() ? 1 : found->second;
}

void FaceShares::add(const FaceVertices& face, std::map<Index, double>& areas) const {
  if (holds_ && !holds_(face)) return;
  const double part = true_part(face);
  bool is_exposed = add_exposures(face, part, areas);
  for (std::size_t k = 0; face.size() == 4 && k < 4; ++k)
    is_exposed |= add_exposures({face[k], face[(k + 1) % 4], face[(k + 2) % 4]}, part, areas);
  if (is_exposed) return;
  const std::array<double, 8> parts = by_corner(face);
  for (std::size_t k = 0; k < face.size(); ++k) {
    const Index node = domain_.mesh.node_of(face[k]);
    if (owned_.contains(node) && parts[k] > 0) areas[owned_.row(node)] += part * parts[k];
  }
}

std::map<Index, double> FaceShares::areas(const std::string& label, const std::string& place) {
  std::map<Index, double> sums;
  std::set<FaceVertices> taken;
  for (const FaceVertices& face : of(label, place)) {
    if (taken.insert(sorted(face)).second) add(face, sums);
  }
  return sums;
}

bool FaceShares::add_exposures(const FaceVertices& face, double part,
                               std::map<Index, double>& areas) const {
  if (exposures_.empty()) return false;
  const auto [first, last] = exposures_.equal_range(sorted(face));
  for (auto at = first; at != last; ++at) {
    if (at->second->area > 0) areas[at->second->row] += part * at->second->area;
  }
  return first != last;
}

std::array<double, 8> FaceShares::by_corner(const FaceVertices& face) const {
  if (face.size() == 1) return {coordinates_.density(domain_.mesh.vertex(face[0])[0])};
  constexpr std::array types{CellType::line, CellType::triangle, CellType::quadrilateral};
  Cell cell{types[face.size() - 2], {}};
  std::copy(face.begin(), face.end(), cell.vertices.begin());
  if (by_circumcentres_ && face.size() == 3)
    return nearest_parts(corner_points(domain_.mesh, cell));
  return coordinates_.corner_shares(domain_.mesh, cell);
}

}  // namespace ifrk
