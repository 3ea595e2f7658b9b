#include "operator/voronoi/tetrahedron_diagram.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

using Quadruple = std::array<double, 4>;

/// A corner this near to a bisector, relative to the distance of its sites, lies on it.
constexpr double tie = 1e-10;
/// How far a tie is then tipped: enough for a sign, and too little to move anything.
constexpr double tip = 1e-30;
/// A facet that spans no more than this share of the volume is an edge or a point.
constexpr double negligible = 1e-13;

double inner(const Quadruple& a, const Quadruple& b) {
  return (a[0] * b[0] + a[2] * b[2]) + (a[1] * b[1] + a[3] * b[3]);
}

unsigned count_negative(const Quadruple& values) {
  return std::count_if(values.begin(), values.end(), [](double value) { return value < 0; });
}

/// The edges that a plane cuts, in order round the cut, each from its negative end.
struct Cut {
  unsigned size = 0;
  std::array<std::array<unsigned, 2>, 4> edges{};
};

/// For each set of negative corners, as bits.
constexpr std::array<Cut, 16> cuts = [] {
  std::array<Cut, 16> table{};
  for (unsigned negative = 0; negative < 16; ++negative) {
    Cut& cut = table[negative];
    for (unsigned p = 0; p < 4; ++p) {
      for (unsigned q = 0; q < 4; ++q) {
        if ((negative >> p & ~negative >> q & 1) != 0) cut.edges[cut.size++] = {p, q};
      }
    }
    if (cut.size == 4) cut.edges = {cut.edges[0], cut.edges[1], cut.edges[3], cut.edges[2]};
  }
  return table;
}();

/// The root on the way from p to q of an affine function with these values there.
Quadruple root(const Quadruple& p, double at_p, const Quadruple& q, double at_q) {
  const double scale = 1 / (at_q - at_p);
  const double of_p = at_q * scale;
  const double of_q = -at_p * scale;
  return {of_p * p[0] + of_q * q[0], of_p * p[1] + of_q * q[1], of_p * p[2] + of_q * q[2],
          of_p * p[3] + of_q * q[3]};
}

constexpr std::array<Quadruple, 4> corner_coordinates{
    {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};

}  // namespace

void TetrahedronDiagram::compute(const std::array<Site, 4>& corners, Span<const Site> guests) {
  for (unsigned k = 0; k < 3; ++k) edges_[k] = corners[k + 1].position - corners[0].position;
  volume_ = std::abs(dot(cross(edges_[0], edges_[1]), edges_[2])) / 6;
  sites_.assign(corners.begin(), corners.end());
  distances_.clear();
  for (const Site& corner : corners) distances_.push_back(distances_to(corner.position));
  for (const Site& guest : guests) invite(guest);
  compare_all();
  add_base();
  facets_.clear();
  for (unsigned a = 0; a < sites_.size(); ++a) {
    for (unsigned b = a + 1; b < sites_.size(); ++b) add_facet(a, b);
  }
}

/// Squared, from the corners.
Quadruple TetrahedronDiagram::distances_to(const Point& point) const {
  Quadruple squares{};
  for (unsigned k = 0; k < 4; ++k) {
    const Point offset = sites_[k].position - point;
    squares[k] = dot(offset, offset);
  }
  return squares;
}

/// |x - a|^2 - |x - b|^2 at the corners: negative where a is nearer. Never zero, unless a is b.
Quadruple TetrahedronDiagram::compare(const Site& a, const Quadruple& to_a, unsigned b) const {
  const Point offset = a.position - sites_[b].position;
  const double scale = dot(offset, offset);
  const double tipped = (a.node < sites_[b].node ? -tip : tip) * scale;
  Quadruple values{};
  for (unsigned k = 0; k < 4; ++k) {
    const double value = to_a[k] - distances_[b][k];
    values[k] = std::abs(value) <= tie * scale ? tipped : value;
  }
  return values;
}

/// Takes a guest in, unless a site is nearer to every corner or stands in the same place.
void TetrahedronDiagram::invite(const Site& guest) {
  const Quadruple to_guest = distances_to(guest.position);
  const double same_place = tie * tie * *std::max_element(to_guest.begin(), to_guest.end());
  for (unsigned b = 0; b < sites_.size(); ++b) {
    const Point offset = guest.position - sites_[b].position;
    if (dot(offset, offset) <= same_place || count_negative(compare(guest, to_guest, b)) == 0)
      return;
  }
  sites_.push_back(guest);
  distances_.push_back(to_guest);
}

