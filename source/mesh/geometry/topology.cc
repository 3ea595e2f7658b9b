#include "mesh/geometry/topology.h"

#include <algorithm>
#include <map>

#include "algebra/buckets.h"
#include "algebra/huge_pages.h"
#include "mesh/distribution/piece.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

/// A face's vertices or nodes, rising, and filled up with Neighbour::none.
using FaceKey = std::array<Index, 4>;

FaceKey vertices_of(const Cell& cell, const Face& face) {
  FaceKey key;
  for (unsigned k = 0; k < 4; ++k) {
    key[k] = k < face.size ? cell.vertices[face.corners[k]] : Neighbour::none;
  }
  for (const auto& [a, b] : {Edge{0, 1}, Edge{2, 3}, Edge{0, 2}, Edge{1, 3}, Edge{1, 2}}) {
    const Index lower = std::min(key[a], key[b]);
    key[b] = std::max(key[a], key[b]);
    key[a] = lower;
  }
  return key;
}

/// Calls visit(side, vertices) for every face of some cells.
template <class Visit>
void for_each_face(const Mesh& mesh, Index begin, Index end, const Visit& visit) {
  for (Index i = begin; i < end; ++i) {
    const Cell cell = mesh.cell(i);
    std::uint8_t number = 0;
    for (const Face& face : faces_of(cell.type))
      visit(Neighbour{i, number++}, vertices_of(cell, face));
  }
}

/// A face without a neighbour on its own vertices, with its corners in the order of their nodes.
struct OpenFace {
  Neighbour side;
  std::vector<Point> corners;
};

bool is_translation(const OpenFace& a, const OpenFace& b) {
  const Point shift = b.corners[0] - a.corners[0];
  for (std::size_t k = 1; k < a.corners.size(); ++k) {
    if (norm(b.corners[k] - a.corners[k] - shift) > 1e-6 * norm(shift)) return false;
  }
  return true;
}

/// Whether two edges lie on one line, or two polygons in one plane.
bool are_flush(const OpenFace& a, const OpenFace& b) {
  const Point along = a.corners[1] - a.corners[0];
  const Point normal = cross(along, a.corners.back() - a.corners[0]);
  return std::all_of(b.corners.begin(), b.corners.end(), [&](const Point& corner) {
    const Point r = corner - a.corners[0];
    return a.corners.size() == 2 ? norm(cross(along, r)) <= 1e-6 * norm(along) * norm(r)
                                 : std::abs(dot(normal, r)) <= 1e-6 * norm(normal) * norm(r);
  });
}

/// Whether some corner's way from one face to the other has a part along a period.
bool differ_along(const OpenFace& a, const OpenFace& b, const Point& period) {
  for (std::size_t k = 0; k < a.corners.size(); ++k) {
    if (std::abs(dot(b.corners[k] - a.corners[k], period)) > 1e-6 * dot(period, period))
      return true;
  }
  return false;
}

}  // namespace

Topology::Topology(const Mesh& mesh) {
  for (Index i = 0; i < (mesh.box() ? 1 : mesh.n_cells()); ++i) {
    stride_ = std::max(stride_, faces_of(mesh.cell(i).type).size());
  }
  neighbours_ = huge_vector<Neighbour>(stride_ * mesh.n_cells());
  if (const std::optional<Box>& box = mesh.box()) {
    link_grid(*box);
  } else {
    link_shared_faces(mesh);
  }
  if (mesh.n_nodes() < mesh.n_vertices()) link_periodic_faces(mesh);
}

std::vector<Neighbour> Topology::ring(Index cell, unsigned face) const {
  std::vector<Neighbour> others;
  for (Neighbour other = across(cell, face);
       other.exists() && (other.cell != cell || other.face != face);
       other = across(other.cell, other.face))
    others.push_back(other);
  return others;
}

void Topology::link_grid(const Box& box) {
  const auto cells = static_cast<Index>(neighbours_.size() / stride_);
  Index step = 1;
  for (unsigned axis = 0; axis < box.dimension; step *= box.cells[axis++]) {
    const std::uint8_t lower = face_of_wall(box.dimension, 2 * axis);
    const std::uint8_t upper = face_of_wall(box.dimension, 2 * axis + 1);
    const Index layer = step * box.cells[axis];
    for (Index first = 0; first < cells; first += layer) {
      for (Index cell = first; cell + step < first + layer; ++cell) {
        at({cell, upper}) = {cell + step, lower};
        at({cell + step, lower}) = {cell, upper};
      }
    }
  }
}

