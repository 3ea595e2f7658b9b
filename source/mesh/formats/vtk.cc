// VTK's legacy format, to version 5.1: unstructured grids and polygonal data.

#include <map>

#include "mesh/formats/formats.h"
#include "mesh/formats/vtk_grid.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {
namespace {

class LegacyReader {
 public:
  LegacyReader(std::string_view bytes, const std::string& path) : in_(bytes, path) {}

  Mesh read() && {
    read_header();
    while (!in_.at_end()) read_section(lower_case(in_.word("a keyword")));
    if (piece_.place.empty()) in_.unexpected("", "the cells");
    if (piece_.types.empty() && !piece_.ends.empty()) in_.unexpected("", "CELL_TYPES");
    std::vector<vtk::Piece> pieces;
    pieces.push_back(std::move(piece_));
    return vtk::build_mesh(pieces, in_.name());
  }

 private:
  static constexpr vtk::NumberType int32{vtk::NumberType::signed_integer, 4};
  static constexpr vtk::NumberType byte{vtk::NumberType::unsigned_integer, 1};

  void read_header() {
    in_.peek();
    in_.line();
    in_.line();
    binary_ = in_.accept("BINARY");
    if (!binary_) in_.expect("ASCII");
    in_.expect("DATASET");
    if (in_.accept("UNSTRUCTURED_GRID") || in_.accept("POLYDATA")) return;
    in_.fail(concat("data sets of type ", excerpt(in_.word("a type")), " are not read."),
             "Save an unstructured grid (in ParaView: Append Datasets), or use Mesh/Model = box.");
  }

  void read_section(const std::string& keyword) {
    static const std::map<std::string, int> cell_codes{
        {"vertices", 2}, {"lines", 4}, {"triangle_strips", 6}, {"polygons", 7}};
    if (keyword == "points") {
      const std::size_t points = count("points");
      piece_.points = array(3 * points, type());
    } else if (keyword == "cells") {
      read_cells();
    } else if (const auto code = cell_codes.find(keyword); code != cell_codes.end()) {
      read_cells();
      piece_.types.resize(piece_.ends.size(), code->second);
    } else if (keyword == "cell_types") {
      piece_.types = array(count("cells"), int32);
    } else if (keyword == "cell_data" || keyword == "point_data") {
      in_cell_data_ = keyword == "cell_data";
      tuples_ = count("values");
    } else if (keyword == "field") {
      read_field();
    } else {
      read_attribute(keyword);
    }
  }

  std::size_t count(const char* things) { return in_.count(in_.integer("a count"), 1, things); }

  vtk::NumberType type() {
    const std::string_view name = in_.word("a number type");
    if (const auto known = vtk::number_type(name)) return *known;
    in_.unexpected(name, "a number type");
  }

  /// Binary data begin on the next line, and are big-endian.
  std::vector<double> array(std::size_t size, const vtk::NumberType& type, bool wanted = true) {
    in_.count(size, binary_ ? type.size : 2, "numbers");
    std::vector<double> values;
    if (binary_) {
      in_.end_line();
      const std::string_view bytes = in_.bytes(size * type.size, "an array");
      if (wanted) values = vtk::decode(bytes, type, true);
    } else if (wanted) {
      values.resize(size);
      for (double& value : values) value = in_.number("a number");
    } else {
      for (std::size_t i = 0; i < size; ++i) in_.word("a number");
    }
    skip_metadata();
    return values;
  }

  void skip_metadata() {
    if (!in_.accept("METADATA")) return;
    in_.line();
    while (!in_.at_line_end()) in_.line();
  }

  void read_cells() {
    if (piece_.place.empty()) piece_.place = in_.place(in_.last());
    const std::size_t cells = count("cells");
    const std::size_t size = count("numbers");
    const std::size_t after_counts = in_.offset();
    const auto before = static_cast<double>(piece_.connectivity.size());
    if (in_.accept("OFFSETS")) {
      const std::vector<double> offsets = array(cells, type());
      for (std::size_t i = 1; i < cells; ++i) piece_.ends.push_back(before + offsets[i]);
      in_.expect("CONNECTIVITY");
      const std::vector<double> points = array(size, type());
      piece_.connectivity.insert(piece_.connectivity.end(), points.begin(), points.end());
    } else {
      in_.seek(after_counts);
      read_counted_cells(cells, array(size, int32));
    }
  }

  /// Before version 5, each cell is its number of points followed by the points.
  void read_counted_cells(std::size_t cells, const std::vector<double>& list) {
    auto next = list.begin();
    for (std::size_t cell = 0; cell < cells; ++cell) {
      if (next == list.end() || *next < 0 || *next >= static_cast<double>(list.end() - next)) {
        in_.damaged(concat("the list of cells ends within cell ", cell, " of ", cells, "."));
      }
      const auto end = next + 1 + static_cast<std::ptrdiff_t>(*next);
      piece_.connectivity.insert(piece_.connectivity.end(), next + 1, end);
      piece_.ends.push_back(piece_.connectivity.size());
      next = end;
    }
    if (next != list.end()) in_.damaged(concat("the list holds more than its ", cells, " cells."));
  }

  void read_data(std::string_view name, std::size_t components, std::size_t tuples,
                 const vtk::NumberType& type) {
    if (tuples > 0) in_.count(components, tuples, "components");
    const std::size_t rank = in_cell_data_ && components == 1 ? vtk::rank_as_labels(name) : 0;
    std::vector<double> values = array(components * tuples, type, rank > rank_);
    if (rank <= rank_) return;
    piece_.labels = std::move(values);
    rank_ = rank;
  }

  void read_field() {
    in_.word("a name");
    for (auto arrays = count("arrays"); arrays > 0; --arrays) {
      const std::string_view name = in_.word("a name");
      if (name == "NULL_ARRAY") continue;
      const std::size_t components = count("components");
      const std::size_t tuples = count("values");
      read_data(name, components, tuples, type());
    }
  }

  void read_attribute(const std::string& keyword) {
    static const std::map<std::string, std::size_t> widths{{"vectors", 3},    {"normals", 3},
                                                           {"tensors", 9},    {"tensors6", 6},
                                                           {"global_ids", 1}, {"pedigree_ids", 1}};
    const auto width = widths.find(keyword);
    if (keyword == "scalars") {
      const std::string_view name = in_.word("a name");
      const vtk::NumberType scalar = type();
      const std::size_t components = in_.at_line_end() ? 1 : count("components");
      const std::size_t after_line = in_.offset();
      in_.accept("LOOKUP_TABLE") ? void(in_.word("a name")) : in_.seek(after_line);
      read_data(name, components, tuples_, scalar);
    } else if (width != widths.end() || keyword == "texture_coordinates") {
      in_.word("a name");
      const std::size_t components = width != widths.end() ? width->second : count("components");
      read_data("", components, tuples_, type());
    } else if (keyword == "color_scalars" || keyword == "lookup_table") {
      in_.word("a name");
      read_data("", count("colours"), keyword == "lookup_table" ? 4 : tuples_, byte);
    } else {
      in_.unexpected(keyword, "a keyword such as POINTS or CELLS");
    }
  }

  Scanner in_;
  vtk::Piece piece_;
  bool binary_ = false;
  bool in_cell_data_ = false;
  std::size_t tuples_ = 0;
  std::size_t rank_ = 0;
};

}  // namespace

Mesh parse_vtk(std::string_view bytes, const std::string& path) {
  return LegacyReader(bytes, path).read();
}

}  // namespace ifrk
