#pragma once

#include <string>
#include <string_view>

#include "ifrk/mesh/mesh.h"
#include "mesh/formats/array_choice.h"

namespace ifrk {

/// The mesh in the bytes of the file `path`. The content must agree with the extension, if that is
/// one of a known format. Nothing in a file is ever run. The file offers its arrays to `arrays`.
Mesh parse_mesh(std::string bytes, const std::string& path, ArrayChoice* arrays = nullptr);

/// The readers of single formats, for bytes that are already normalised().
Mesh parse_gmsh(std::string_view bytes, const std::string& path, ArrayChoice* arrays);
Mesh parse_vtk(std::string_view bytes, const std::string& path, ArrayChoice* arrays);
Mesh parse_vtu(std::string_view bytes, const std::string& path, ArrayChoice* arrays);
Mesh parse_abaqus(std::string_view bytes, const std::string& path);
Mesh parse_obj(std::string_view bytes, const std::string& path);
Mesh parse_text_stl(std::string_view bytes, const std::string& path);
Mesh parse_binary_stl(std::string_view bytes, const std::string& path);

/// Binary STL has no mark, but its length follows from its header.
bool has_length_of_binary_stl(std::string_view bytes);

}  // namespace ifrk
