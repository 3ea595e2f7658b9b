// Stairs overstate a surface with the normal n by |n_x| + |n_y| + |n_z|, however small they are.
// But the sum of their area vectors is that of the surface. So the mean of those vectors nearby
// gives n, and a face with the vector a stands for the area a . n. That holds for cells of any
// shape.
//
// The mean is taken by diffusion from face to face. It crosses a crease only if one that bends the
// other way is near, as on stairs, and so it leaves a true corner alone.

#include "boundary/stairs.h"

#include <map>

#include "algebra/ranks.h"
#include "mesh/distribution/piece.h"
#include "mesh/geometry/crease.h"
#include "mesh/geometry/points.h"

namespace ifrk {
namespace {

constexpr Index none = std::numeric_limits<Index>::max();
/// For steps of one cell. Fewer leave the stairs in the normal, and more flatten a small ball.
constexpr unsigned normal_passes = 16;
/// Evens out the areas, which would be nil for a riser and negative for an overhang.
constexpr unsigned area_passes = 4;
/// So many steps in a row, up and along, are the pixels of a picture even if each is several cells.
constexpr unsigned steps_of_a_flight = 6;
constexpr unsigned largest_pixel = 16;
/// Guards a speck whose normals cancel. The faces of tetrahedra stand for about half their area.
constexpr double least_part = 0.2;

/// A line, a triangle or a quadrilateral. Side k begins at corner k, and for a line is that corner.
struct Tile {
  unsigned size = 0;
  std::array<Index, 4> nodes{};
  /// As long as its area: the normal, or for a line the tangent.
  Point vector{};
  std::array<Point, 4> sides{};
};

Tile tile_of(const FaceVertices& face, const Mesh& mesh) {
  Tile tile{static_cast<unsigned>(face.size())};
  for (unsigned k = 0; k < tile.size; ++k) {
    tile.nodes[k] = whole_node(mesh, mesh.node_of(face[k]));
    tile.sides[k] = mesh.vertex(face[(k + 1) % tile.size]) - mesh.vertex(face[k]);
  }
  tile.vector = area_vector(face, mesh);
  return tile;
}

class Surface {
 public:
  explicit Surface(std::vector<Tile> tiles) : tiles_(std::move(tiles)), links_(tiles_.size()) {
    link();
    orient();
    find_creases();
  }

  std::vector<double> true_parts() {
    const unsigned pixel = cells_per_step();
    std::vector<double> parts(tiles_.size(), 1.0);
    if (!close_true_corners(pixel)) return parts;
    std::vector<Point> values(tiles_.size());
    for (Index i = 0; i < tiles_.size(); ++i) values[i] = tiles_[i].vector;
    diffuse(values, normal_passes * pixel * pixel);
    // From here on: what a face has too much, and its area.
    for (Index i = 0; i < tiles_.size(); ++i) {
      const double area = norm(tiles_[i].vector);
      const double length = norm(values[i]);
      values[i] = {length > 0 ? area - dot(tiles_[i].vector, values[i]) / length : 0, area, 0};
    }
    diffuse(values, area_passes * pixel * pixel);
    for (Index i = 0; i < tiles_.size(); ++i)
      parts[i] = std::clamp(1 - values[i][0] / values[i][1], least_part, 1.0);
    return parts;
  }

  /// The height that nine flights in ten do not exceed.
  unsigned cells_per_step() const {
    constexpr unsigned longest_tread = 4 * largest_pixel;
    std::vector<unsigned> heights;
    for (Index i = 0; i < tiles_.size(); ++i) {
      for (unsigned side = 0; side < tiles_[i].size; ++side) {
        if (!links_[i][side].is_crease) continue;
        Step step = step_from(i, side, longest_tread);
        unsigned height = 0;
        for (unsigned count = 1; count < steps_of_a_flight && step.length > 0; ++count) {
          const Step next = step_from(step.next.tile, step.next.side, longest_tread);
          height = std::max(height, std::min(step.length, next.length));
          step = next;
        }
        if (step.length > 0 && height <= largest_pixel) heights.push_back(height);
      }
    }
    if (heights.empty()) return 1;
    const auto most = heights.begin() + static_cast<std::ptrdiff_t>(heights.size() * 9 / 10);
    std::nth_element(heights.begin(), most, heights.end());
    return *most;
  }