/// Sorting by the lowest vertex leaves only a few faces to compare with each other.
void Topology::link_shared_faces(const Mesh& mesh) {
  struct Entry {
    std::array<Index, 3> others;
    Neighbour side;
  };
  const Buckets<Entry> faces(
      mesh.n_vertices(), mesh.n_cells(), [&](std::size_t begin, std::size_t end, const auto& put) {
        for_each_face(mesh, begin, end, [&](const Neighbour& side, const FaceKey& key) {
          put(key[0], Entry{{key[1], key[2], key[3]}, side});
        });
      });
  parallel_ranges(mesh.n_vertices(), 1024, [&](std::size_t begin, std::size_t end) {
    // A hash table of the first face of each ring, and its last.
    std::vector<std::array<const Entry*, 2>> rings;
    for (std::size_t vertex = begin; vertex < end; ++vertex) {
      rings.assign(2 * faces[vertex].size(), {});
      for (const Entry& face : faces[vertex]) {
        const Index hash = (face.others[0] * 0x9E3779B1U + face.others[1]) * 0x85EBCA6BU;
        std::size_t place = hash * rings.size() >> 32;
        while (rings[place][0] != nullptr && rings[place][0]->others != face.others)
          place = (place + 1) % rings.size();
        auto& [first, last] = rings[place];
        if (first == nullptr) {
          first = &face;
        } else {
          at(last->side) = face.side;
          at(face.side) = first->side;
        }
        last = &face;
      }
    }
  });
}

void Topology::link_periodic_faces(const Mesh& mesh) {
  std::map<std::vector<Index>, std::vector<OpenFace>> by_nodes;
  for_each_face(mesh, 0, mesh.n_cells(), [&](const Neighbour& side, const FaceKey& key) {
    if (at(side).exists()) return;
    std::vector<std::pair<Index, Point>> corners;
    for (const Index vertex : key) {
      if (vertex != Neighbour::none)
        corners.emplace_back(mesh.node_of(vertex), mesh.vertex(vertex));
    }
    std::sort(corners.begin(), corners.end());
    std::vector<Index> nodes;
    OpenFace face{{side.cell, side.face, true}, {}};
    for (const auto& [node, point] : corners) {
      nodes.push_back(node);
      face.corners.push_back(point);
    }
    by_nodes[nodes].push_back(std::move(face));
  });

  const auto link = [&](const OpenFace& a, const OpenFace& b) {
    if (at(a.side).exists() || at(b.side).exists()) return;
    at(a.side) = b.side;
    at(b.side) = a.side;
  };
  std::vector<Point> periods;
  for (const auto& [nodes, faces] : by_nodes) {
    for (auto a = faces.begin(); a != faces.end(); ++a) {
      for (auto b = a + 1; b != faces.end(); ++b) {
        if (!is_translation(*a, *b)) continue;
        link(*a, *b);
        const Point shift = b->corners[0] - a->corners[0];
        const auto is_same = [&](const Point& period) {
          return norm(cross(period, shift)) <= 1e-6 * norm(period) * norm(shift);
        };
        if (std::none_of(periods.begin(), periods.end(), is_same)) periods.push_back(shift);
      }
    }
  }
  // What is left is periodic by a rotation, or is two faces of one wall, which have the same nodes
  // if an axis has only one or two periodic cells.
  for (const auto& [nodes, faces] : by_nodes) {
    if (faces.size() != 2 || at(faces[0].side).exists()) continue;
    const OpenFace& a = faces[0];
    const OpenFace& b = faces[1];
    const auto wraps = [&](const Point& period) { return differ_along(a, b, period); };
    if (!are_flush(a, b) || std::none_of(periods.begin(), periods.end(), wraps)) link(a, b);
  }
}

std::vector<Index> boundary_vertices(const Mesh& mesh) {
  std::vector<Index> vertices;
  if (mesh.box()) {
    for (const Group& wall : mesh.boundaries()) {
      vertices.insert(vertices.end(), wall.members.begin(), wall.members.end());
    }
  } else {
    const Topology topology(mesh);
    for_each_face(mesh, 0, mesh.n_cells(), [&](const Neighbour& side, const FaceKey& key) {
      if (topology.across(side.cell, side.face).exists()) return;
      const Span<const Index> face(
          key.data(), std::find(key.begin(), key.end(), Neighbour::none) - key.begin());
      if (!may_be_cut(mesh, face)) vertices.insert(vertices.end(), face.begin(), face.end());
    });
  }
  std::sort(vertices.begin(), vertices.end());
  vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
  return vertices;
}

bool hang_together(const Mesh& mesh, Span<const Index> cells) {
  thread_local std::vector<Cell> order;
  order.clear();
  for (const Index number : cells) {
    Cell& nodes = order.emplace_back(mesh.cell(number));
    if (mesh.n_nodes() == mesh.n_vertices()) continue;
    std::transform(nodes.begin(), nodes.end(), nodes.vertices.begin(),
                   [&](Index vertex) { return mesh.node_of(vertex); });
  }
  auto reached = order.begin() + 1;
  for (auto next = order.begin(); next != reached; ++next) {
    const Span<const Index> own(next->begin(), corners_of(next->type));
    const auto is_shared = [&](Index node) {
      return std::find(own.begin(), own.end(), node) != own.end();
    };
    reached = std::partition(reached, order.end(), [&](const Cell& other) {
      return std::count_if(other.begin(), other.end(), is_shared) >= mesh.dimension();
    });
  }
  return reached == order.end();
}

}  // namespace ifrk
