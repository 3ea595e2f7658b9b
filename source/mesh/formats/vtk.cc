// VTK's legacy format, to version 5.1: grids of all kinds, and polygonal data.

#include <charconv>
#include <cmath>
#include <map>

#include "mesh/formats/formats.h"
#include "mesh/formats/vtk_grid.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {
namespace {

class LegacyReader {
 public:
  LegacyReader(std::string_view bytes, const std::string& path, ArrayChoice* arrays)
      : in_(bytes, path), arrays_(arrays) {}

  Mesh read() && {
    read_header();
    while (!in_.at_end()) read_section(lower_case(in_.word("a keyword")));
    for (const vtk::Piece& kind : kinds_) piece_.append_cells(kind);
    if (piece_.place.empty()) in_.unexpected("", "the cells");
    if (piece_.types.empty() && !piece_.ends.empty()) in_.unexpected("", "CELL_TYPES");
    if (auto& lattice = piece_.lattice) {
      for (unsigned axis = 0; axis < 3; ++axis)
        (*lattice)[0][axis] += first_index_[axis] * (*lattice)[axis + 1][axis];
    }
    std::vector<vtk::Piece> pieces;
    pieces.push_back(std::move(piece_));
    return vtk::build_mesh(std::move(pieces), in_.name(), arrays_);
  }

 private:
  static constexpr NumberType int32{NumberType::signed_integer, 4};
  static constexpr NumberType byte{NumberType::unsigned_integer, 1};
  static constexpr std::string_view colour = "color_scalars";

