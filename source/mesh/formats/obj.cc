// The polygons and lines of Wavefront's OBJ format.

#include <algorithm>
#include <map>

#include "mesh/formats/formats.h"
#include "mesh/formats/mesh_builder.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {
namespace {

bool is_about_appearance(const std::string& keyword) {
  constexpr std::array<std::string_view, 17> keywords{
      "trace_obj", "ctech",  "stech",  "vt",  "vn",    "vp",       "vc",       "s",         "mg",
      "mtllib",    "maplib", "usemap", "lod", "bevel", "c_interp", "d_interp", "shadow_obj"};
  return std::find(keywords.begin(), keywords.end(), keyword) != keywords.end();
}

class ObjReader {
 public:
  ObjReader(std::string_view bytes, const std::string& path)
      : in_(bytes, path), mesh_(path, [this](std::size_t offset) { return in_.place(offset); }) {}

  Mesh read() && {
    while (!in_.at_end()) {
      if (has_more()) read_statement(lower_case(in_.word("a keyword")));
      in_.line();
    }
    mesh_.weld_if_loose();
    return std::move(mesh_).finish();
  }

 private:
  /// Whether the statement goes on. A backslash continues it on the next line.
  bool has_more() {
    while (!in_.at_line_end() && in_.peek() == "\\") in_.line();
    return !in_.at_line_end() && in_.peek()[0] != '#';
  }

  void read_statement(const std::string& keyword) {
    if (keyword == "v") {
      mesh_.add_vertex({coordinate(), coordinate(), has_more() ? coordinate() : 0});
    } else if (keyword == "f" || keyword == "l" || keyword == "p") {
      read_elements(keyword[0]);
    } else if (keyword == "g" || keyword == "o" || keyword == "usemtl") {
      read_names(keyword);
    } else if (!is_about_appearance(keyword)) {
      in_.fail(concat("the statement ", excerpt(keyword), " is not read."),
               "Export polygons only: v, f and l, without curves or scripts.");
    }
  }

  double coordinate() {
    if (!has_more()) in_.damaged("this vertex lacks a coordinate.");
    return in_.number("a coordinate");
  }

  /// The v of "v/vt/vn" counts from 1, or backwards from -1.
  Index vertex() {
    const std::string_view text = in_.word("a vertex");
    const std::optional<std::int64_t> number = parse_integer(text.substr(0, text.find('/')));
    if (!number) in_.unexpected(text, "a vertex number");
    const auto size = static_cast<std::int64_t>(mesh_.n_vertices());
    if (*number == 0 || *number > size || *number < -size) {
      in_.damaged(concat("there is no vertex ", *number, " among the ", size, " so far."));
    }
    return *number > 0 ? *number - 1 : size + *number;
  }

  void read_elements(char kind) {
    const std::size_t origin = in_.last();
    std::vector<Index> vertices;
    while (has_more()) vertices.push_back(vertex());
    if (kind == 'f') {
      for (const Element& element : mesh_.add_polygon(vertices, origin)) add_to_sets(element);
    } else if (kind == 'l') {
      if (vertices.size() < 2) in_.damaged("a line needs two vertices.");
      for (std::size_t i = 0; i + 1 < vertices.size(); ++i) {
        add_to_sets(mesh_.add_cell(CellType::line, {&vertices[i], 2}, origin));
      }
    } else {
      for (const Index point : vertices) add_to_sets({0, point});
    }
  }

  /// An element is in several groups, but in one object and of one material.
  void read_names(const std::string& keyword) {
    std::vector<std::string> names;
    while (has_more()) names.emplace_back(in_.word("a name"));
    if (keyword != "g" && !names.empty()) names = {join(names, " ")};
    current_[keyword].clear();
    for (const std::string& name : names) {
      ElementSet*& set = sets_[name];
      if (set == nullptr) set = &mesh_.add_set(name, std::nullopt);
      current_[keyword].push_back(set);
    }
  }

  void add_to_sets(const Element& element) {
    for (const auto& [keyword, sets] : current_) {
      for (ElementSet* set : sets) set->add(element);
    }
  }

  Scanner in_;
  MeshBuilder mesh_;
  std::map<std::string, ElementSet*> sets_;
  std::map<std::string, std::vector<ElementSet*>> current_;
};

}  // namespace

Mesh parse_obj(std::string_view bytes, const std::string& path) {
  // A backslash at the end of a line may stand right behind a number.
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    if (bytes[i] == '\\' && bytes.find_first_not_of(" \t", i + 1) == bytes.find('\n', i))
      text += ' ';
    text += bytes[i];
  }
  return ObjReader(text, path).read();
}

}  // namespace ifrk