 private:
  struct Link {
    Index tile = none;
    std::uint8_t side = 0;
    /// Whether the two run the same way round, before orient().
    bool agrees = true;
    bool is_crease = false;
  };

  /// Where more than two tiles meet, the surface ends.
  void link() {
    struct Entry {
      std::pair<Index, Index> nodes;
      Index tile;
      std::uint8_t side;
      bool rises;
    };
    std::vector<Entry> entries;
    for (Index i = 0; i < tiles_.size(); ++i) {
      const Tile& tile = tiles_[i];
      for (std::uint8_t k = 0; k < tile.size; ++k) {
        const Index from = tile.nodes[k];
        const Index to = tile.size == 2 ? from : tile.nodes[(k + 1) % tile.size];
        entries.push_back({std::minmax(from, to), i, k, tile.size == 2 ? k == 0 : from < to});
      }
    }
    std::sort(entries.begin(), entries.end(),
              [](const Entry& a, const Entry& b) { return a.nodes < b.nodes; });
    for (std::size_t first = 0, end = 0; first < entries.size(); first = end) {
      while (end < entries.size() && entries[end].nodes == entries[first].nodes) ++end;
      if (end - first != 2) continue;
      const Entry& a = entries[first];
      const Entry& b = entries[first + 1];
      links_[a.tile][a.side] = {b.tile, b.side, a.rises != b.rises};
      links_[b.tile][b.side] = {a.tile, a.side, a.rises != b.rises};
    }
  }

  /// Turns all vectors of a sheet to one side.
  void orient() {
    std::vector<int> signs(tiles_.size());
    std::vector<Index> waiting;
    for (Index seed = 0; seed < tiles_.size(); ++seed) {
      if (signs[seed] != 0) continue;
      signs[seed] = 1;
      waiting.push_back(seed);
      while (!waiting.empty()) {
        const Index i = waiting.back();
        waiting.pop_back();
        for (Link& link : links_[i]) {
          if (link.tile == none) continue;
          const int sign = link.agrees ? signs[i] : -signs[i];
          if (signs[link.tile] == 0) {
            signs[link.tile] = sign;
            waiting.push_back(link.tile);
          }
          if (signs[link.tile] != sign) link.tile = none;
        }
      }
    }
    for (Index i = 0; i < tiles_.size(); ++i) tiles_[i].vector = signs[i] * tiles_[i].vector;
  }

  void find_creases() {
    for (Index i = 0; i < tiles_.size(); ++i) {
      for (Link& link : links_[i]) {
        if (link.tile == none) continue;
        const Point& a = tiles_[i].vector;
        const Point& b = tiles_[link.tile].vector;
        link.is_crease = dot(a, b) < crease_cosine * norm(a) * norm(b);
      }
    }
  }

  /// Two creases of one flat patch bend opposite ways if these point apart.
  Point bend(Index i, unsigned side) const {
    const Tile& tile = tiles_[i];
    const Point turn = cross(tile.vector, tiles_[links_[i][side].tile].vector);
    const double sense = dot(tile.sides[side], tile.vector);
    if (tile.size == 2) return sense * turn;
    const Point inwards = cross(tile.sides[side], tile.sides[(side + 1) % tile.size]);
    return {dot(turn, tile.sides[side]) * dot(inwards, tile.vector), 0, 0};
  }

  /// A flat run of lines or quadrilaterals, from a crease to one that bends the other way.
  struct Step {
    unsigned length = 0;
    /// The way on, behind that crease.
    Link next;
  };

  /// Its length is zero if there is none within so many tiles.
  Step step_from(Index first, unsigned first_side, unsigned longest) const {
    Link at{first, static_cast<std::uint8_t>(first_side)};
    for (unsigned length = 1; length <= longest && tiles_[at.tile].size != 3; ++length) {
      const unsigned size = tiles_[at.tile].size;
      const unsigned exit = (at.side + size / 2) % size;
      const Link& next = links_[at.tile][exit];
      if (next.tile == none) break;
      if (next.is_crease)
        return {dot(bend(first, first_side), bend(at.tile, exit)) < 0 ? length : 0, next};
      at = next;
    }
    return {};
  }

