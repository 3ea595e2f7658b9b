#include "mesh/formats/formats.h"

#include <algorithm>
#include <filesystem>
#include <vector>

#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {
namespace {

struct Format {
  std::string name;
  std::string extension;
  /// What its first line that is no comment may begin with, in lower case.
  std::vector<std::string_view> openings;
  Mesh (*parse)(std::string_view, const std::string&, ArrayChoice*);
};

template <Mesh (*parse)(std::string_view, const std::string&)>
Mesh without_arrays(std::string_view bytes, const std::string& path, ArrayChoice* /*arrays*/) {
  return parse(bytes, path);
}

const std::vector<Format>& formats() {
  static const std::vector<Format> all{
      {"Gmsh", ".msh", {"$"}, parse_gmsh},
      {"legacy VTK", ".vtk", {"# vtk datafile"}, parse_vtk},
      {"VTU", ".vtu", {"<"}, parse_vtu},
      {"Abaqus", ".inp", {"*"}, without_arrays<parse_abaqus>},
      {"STL", ".stl", {"solid"}, without_arrays<parse_text_stl>},
      {"OBJ",
       ".obj",
       {"v ", "v\t", "vn ", "vt ", "o ", "g ", "s ", "mtllib", "usemtl"},
       without_arrays<parse_obj>}};
  return all;
}

const Format* format_by_content(Scanner& scanner) {
  while (!scanner.at_end()) {
    const std::string line = lower_case(scanner.line().substr(0, 20)) + " ";
    for (const Format& format : formats()) {
      const auto opens = [&](std::string_view opening) { return line.rfind(opening, 0) == 0; };
      if (std::any_of(format.openings.begin(), format.openings.end(), opens)) return &format;
    }
    if (line[0] != '#') break;
  }
  return nullptr;
}

const Format* format_by_extension(const std::string& extension) {
  for (const Format& format : formats()) {
    const bool is_xml = extension.size() == (extension.rfind(".pvt", 0) == 0 ? 5 : 4) &&
                        extension.find("vt") == extension.size() - 3 && extension != ".vtk";
    if (format.extension == (is_xml ? ".vtu" : extension)) return &format;
  }
  return nullptr;
}

/// Such a file need not have a zero byte, by which others are told from text.
bool is_binary_vtk(std::string_view bytes) {
  Scanner in(bytes, "");
  if (lower_case(in.line().substr(0, 5)) != "# vtk") return false;
  in.line();
  return in.accept("BINARY");
}

[[noreturn]] void fail_mislabelled(const std::string& place, const Format& named,
                                   const Format& found) {
  throw InputError(place,
                   concat("the name says ", named.name, ", but the content is ", found.name, "."),
                   concat("Rename the file to end in ", found.extension, "."));
}

[[noreturn]] void fail_unknown(const Scanner& scanner, const Format* named,
                               const std::string& extension) {
  if (extension == ".geo") {
    scanner.fail("this is a Gmsh script, not a mesh, and scripts are never run.",
                 "Mesh it with gmsh -2 or gmsh -3, and name the .msh file.");
  }
  std::vector<std::string> known;
  for (const Format& format : formats())
    known.push_back(format.name + " (" + format.extension + ")");
  scanner.fail(named != nullptr ? "no " + named->name + " file begins like this."
                                : "this is no mesh in a known format.",
               "Export the mesh as one of: " + join(known, ", ") + ".");
}

}  // namespace

Mesh parse_mesh(std::string bytes, const std::string& path, ArrayChoice* arrays) {
  const std::string extension = lower_case(std::filesystem::path(path).extension().string());
  const Format* const named = format_by_extension(extension);
  const Format* const stl = format_by_extension(".stl");
  if (has_length_of_binary_stl(bytes)) {
    if (named != nullptr && named != stl) fail_mislabelled(path + ": byte 0", *named, *stl);
    return parse_binary_stl(bytes, path);
  }
  // Zero bytes without a byte-order mark: binary STL, cut short or padded.
  if (named == stl && bytes.find('\0') != std::string::npos && (bytes[0] & 0xFE) != 0xFE) {
    return parse_binary_stl(bytes, path);
  }

  if (!is_binary_vtk(bytes)) bytes = normalised(std::move(bytes), path);
  Scanner scanner(bytes, path);
  if (scanner.at_end()) scanner.fail("the file is empty.", "Copy or export it again.");
  const Format* const found = format_by_content(scanner);
  if (found == nullptr) fail_unknown(scanner, named, extension);
  if (named != nullptr && named != found)
    fail_mislabelled(scanner.place(scanner.last()), *named, *found);
  return found->parse(bytes, path, arrays);
}

}  // namespace ifrk