  void read_header() {
    in_.peek();
    in_.line();
    piece_.has_signed_labels = in_.line().find("Created by Gmsh") != std::string::npos;
    binary_ = in_.accept("BINARY");
    if (!binary_) in_.expect("ASCII");
    in_.expect("DATASET");
    if (in_.accept("STRUCTURED_POINTS")) {
      piece_.lattice = {Point{}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
      return;
    }
    if (in_.accept("UNSTRUCTURED_GRID") || in_.accept("POLYDATA") ||
        in_.accept("STRUCTURED_GRID") || in_.accept("RECTILINEAR_GRID"))
      return;
    in_.fail(concat("data sets of type ", excerpt(in_.word("a type")), " are not read."),
             "Save an unstructured grid (in ParaView: Append Datasets), or use Mesh/Model = box.");
  }

  void read_section(const std::string& keyword) {
    const std::array<std::string_view, 4> kinds{"vertices", "lines", "polygons", "triangle_strips"};
    const std::size_t kind = std::find(kinds.begin(), kinds.end(), keyword) - kinds.begin();
    if (keyword == "points") {
      const std::size_t points = count("points");
      piece_.points = array(3 * points, type());
    } else if (keyword == "cells") {
      read_cells(piece_);
    } else if (kind < kinds.size()) {
      read_cells(kinds_[kind]);
      kinds_[kind].types.resize(kinds_[kind].ends.size(), vtk::polygonal_codes[kind]);
    } else if (keyword == "cell_types") {
      piece_.types = array(count("cells"), int32);
    } else if (keyword == "cell_data" || keyword == "point_data") {
      in_cell_data_ = keyword == "cell_data";
      in_point_data_ = !in_cell_data_;
      tuples_ = count_of_values();
    } else if (keyword == "field") {
      read_field();
    } else if (!read_grid(keyword)) {
      read_attribute(keyword);
    }
  }

  Point triple() {
    return {in_.number("a number"), in_.number("a number"), in_.number("a number")};
  }

  bool read_grid(const std::string& keyword) {
    if (keyword == "dimensions") {
      piece_.place = in_.place(in_.last());
      piece_.grid = vtk::checked_grid(triple(), piece_.place);
    } else if (keyword == "extent") {
      piece_.place = in_.place(in_.last());
      Point sizes{};
      for (unsigned axis = 0; axis < 3; ++axis) {
        first_index_[axis] = in_.number("an index");
        sizes[axis] = in_.number("an index") - first_index_[axis] + 1;
      }
      piece_.grid = vtk::checked_grid(sizes, piece_.place);
    } else if (keyword == "origin" && piece_.lattice) {
      (*piece_.lattice)[0] = triple();
    } else if ((keyword == "spacing" || keyword == "aspect_ratio") && piece_.lattice) {
      const Point steps = triple();
      for (unsigned axis = 0; axis < 3; ++axis) (*piece_.lattice)[axis + 1][axis] = steps[axis];
    } else if (keyword.substr(1) == "_coordinates" && keyword[0] >= 'x' && keyword[0] <= 'z') {
      const std::size_t size = count("coordinates");
      piece_.axes[keyword[0] - 'x'] = array(size, type());
    } else {
      return false;
    }
    return true;
  }

  std::size_t count(const char* things) { return in_.count(in_.integer("a count"), 1, things); }

  /// They may be single bits.
  std::size_t count_of_values() {
    const std::int64_t claimed = in_.integer("a count");
    if (claimed < 0 || static_cast<std::size_t>(claimed) / 8 > in_.remaining())
      in_.count(claimed, 1, "values");
    return claimed;
  }

  NumberType type() {
    const std::string_view name = in_.word("a number type");
    if (const auto known = vtk::number_type(name)) return *known;
    in_.unexpected(name, "a number type");
  }

  /// Binary data begin on the next line, and are big-endian.
  std::vector<double> array(std::size_t size, const NumberType& type, bool wanted = true) {
    in_.count(size, binary_ ? type.size : 2, "numbers");
    std::vector<double> values;
    if (binary_) {
      in_.end_line();
      const std::string_view bytes = in_.bytes(size * type.size, "an array");
      if (wanted) values = decode_numbers(bytes, type, true);
    } else if (wanted) {
      values.resize(size);
      for (double& value : values) {
        const std::string_view word = in_.word("a number");
        const std::optional<double> parsed = parse_stored_number(word);
        if (!parsed) in_.unexpected(word, "a number");
        value = *parsed;
      }
    } else {
      for (std::size_t i = 0; i < size; ++i) in_.word("a number");
    }
    skip_metadata();
    return values;
  }

  /// The names of components and the strings of keys stand alone in their lines, and may be empty.
  /// All that can follow them has several words.
  void skip_lone_words() {
    while (!in_.at_end() && in_.peek() != "NULL_ARRAY") {
      const std::size_t start = in_.offset();
      in_.word("a name");
      if (!in_.at_line_end()) return in_.seek(start);
    }
  }

  void skip_metadata() {
    if (!in_.accept("METADATA")) return;
    skip_lone_words();
    if (!in_.accept("INFORMATION")) return;
    for (std::size_t keys = count("keys"); keys > 0; --keys) {
      for (const char* keyword : {"NAME", "DATA"}) {
        in_.expect(keyword);
        in_.line();
      }
      skip_lone_words();
    }
  }

  void read_cells(vtk::Piece& piece) {
    if (piece_.place.empty()) piece_.place = in_.place(in_.last());
    const std::size_t cells = count("cells");
    const std::size_t size = count("numbers");
    const std::size_t after_counts = in_.offset();
    const auto before = static_cast<double>(piece.connectivity.size());
    if (in_.accept("OFFSETS")) {
      const std::vector<double> offsets = array(cells, type());
      for (std::size_t i = 1; i < cells; ++i) piece.ends.push_back(before + offsets[i]);
      in_.expect("CONNECTIVITY");
      const std::vector<double> points = array(size, type());
      piece.connectivity.insert(piece.connectivity.end(), points.begin(), points.end());
    } else {
      in_.seek(after_counts);
      read_counted_cells(piece, cells, array(size, int32));
    }
  }

  /// Before version 5, each cell is its number of points followed by the points.
  void read_counted_cells(vtk::Piece& piece, std::size_t cells, const std::vector<double>& list) {
    auto next = list.begin();
    for (std::size_t cell = 0; cell < cells; ++cell) {
      if (next == list.end() || *next < 0 || *next >= static_cast<double>(list.end() - next)) {
        in_.damaged(concat("the list of cells ends within cell ", cell, " of ", cells, "."));
      }
      const auto end = next + 1 + static_cast<std::ptrdiff_t>(*next);
      piece.connectivity.insert(piece.connectivity.end(), next + 1, end);
      piece.ends.push_back(piece.connectivity.size());
      next = end;
    }
    if (next != list.end()) in_.damaged(concat("the list holds more than its ", cells, " cells."));
  }

  /// Blanks and the like are written as %20.
  static std::string unescaped(std::string_view name) {
    std::string plain;
    for (std::size_t i = 0; i < name.size(); ++i) {
      unsigned code = 0;
      const bool is_code =
          name[i] == '%' && i + 2 < name.size() &&
          std::from_chars(&name[i + 1], &name[i + 1] + 2, code, 16).ptr == &name[i + 1] + 2;
      plain += is_code ? static_cast<char>(code) : name[i];
      i += is_code ? 2 : 0;
    }
    return plain;
  }

  /// Passes over an array of strings or variants. False if it is none.
  bool skip_other(std::size_t size, const std::string& type) {
    const bool is_string = type == "string" || type == "utf8_string";
    if (!is_string && type != "variant") return false;
    in_.end_line();
    for (std::size_t k = in_.count(size, 1, "strings"); k > 0; --k) {
      if (!binary_ || !is_string) {
        in_.line();
        continue;
      }
      // The top two bits say whether the length takes 1, 2, 4 or 8 bytes.
      const unsigned first = in_.binary<std::uint8_t>(true, "a length");
      std::uint64_t length = first & 63;
      for (unsigned more = (8U >> (first >> 6)) - 1; more > 0; --more)
        length = length << 8 | in_.binary<std::uint8_t>(true, "a length");
      in_.bytes(length, "a string");
    }
    skip_metadata();
    return true;
  }

  /// Bits and colours are bytes in a binary file. In text, colours are shares of 255.
  std::vector<double> data_array(std::size_t size, const std::string& type_name, bool wanted) {
    if (type_name == "bit" && binary_)
      return vtk::unpack_bits(array((size + 7) / 8, byte, wanted), size);
    const std::optional<NumberType> type =
        type_name == "bit" || type_name == colour ? byte : vtk::number_type(type_name);
    if (!type) in_.unexpected(type_name, "a number type");
    std::vector<double> values = array(size, *type, wanted);
    if (type_name == colour && !binary_) {
      for (double& value : values) value = std::round(255 * value);
    }
    return values;
  }

  void read_data(std::string_view name, std::size_t components, std::size_t tuples,
                 std::string_view type_name) {
    const std::string type = lower_case(type_name);
    if (tuples > 0) in_.count(components, type == "bit" ? (tuples + 7) / 8 : tuples, "components");
    if (skip_other(components * tuples, type)) return;
    bool is_read = false;
    const auto read = [&] {
      is_read = true;
      return data_array(components * tuples, type, true);
    };
    if ((in_cell_data_ || in_point_data_) && !name.empty() && tuples == tuples_)
      piece_.offer(unescaped(name), in_cell_data_, components, read, arrays_);
    if (!is_read) data_array(components * tuples, type, false);
  }

  void read_field() {
    in_.word("a name");
    for (auto arrays = count("arrays"); arrays > 0; --arrays) {
      const std::string_view name = in_.word("a name");
      if (name == "NULL_ARRAY") continue;
      const std::size_t components = count("components");
      const std::size_t tuples = count_of_values();
      read_data(name, components, tuples, in_.word("a number type"));
    }
  }

  void read_attribute(const std::string& keyword) {
    static const std::map<std::string, std::size_t> widths{
        {"vectors", 3},    {"normals", 3},      {"tensors", 9},   {"tensors6", 6},
        {"global_ids", 1}, {"pedigree_ids", 1}, {"edge_flags", 1}};
    const auto width = widths.find(keyword);
    if (keyword == "scalars") {
      const std::string_view name = in_.word("a name");
      const std::string_view scalar = in_.word("a number type");
      const std::size_t components = in_.at_line_end() ? 1 : count("components");
      const std::size_t after_line = in_.offset();
      in_.accept("LOOKUP_TABLE") ? void(in_.word("a name")) : in_.seek(after_line);
      read_data(name, components, tuples_, scalar);
    } else if (width != widths.end() || keyword == "texture_coordinates") {
      const std::string_view name = in_.word("a name");
      const std::size_t components = width != widths.end() ? width->second : count("components");
      read_data(name, components, tuples_, in_.word("a number type"));
    } else if (keyword == "color_scalars") {
      const std::string_view name = in_.word("a name");
      read_data(name, count("components"), tuples_, colour);
    } else if (keyword == "lookup_table") {
      in_.word("a name");
      read_data("", count("colours"), 4, colour);
    } else {
      in_.unexpected(keyword, "a keyword such as POINTS or CELLS");
    }
  }

  Scanner in_;
  ArrayChoice* arrays_;
  /// The cells of polygonal data, by kind, in the order in which VTK numbers them.
  std::array<vtk::Piece, 4> kinds_;
  bool in_point_data_ = false;
  vtk::Piece piece_;
  /// Of a grid, along each axis.
  Point first_index_{};
  bool binary_ = false;
  bool in_cell_data_ = false;
  std::size_t tuples_ = 0;
};

}  // namespace

Mesh parse_vtk(std::string_view bytes, const std::string& path, ArrayChoice* arrays) {
  return LegacyReader(bytes, path, arrays).read();
}

}  // namespace ifrk
