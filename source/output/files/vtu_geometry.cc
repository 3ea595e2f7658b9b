#include "output/files/vtu_geometry.h"

#include <cstring>
#include <ostream>

#include "mesh/geometry/cell_geometry.h"

namespace ifrk {
namespace {

constexpr std::uint8_t vtk_vertex = 1;
/// In the order of CellType.
constexpr std::array<std::uint8_t, 7> vtk_types{3, 5, 9, 10, 14, 13, 12};

/// Passes values on to sink(bytes, size) in large pieces.
template <class Sink>
class Buffered {
 public:
  explicit Buffered(const Sink& sink) : sink_(sink) {}

  template <class T>
  void put(const T& value) {
    if (size_ + sizeof value > bytes_.size()) flush();
    std::memcpy(&bytes_[size_], &value, sizeof value);
    size_ += sizeof value;
  }
  void flush() { sink_(bytes_.data(), std::exchange(size_, 0)); }

 private:
  const Sink& sink_;
  std::array<char, 1 << 16> bytes_;
  std::size_t size_ = 0;
};

}  // namespace

template <class Sink>
void VtuGeometry::encode(const Mesh& mesh, const Sink& sink) const {
  const auto [types, offsets, connectivity, points] = arrays();
  // Without cells, each node is a cell of one corner.
  const std::size_t lone_nodes = n_cells_ - share_.cells().size();
  const auto type_of = [&](Index cell) { return mesh.cell(box_ ? 0 : cell).type; };
  Buffered out(sink);

  out.put(types.bytes);
  for (const Index i : share_.cells()) out.put(vtk_types[static_cast<std::size_t>(type_of(i))]);
  for (Index i = 0; i < lone_nodes; ++i) out.put(vtk_vertex);

  out.put(offsets.bytes);
  std::int64_t offset = 0;
  for (const Index i : share_.cells()) out.put(offset += corners_of(type_of(i)));
  for (Index i = 0; i < lone_nodes; ++i) out.put(++offset);

  out.put(connectivity.bytes);
  for (const Index i : share_.cells()) {
    const Cell cell = mesh.cell(i);
    // The one cell that VTK orients otherwise than Gmsh.
    for (const Index vertex : cell.type == CellType::wedge ? mirrored(cell) : cell) {
      out.put(share_.place_of(vertex));
    }
  }
  for (Index i = 0; i < lone_nodes; ++i) out.put(i);

  out.put(points.bytes);
  for (const Index vertex : share_.vertices()) out.put(mesh.vertex(vertex));
  out.flush();
}

VtuGeometry::VtuGeometry(const Mesh& mesh, const MeshShare& share)
    : share_(share),
      n_cells_(mesh.n_cells() == 0 ? share.vertices().size() : share.cells().size()),
      n_corners_(n_cells_ - share.cells().size()) {
  for (const Index i : share.cells()) n_corners_ += corners_of(mesh.cell(i).type);
  if (mesh.box()) {
    box_ = mesh;
    return;
  }
  std::size_t size = 0;
  for (const VtuArray& array : arrays()) size += sizeof array.bytes + array.bytes;
  encoded_.reserve(size);
  encode(mesh, [&](const char* bytes, std::size_t count) { encoded_.append(bytes, count); });
}

std::array<VtuArray, 4> VtuGeometry::arrays() const {
  return {{{"types", "UInt8", 1, n_cells_},
           {"offsets", "Int64", 1, n_cells_ * sizeof(std::int64_t)},
           {"connectivity", "Int32", 1, n_corners_ * sizeof(Index)},
           {"Points", "Float64", 3, share_.vertices().size() * sizeof(Point)}}};
}

void VtuGeometry::write(std::ostream& file) const {
  const auto sink = [&](const char* bytes, std::size_t count) { file.write(bytes, count); };
  if (box_) return encode(*box_, sink);
  sink(encoded_.data(), encoded_.size());
}

}  // namespace ifrk
