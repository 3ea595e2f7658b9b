#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// What lies across a face of a cell. Faces are numbered as in faces_of().
struct Neighbour {
  static constexpr Index none = std::numeric_limits<Index>::max();

  Index cell = none;
  /// The same face, in the neighbour's numbering.
  std::uint8_t face = 0;
  /// Whether that face is a periodic image: the same nodes on other vertices.
  bool periodic = false;

  bool exists() const { return cell != none; }
};

/// The cells' neighbours. Where more than two cells meet at a face, as in a network of lines, each
/// leads to the next, in a ring.
class Topology {
 public:
  explicit Topology(const Mesh& mesh);

  const Neighbour& across(Index cell, unsigned face) const {
    return neighbours_[cell * stride_ + face];
  }
  /// All that lies across a face: none, one, or the others of its ring.
  std::vector<Neighbour> ring(Index cell, unsigned face) const;

 private:
  void link_grid(const Box& box);
  void link_shared_faces(const Mesh& mesh);
  void link_periodic_faces(const Mesh& mesh);
  Neighbour& at(const Neighbour& side) { return neighbours_[side.cell * stride_ + side.face]; }

  std::size_t stride_ = 0;
  std::vector<Neighbour> neighbours_;
};

/// The face that a cell of a box turns to one of the walls xmin to zmax, numbered 0 to 5.
inline std::uint8_t face_of_wall(unsigned dimension, unsigned wall) {
  constexpr std::array<std::array<std::uint8_t, 6>, 3> faces{
      {{0, 1}, {3, 1, 0, 2}, {5, 3, 2, 4, 0, 1}}};
  return faces[dimension - 1][wall];
}

/// The vertices of the faces that have no neighbour, rising. Periodic faces have one.
std::vector<Index> boundary_vertices(const Mesh& mesh);

/// Whether faces lead from the first of some cells to all the others.
bool hang_together(const Mesh& mesh, Span<const Index> cells);

}  // namespace ifrk
