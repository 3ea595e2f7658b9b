// VTK's XML formats: grids of all kinds, polygonal data, and lists of their pieces.

#include <cmath>
#include <filesystem>
#include <pugixml.hpp>

#include "mesh/formats/formats.h"
#include "mesh/formats/vtk_grid.h"
#include "mesh/formats/vtu_encoding.h"
#include "text/input_file.h"
#include "text/limits.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {
namespace {

class VtuReader {
 public:
  VtuReader(std::string_view bytes, const std::string& path, ArrayChoice* arrays,
            std::vector<vtk::Piece>& pieces)
      : bytes_(bytes), in_(bytes, path), arrays_(arrays), pieces_(pieces) {}

  /// Appends the file's pieces.
  void read(bool may_be_list) && {
    parse_xml();
    const pugi::xml_node file = document_.child("VTKFile");
    if (!file) in_.fail("this XML file has no element VTKFile.", "Export the mesh as VTU.");
    pugi::xml_node grid;
    for (const std::string type :
         {"UnstructuredGrid", "PolyData", "ImageData", "RectilinearGrid", "StructuredGrid"}) {
      if (const pugi::xml_node list = file.child(("P" + type).c_str()); list && may_be_list)
        return read_list(list);
      if (!grid) grid = file.child(type.c_str());
    }
    if (!grid) {
      throw InputError(place(file),
                       concat("the file holds ", excerpt(file.attribute("type").value()),
                              ", not an UnstructuredGrid or another grid."),
                       "Save it as one .vtu file (in ParaView: Append Datasets, then Save Data).");
    }
    encoding_.big_endian = std::string_view(file.attribute("byte_order").value()) == "BigEndian";
    encoding_.wide_header = std::string_view(file.attribute("header_type").value()) == "UInt64";
    encoding_.compressor = file.attribute("compressor").value();
    appended_is_raw_ =
        std::string_view(file.child("AppendedData").attribute("encoding").value()) == "raw";

    for (const pugi::xml_node piece : grid.children("Piece")) read_piece(grid, piece);
  }

 private:
  void read_list(const pugi::xml_node& list) {
    for (const pugi::xml_node piece : list.children("Piece")) {
      if (!piece.attribute("Source")) continue;
      const std::string path =
          std::filesystem::path(in_.name()).parent_path() / piece.attribute("Source").value();
      const std::string bytes = normalised(read_bytes(path, place(piece)), path);
      listed_bytes_ += static_cast<double>(bytes.size());
      limits::require_memory(4 * listed_bytes_, place(piece), "reading all pieces", "List fewer.");
      VtuReader(bytes, path, arrays_, pieces_).read(false);
    }
  }

  /// Appended data may be raw bytes, which are no XML, so the parser does not get to see them.
  void parse_xml() {
    std::string xml(bytes_.substr(0, bytes_.find('_', bytes_.find("<AppendedData"))));
    if (xml.size() < bytes_.size()) {
      appended_ = bytes_.substr(xml.size() + 1);
      const std::size_t end = appended_.rfind("</AppendedData>");
      in_.seek(xml.size());
      if (end == std::string::npos) in_.unexpected("", "</AppendedData>");
      xml += appended_.substr(end);
      appended_ = appended_.substr(0, end);
    }
    const pugi::xml_parse_result result =
        document_.load_buffer(xml.data(), xml.size(), pugi::parse_default, pugi::encoding_utf8);
    if (result) return;
    in_.seek(std::min<std::size_t>(result.offset, bytes_.size()));
    in_.fail(concat("the XML is broken: ", lower_case(result.description()), "."),
             "The file is truncated or damaged. Copy or export it again.");
  }

  std::string place(const pugi::xml_node& node) const { return in_.place(node.offset_debug()); }

  [[noreturn]] void damaged(const pugi::xml_node& node, const std::string& cause) const {
    throw InputError(place(node), cause, "The file is damaged. Export it again.");
  }

  std::size_t size(const pugi::xml_node& node, const char* attribute) const {
    const std::optional<std::int64_t> value =
        parse_integer(trimmed(node.attribute(attribute).value()));
    if (!value || *value < 0) damaged(node, concat(attribute, " is missing, or is no count."));
    return *value;
  }