  /// The same among triangles, of which two make the face of a cube.
  bool has_opposite_near(Index first, unsigned first_side) const {
    const auto has_opposite = [&](Index i) {
      for (unsigned k = 0; k < tiles_[i].size; ++k) {
        if (links_[i][k].is_crease && dot(bend(first, first_side), bend(i, k)) < 0) return true;
      }
      return false;
    };
    return has_opposite(first) ||
           std::any_of(links_[first].begin(), links_[first].end(), [&](const Link& link) {
             return link.tile != none && !link.is_crease && has_opposite(link.tile);
           });
  }

  /// Unlinks the creases that are no part of a step. False if none is.
  bool close_true_corners(unsigned pixel) {
    const auto begins_step = [&](Index i, unsigned side) {
      return tiles_[i].size == 3 ? has_opposite_near(i, side)
                                 : step_from(i, side, pixel).length > 0;
    };
    std::vector<Link*> corners;
    bool has_steps = false;
    for (Index i = 0; i < tiles_.size(); ++i) {
      for (unsigned side = 0; side < tiles_[i].size; ++side) {
        Link& link = links_[i][side];
        if (!link.is_crease) continue;
        if (begins_step(i, side) || begins_step(link.tile, link.side)) {
          has_steps = true;
        } else {
          corners.push_back(&link);
        }
      }
    }
    for (Link* corner : corners) corner->tile = none;
    return has_steps;
  }

  void diffuse(std::vector<Point>& values, unsigned passes) const {
    std::vector<Point> next(values.size());
    for (unsigned pass = 0; pass < passes; ++pass) {
      for (Index i = 0; i < tiles_.size(); ++i) {
        Point gain{};
        for (const Link& link : links_[i]) {
          if (link.tile != none) gain = gain + (values[link.tile] - values[i]);
        }
        next[i] = values[i] + (tiles_[i].size == 2 ? 1.0 / 3 : 1.0 / 5) * gain;
      }
      values.swap(next);
    }
  }

  std::vector<Tile> tiles_;
  std::vector<std::array<Link, 4>> links_;
};

/// On every rank, the tiles of all.
std::vector<Tile> gathered(const std::vector<Tile>& own, const Communicator& ranks) {
  std::vector<char> bytes =
      gather<char>(ranks, {reinterpret_cast<const char*>(own.data()), own.size() * sizeof(Tile)});
  broadcast(ranks, bytes);
  std::vector<Tile> all(bytes.size() / sizeof(Tile));
  std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(all.data()));
  return all;
}

}  // namespace

std::vector<double> true_parts(const std::vector<FaceVertices>& faces, const Mesh& mesh) {
  std::vector<double> parts(faces.size(), 1.0);
  if (mesh.dimension() < 2) return parts;
  std::vector<Tile> tiles;
  for (const FaceVertices& face : faces) {
    if (owns_node(mesh, mesh.node_of(face[0]))) tiles.push_back(tile_of(face, mesh));
  }
  if (mesh.piece() == nullptr) return Surface(std::move(tiles)).true_parts();
  tiles = gathered(tiles, holders_of(mesh));
  const std::vector<double> all = Surface(tiles).true_parts();
  std::map<std::array<Index, 4>, double> by_nodes;
  for (std::size_t i = 0; i < tiles.size(); ++i) by_nodes[tiles[i].nodes] = all[i];
  for (std::size_t i = 0; i < faces.size(); ++i) {
    const auto found = by_nodes.find(tile_of(faces[i], mesh).nodes);
    if (found != by_nodes.end()) parts[i] = found->second;
  }
  return parts;
}

unsigned cells_per_step(const std::vector<FaceVertices>& faces, const Mesh& mesh) {
  std::vector<Tile> tiles;
  tiles.reserve(faces.size());
  for (const FaceVertices& face : faces) tiles.push_back(tile_of(face, mesh));
  return Surface(std::move(tiles)).cells_per_step();
}

}  // namespace ifrk
