#include "boundary/face_shares.h"

#include <set>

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

void FaceShares::add(const FaceVertices& face, std::map<Index, double>& areas) const {
  if (holds_ && !holds_(face)) return;
  bool is_exposed = add_exposures(face, areas);
  for (std::size_t k = 0; face.size() == 4 && k < 4; ++k)
    is_exposed |= add_exposures({face[k], face[(k + 1) % 4], face[(k + 2) % 4]}, areas);
  if (is_exposed) return;
  const std::array<double, 8> parts = by_corner(face);
  for (std::size_t k = 0; k < face.size(); ++k) {
    const Index node = domain_.mesh.node_of(face[k]);
    if (owned_.contains(node) && parts[k] > 0) areas[owned_.row(node)] += parts[k];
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

bool FaceShares::add_exposures(const FaceVertices& face, std::map<Index, double>& areas) const {
  if (exposures_.empty()) return false;
  const auto [first, last] = exposures_.equal_range(sorted(face));
  for (auto at = first; at != last; ++at) {
    if (at->second->area > 0) areas[at->second->row] += at->second->area;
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