  std::vector<double> text_values(const pugi::xml_node& array) const {
    std::vector<double> values;
    for (const pugi::xml_node text : array.children()) {
      for (Scanner words(text.value(), ""); !words.at_end();) {
        const std::string_view word = words.word("a number");
        const std::optional<double> value = parse_stored_number(word);
        if (!value)
          damaged(array,
                  concat("this array holds ", excerpt(word), ", which is no finite number."));
        values.push_back(*value);
      }
    }
    return values;
  }

  static bool holds_bits(const pugi::xml_node& array) {
    return std::string_view(array.attribute("type").value()) == "Bit";
  }

  /// Only an array of bits does not know its own `count`.
  std::vector<double> all_values(const pugi::xml_node& array, std::size_t count = 0) const {
    const std::string format = lower_case(array.attribute("format").as_string("ascii"));
    if (format == "ascii") return text_values(array);
    const std::optional<NumberType> type =
        vtk::number_type(holds_bits(array) ? "UInt8" : array.attribute("type").value());
    if (!type) damaged(array, "this array has an unknown type.");
    vtk::Encoding encoding = encoding_;
    std::string_view stored = array.child_value();
    if (format == "appended") {
      stored = appended_.substr(std::min(size(array, "offset"), appended_.size()));
      encoding.base64 = !appended_is_raw_;
    } else if (format != "binary") {
      damaged(array, "this array has the unknown format " + excerpt(format) + ".");
    }
    std::vector<double> numbers =
        decode_numbers(vtk::unpack(stored, encoding, place(array)), *type, encoding.big_endian);
    if (holds_bits(array)) return vtk::unpack_bits(numbers, count);
    return numbers;
  }

  std::vector<double> values(const pugi::xml_node& array, std::size_t tuples,
                             std::size_t components = 1) const {
    std::vector<double> all = all_values(array, tuples * components);
    if (all.size() / components != tuples || all.size() % components != 0) {
      damaged(array, concat("this array has ", all.size() / components,
                            " entries, but its piece claims ", tuples, "."));
    }
    return all;
  }

  pugi::xml_node array(const pugi::xml_node& piece, const char* parent, const char* name) const {
    for (const pugi::xml_node node : piece.child(parent).children("DataArray")) {
      if (name == nullptr || lower_case(node.attribute("Name").value()) == name) return node;
    }
    damaged(piece, concat("this piece lacks its ", name != nullptr ? name : "points", "."));
  }

  std::vector<double> points(const pugi::xml_node& piece, std::size_t count) const {
    const pugi::xml_node node = array(piece, "Points", nullptr);
    const std::size_t axes = node.attribute("NumberOfComponents").as_uint(3);
    if (axes < 1 || axes > 3) damaged(node, "a point needs one to three coordinates.");
    const std::vector<double> given = values(node, count, axes);
    std::vector<double> xyz(given.size() / axes * 3);
    for (std::size_t i = 0; i < given.size(); ++i) xyz[i / axes * 3 + i % axes] = given[i];
    return xyz;
  }

  /// The numbers in an attribute, as many as in its default.
  std::vector<double> numbers(const pugi::xml_node& node, const char* name,
                              std::vector<double> fallback) const {
    if (!node.attribute(name)) return fallback;
    Scanner words(node.attribute(name).value(), "");
    for (double& number : fallback) {
      const std::optional<double> value =
          words.at_end() ? std::nullopt : parse_number(words.word("a number"));
      if (!value) damaged(node, concat(name, " needs ", fallback.size(), " numbers."));
      number = *value;
    }
    return fallback;
  }

  void read_cells(const pugi::xml_node& node, const char* parent, std::size_t count,
                  vtk::Piece& piece) const {
    piece.connectivity = all_values(array(node, parent, "connectivity"));
    piece.ends = values(array(node, parent, "offsets"), count);
  }