void TetrahedronDiagram::compare_all() {
  const std::size_t size = sites_.size();
  excesses_.resize(size * size);
  for (unsigned a = 0; a < size; ++a) {
    for (unsigned b = 0; b < a; ++b) {
      const Quadruple values = compare(sites_[a], distances_[a], b);
      excesses_[a * size + b] = values;
      excesses_[b * size + a] = {-values[0], -values[1], -values[2], -values[3]};
    }
  }
}

/// A cell's volume is the sum of the cones from corner 0 over its faces. Of the tetrahedron's own
/// faces only the base, opposite that corner, has a cone with any volume.
void TetrahedronDiagram::add_base() {
  volumes_.resize(sites_.size());
  for (unsigned a = 0; a < sites_.size(); ++a) {
    take_face(0);
    clip_to_cell(a, a);
    volumes_[a] = area();
  }
  const double scale = volume_ / std::accumulate(volumes_.begin(), volumes_.end(), 0.0);
  for (double& volume : volumes_) volume *= scale;
}

void TetrahedronDiagram::take_face(unsigned opposite_corner) {
  n_corners_ = 3;
  for (unsigned k = 0; k < 3; ++k)
    polygon_[k] = corner_coordinates[k < opposite_corner ? k : k + 1];
}

std::vector<double> TetrahedronDiagram::shares_of_face(unsigned corner) {
  std::vector<double> shares;
  for (unsigned a = 0; a < sites_.size(); ++a) {
    take_face(corner);
    clip_to_cell(a, a);
    shares.push_back(area());
  }
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
  return shares;
}

void TetrahedronDiagram::add_facet(unsigned a, unsigned b) {
  cut_tetrahedron(excess(a, b));
  clip_to_cell(a, b);
  if (n_corners_ == 0) return;
  const Facet facet{a, b, area(), norm(sites_[a].position - sites_[b].position)};
  const double cone = -excess(a, b)[0] / (2 * facet.distance) * facet.area / 3;
  volumes_[a] += cone;
  volumes_[b] -= cone;
  if (facet.area * facet.distance > negligible * volume_) facets_.push_back(facet);
}

/// Sets the polygon to where an affine function is zero: nothing, a triangle or a quadrilateral.
void TetrahedronDiagram::cut_tetrahedron(const Quadruple& values) {
  unsigned negative = 0;
  for (unsigned k = 0; k < 4; ++k) negative |= static_cast<unsigned>(values[k] < 0) << k;
  n_corners_ = cuts[negative].size;
  for (unsigned k = 0; k < n_corners_; ++k) {
    const auto [p, q] = cuts[negative].edges[k];
    polygon_[k] = root(corner_coordinates[p], values[p], corner_coordinates[q], values[q]);
  }
}

void TetrahedronDiagram::clip_to_cell(unsigned a, unsigned ignored) {
  for (unsigned other = 0; other < sites_.size() && n_corners_ > 0; ++other) {
    if (other != a && other != ignored) keep_negative(excess(a, other));
  }
}

/// Sutherland and Hodgman's clipping. Most calls keep all or nothing.
void TetrahedronDiagram::keep_negative(const Quadruple& values) {
  const Span<const Quadruple> corners(polygon_.data(), n_corners_);
  std::size_t negative = 0;
  for (const Quadruple& corner : corners)
    negative += static_cast<std::size_t>(inner(corner, values) < 0);
  if (negative == 0 || negative == n_corners_) {
    n_corners_ = negative;
    return;
  }
  if (clipped_.size() <= 2 * n_corners_) clipped_.resize(2 * n_corners_ + 1);
  Quadruple* kept = clipped_.data();
  const Quadruple* from = &corners[n_corners_ - 1];
  double at_from = inner(*from, values);
  for (const Quadruple& to : corners) {
    const double at_to = inner(to, values);
    if ((at_from < 0) != (at_to < 0)) *kept++ = root(*from, at_from, to, at_to);
    *kept = to;
    kept += static_cast<int>(at_to < 0);
    from = &to;
    at_from = at_to;
  }
  n_corners_ = kept - clipped_.data();
  polygon_.swap(clipped_);
}

double TetrahedronDiagram::area() const {
  Point twice{};
  Point last{};
  for (std::size_t k = 1; k < n_corners_; ++k) {
    Point spoke{};
    for (unsigned e = 0; e < 3; ++e) {
      spoke = spoke + (polygon_[k][e + 1] - polygon_[0][e + 1]) * edges_[e];
    }
    twice = twice + cross(last, spoke);
    last = spoke;
  }
  return norm(twice) / 2;
}

}  // namespace ifrk
