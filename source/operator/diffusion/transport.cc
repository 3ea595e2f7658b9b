#include "operator/diffusion/transport.h"

namespace ifrk {
namespace {

struct GaussPoint {
  double place;
  double weight;
};

/// On [0, 1].
constexpr double gauss_offset = 0.38729833462074169;  // sqrt(3 / 20)
constexpr std::array<GaussPoint, 3> gauss{
    {{0.5 - gauss_offset, 5.0 / 18}, {0.5, 8.0 / 18}, {0.5 + gauss_offset, 5.0 / 18}}};

/// Points on faces, each with its part of the outward area.
struct FaceRule {
  void add(const Point& point, const Point& area) {
    points.push_back(point);
    areas.push_back(area);
  }

  void add_edge(const Point& a, const Point& b, const Point& area) {
    for (const auto& [s, weight] : gauss) add(a + s * (b - a), weight * area);
  }

  /// Radon's rule of seven points.
  void add_triangle(const Point& a, const Point& b, const Point& c) {
    const Point area = 0.5 * cross(b - a, c - a);
    const Point centre = (1.0 / 3) * (a + b + c);
    add(centre, 9.0 / 40 * area);
    for (const double root : {-std::sqrt(15.0), std::sqrt(15.0)}) {
      for (const Point& corner : {a, b, c}) {
        add(centre + (1 - root) / 7 * (corner - centre), (155 + root) / 1200 * area);
      }
    }
  }

  void add_quadrilateral(const Point& a, const Point& b, const Point& c, const Point& d) {
    for (const auto& [s, across] : gauss) {
      const Point from = a + s * (b - a);
      const Point to = d + s * (c - d);
      for (const auto& [t, along] : gauss) {
        add(from + t * (to - from),
            across * along * cross((1 - t) * (b - a) + t * (c - d), to - from));
      }
    }
  }

  void add_face(CellType type, const Corners& p, const Face& face) {
    const auto& k = face.corners;
    if (face.size == 1) {
      const Point way = p[k[0]] - p[1 - k[0]];
      add(p[k[0]], (1 / norm(way)) * way);
    } else if (face.size == 2) {
      const Point normal = cross(p[2] - p[0], p[type == CellType::triangle ? 0 : 3] - p[1]);
      add_edge(p[k[0]], p[k[1]], (1 / norm(normal)) * cross(p[k[1]] - p[k[0]], normal));
    } else if (face.size == 3) {
      add_triangle(p[k[0]], p[k[1]], p[k[2]]);
    } else {
      add_quadrilateral(p[k[0]], p[k[1]], p[k[2]], p[k[3]]);
    }
  }

  std::vector<Point> points;
  std::vector<Point> areas;
};

/// The face between the volumes of a box's node and of its next one up an axis.
void add_dual_face(const Box& box, const Point& node, unsigned axis, FaceRule& rule) {
  Point corner = node;
  corner[axis] += box.spacing(axis) / 2;
  std::array<Point, 2> sides{};
  Point area{};
  area[axis] = 1;
  for (unsigned k = 1; k < box.dimension; ++k) {
    const unsigned other = (axis + k) % box.dimension;
    Interval span{node[other] - box.spacing(other) / 2, node[other] + box.spacing(other) / 2};
    if (!box.periodic[other]) {
      span = {std::max(span.lower, box.lower[other]), std::min(span.upper, box.upper[other])};
    }
    corner[other] = span.lower;
    area[axis] *= sides[k - 1][other] = span.upper - span.lower;
  }
  if (box.dimension == 1) {
    rule.add(corner, area);
  } else if (box.dimension == 2) {
    rule.add_edge(corner, corner + sides[0], area);
  } else {
    rule.add_quadrilateral(corner, corner + sides[0], corner + sides[0] + sides[1],
                           corner + sides[1]);
  }
}

}  // namespace

Currents::Currents(const Mesh& mesh, const Medium& medium)
    : mesh_(mesh), medium_(medium), uniform_capacity_(medium.capacity.constant()) {
  if (medium.capacity.by_region()) materials_ = medium.capacity.materials(mesh);
}

std::vector<Point> Currents::at(const std::vector<Point>& points, Index cell) const {
  std::vector<Point> currents = medium_.velocity.at(points);
  const std::vector<double> capacities =
      uniform_capacity_
          ? std::vector<double>(points.size(), *uniform_capacity_)
          : medium_.capacity.evaluate(materials_.empty() ? 0 : materials_[cell], points);
  for (std::size_t k = 0; k < points.size(); ++k) {
    currents[k] = capacities[k] * medium_.coordinates.density(points[k][0]) * currents[k];
  }
  return currents;
}

std::array<double, 6> Currents::through_faces(const Cell& cell, Index number) const {
  const Corners corners = corner_points(mesh_, cell);
  const Span<const Face> faces = faces_of(cell.type);
  FaceRule rule;
  std::array<std::size_t, 7> starts{};
  for (std::size_t f = 0; f < faces.size(); ++f) {
    rule.add_face(cell.type, corners, faces[f]);
    starts[f + 1] = rule.points.size();
  }
  const std::vector<Point> currents = at(rule.points, number);
  std::array<double, 6> flows{};
  for (std::size_t f = 0; f < faces.size(); ++f) {
    for (std::size_t k = starts[f]; k < starts[f + 1]; ++k)
      flows[f] += dot(currents[k], rule.areas[k]);
  }
  return flows;
}

std::array<double, 8> Currents::towards_corners(const Cell& cell, Index number) const {
  const Span<const Face> faces = faces_of(cell.type);
  const std::array<double, 6> outflows = through_faces(cell, number);
  std::array<double, 8> flows{};
  double divergence = 0;
  for (std::size_t f = 0; f < faces.size(); ++f) {
    const double flow = outflows[f];
    for (const unsigned corner : faces[f]) flows[corner] += flow / faces[f].size;
    divergence += flow;
  }
  const unsigned size = corners_of(cell.type);
  for (unsigned corner = 0; corner < size; ++corner) flows[corner] -= divergence / size;
  return flows;
}

std::vector<double> Currents::up_axis(const Box& box, const std::vector<Index>& nodes,
                                      unsigned axis) const {
  FaceRule rule;
  for (const Index node : nodes) add_dual_face(box, mesh_.position(node), axis, rule);
  for (Point& point : rule.points) {
    for (unsigned k = 0; k < box.dimension; ++k) {
      if (box.periodic[k] && point[k] < box.lower[k]) point[k] += box.upper[k] - box.lower[k];
    }
  }
  const std::vector<Point> currents = at(rule.points, 0);
  std::vector<double> flows(nodes.size());
  for (std::size_t k = 0; k < currents.size(); ++k) {
    flows[k / (currents.size() / nodes.size())] += dot(currents[k], rule.areas[k]);
  }
  return flows;
}

}  // namespace ifrk