  void read_grid(const pugi::xml_node& grid, const pugi::xml_node& node, vtk::Piece& piece) const {
    const std::vector<double> extent =
        numbers(node, "Extent", numbers(grid, "WholeExtent", {0, -1, 0, -1, 0, -1}));
    piece.grid = vtk::checked_grid(
        Point{extent[1] - extent[0] + 1, extent[3] - extent[2] + 1, extent[5] - extent[4] + 1},
        piece.place);
    if (node.child("Points")) {
      piece.points = points(node, piece.n_points());
    } else if (pugi::xml_node axis = node.child("Coordinates").child("DataArray")) {
      for (unsigned k = 0; k < 3 && axis; ++k, axis = axis.next_sibling("DataArray"))
        piece.axes[k] = all_values(axis);
    } else if (std::string_view(grid.name()) == "ImageData") {
      const std::vector<double> origin = numbers(grid, "Origin", {0, 0, 0});
      const std::vector<double> spacing = numbers(grid, "Spacing", {1, 1, 1});
      const std::vector<double> turn = numbers(grid, "Direction", {1, 0, 0, 0, 1, 0, 0, 0, 1});
      std::array<Point, 4>& lattice = piece.lattice.emplace();
      for (std::size_t k = 0; k < 3; ++k) {
        lattice[0][k] = origin[k];
        for (std::size_t along = 0; along < 3; ++along)
          lattice[0][k] +=
              extent[2 * along] * (lattice[along + 1][k] = turn[3 * k + along] * spacing[along]);
      }
    }
  }

  void read_piece(const pugi::xml_node& grid, const pugi::xml_node& node) const {
    const std::string_view type = grid.name();
    vtk::Piece piece;
    piece.place = place(node.child("Cells") ? node.child("Cells") : node);
    if (type == "UnstructuredGrid") {
      const std::size_t cells = size(node, "NumberOfCells");
      if (cells == 0) return;
      piece.points = points(node, size(node, "NumberOfPoints"));
      read_cells(node, "Cells", cells, piece);
      piece.types = values(array(node, "Cells", "types"), cells);
    } else if (type == "PolyData") {
      if (size(node, "NumberOfPoints") == 0) return;
      piece.points = points(node, size(node, "NumberOfPoints"));
      constexpr std::array kinds{"Verts", "Lines", "Polys", "Strips"};
      for (std::size_t k = 0; k < kinds.size(); ++k) {
        const std::size_t count = node.attribute(concat("NumberOf", kinds[k]).c_str()).as_ullong();
        vtk::Piece kind;
        if (count > 0) read_cells(node, kinds[k], count, kind);
        kind.types.assign(count, vtk::polygonal_codes[k]);
        piece.append_cells(kind);
      }
    } else {
      read_grid(grid, node, piece);
    }
    for (const bool on_cells : {false, true}) {
      const auto count = [on_cells](const vtk::Piece& own) {
        return on_cells ? own.n_cells() : own.n_points();
      };
      std::size_t before = 0;
      for (const vtk::Piece& earlier : pieces_) before += count(earlier);
      for (const pugi::xml_node data :
           node.child(on_cells ? "CellData" : "PointData").children("DataArray")) {
        if (!holds_bits(data) && !vtk::number_type(data.attribute("type").as_string("Float64")))
          continue;
        const std::size_t components = data.attribute("NumberOfComponents").as_uint(1);
        piece.offer(
            data.attribute("Name").value(), on_cells, components,
            [&] { return values(data, count(piece), components); }, arrays_, before);
      }
    }
    pieces_.push_back(std::move(piece));
  }

  std::string_view bytes_;
  Scanner in_;
  ArrayChoice* arrays_;
  std::vector<vtk::Piece>& pieces_;
  double listed_bytes_ = 0;
  pugi::xml_document document_;
  vtk::Encoding encoding_;
  std::string_view appended_;
  bool appended_is_raw_ = false;
};

}  // namespace

Mesh parse_vtu(std::string_view bytes, const std::string& path, ArrayChoice* arrays) {
  std::vector<vtk::Piece> pieces;
  VtuReader(bytes, path, arrays, pieces).read(true);
  return vtk::build_mesh(std::move(pieces), path, arrays);
}

}  // namespace ifrk
