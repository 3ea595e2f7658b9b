#include <cmath>

#include "mesh/formats/formats.h"
#include "mesh/formats/mesh_builder.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr std::size_t title_bytes = 80;
constexpr std::size_t normal_bytes = 12;
constexpr std::size_t facet_bytes = 50;

Element read_text_facet(Scanner& in, MeshBuilder& mesh) {
  in.expect("facet");
  const std::size_t origin = in.last();
  // The normal is not used, and is often "nan".
  if (in.accept("normal")) {
    for (unsigned k = 0; k < 3; ++k) in.word("a normal");
  }
  in.expect("outer");
  in.expect("loop");
  std::array<Index, 3> corners{};
  for (Index& corner : corners) {
    in.expect("vertex");
    corner = mesh.add_vertex(
        {in.number("a coordinate"), in.number("a coordinate"), in.number("a coordinate")});
  }
  in.expect("endloop");
  in.expect("endfacet");
  return mesh.add_cell(CellType::triangle, corners, origin);
}

}  // namespace

bool has_length_of_binary_stl(std::string_view bytes) {
  return bytes.size() > title_bytes + 4 &&
         bytes.size() - title_bytes - 4 ==
             facet_bytes * from_bytes<std::uint32_t>(&bytes[title_bytes], false);
}

Mesh parse_binary_stl(std::string_view bytes, const std::string& path) {
  Scanner in(bytes, path);
  MeshBuilder mesh(path, [&](std::size_t offset) { return in.place(offset); });
  in.bytes(title_bytes, "the title");
  const std::size_t facets =
      in.count(in.binary<std::uint32_t>(false, "a count"), facet_bytes, "triangles");
  const auto coordinate = [&] {
    const double value = in.binary<float>(false, "a coordinate");
    if (!std::isfinite(value)) in.damaged("this coordinate is not finite.");
    return value;
  };
  for (std::size_t facet = 0; facet < facets; ++facet) {
    const std::size_t origin = in.offset();
    in.bytes(normal_bytes, "a normal");
    std::array<Index, 3> corners{};
    for (Index& corner : corners)
      corner = mesh.add_vertex({coordinate(), coordinate(), coordinate()});
    in.bytes(2, "an attribute");
    mesh.add_cell(CellType::triangle, corners, origin);
  }
  if (in.remaining() >= facet_bytes)
    in.damaged(concat("data follow the last of ", facets, " triangles."));
  mesh.weld();
  return std::move(mesh).finish();
}

Mesh parse_text_stl(std::string_view bytes, const std::string& path) {
  Scanner in(bytes, path);
  MeshBuilder mesh(path, [&](std::size_t offset) { return in.place(offset); });
  for (long number = 1; !in.at_end(); ++number) {
    in.expect("solid");
    ElementSet& solid = mesh.add_set(unquoted(in.line()), number);
    while (!in.accept("endsolid")) solid.add(read_text_facet(in, mesh));
    in.line();
  }
  mesh.weld();
  return std::move(mesh).finish();
}

}  // namespace ifrk
