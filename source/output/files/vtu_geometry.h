#pragma once

#include <array>
#include <cstdint>
#include <iosfwd>
#include <optional>
#include <string>

#include "output/files/mesh_share.h"

namespace ifrk {

/// An array in the appended data of a VTU file, where its size in bytes goes before it.
struct VtuArray {
  std::string name;
  std::string type;
  std::size_t components = 1;
  std::uint64_t bytes = 0;
};

/// The points and cells of a share of a mesh, as VTK wants them. They are encoded once; only those
/// of a box, which stores nothing, are made anew for each file.
class VtuGeometry {
 public:
  /// `share` must outlive this.
  VtuGeometry(const Mesh& mesh, const MeshShare& share);

  std::size_t n_cells() const { return n_cells_; }
  /// Types, offsets, connectivity and points: the order in which they are written.
  std::array<VtuArray, 4> arrays() const;
  void write(std::ostream& file) const;

 private:
  template <class Sink>
  void encode(const Mesh& mesh, const Sink& sink) const;

  const MeshShare& share_;
  std::size_t n_cells_;
  std::size_t n_corners_;
  std::optional<Mesh> box_;
  std::string encoded_;
};

}  // namespace ifrk
