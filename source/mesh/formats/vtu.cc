// VTK's XML format for unstructured grids.

#include <pugixml.hpp>

#include "mesh/formats/formats.h"
#include "mesh/formats/vtk_grid.h"
#include "mesh/formats/vtu_encoding.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {
namespace {

class VtuReader {
 public:
  VtuReader(std::string_view bytes, const std::string& path) : bytes_(bytes), in_(bytes, path) {}

  Mesh read() && {
    parse_xml();
    const pugi::xml_node file = document_.child("VTKFile");
    if (!file) in_.fail("this XML file has no element VTKFile.", "Export the mesh as VTU.");
    const pugi::xml_node grid = file.child("UnstructuredGrid");
    if (!grid) {
      throw InputError(place(file),
                       concat("the file holds ", excerpt(file.attribute("type").value()),
                              ", not an UnstructuredGrid."),
                       "Save it as one .vtu file (in ParaView: Append Datasets, then Save Data).");
    }
    encoding_.big_endian = std::string_view(file.attribute("byte_order").value()) == "BigEndian";
    encoding_.wide_header = std::string_view(file.attribute("header_type").value()) == "UInt64";
    encoding_.compressor = file.attribute("compressor").value();
    appended_is_raw_ =
        std::string_view(file.child("AppendedData").attribute("encoding").value()) == "raw";

    std::vector<vtk::Piece> pieces;
    for (const pugi::xml_node piece : grid.children("Piece")) {
      if (size(piece, "NumberOfCells") > 0) pieces.push_back(read_piece(piece));
    }
    return vtk::build_mesh(pieces, in_.name());
  }

 private:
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
        const std::optional<double> value = parse_number(word);
        if (!value)
          damaged(array,
                  concat("this array holds ", excerpt(word), ", which is no finite number."));
        values.push_back(*value);
      }
    }
    return values;
  }

  std::vector<double> values(const pugi::xml_node& array) const {
    const std::string format = lower_case(array.attribute("format").as_string("ascii"));
    if (format == "ascii") return text_values(array);
    const std::optional<vtk::NumberType> type = vtk::number_type(array.attribute("type").value());
    if (!type) damaged(array, "this array has an unknown type.");
    vtk::Encoding encoding = encoding_;
    std::string_view stored = array.child_value();
    if (format == "appended") {
      stored = appended_.substr(std::min(size(array, "offset"), appended_.size()));
      encoding.base64 = !appended_is_raw_;
    } else if (format != "binary") {
      damaged(array, "this array has the unknown format " + excerpt(format) + ".");
    }
    return vtk::decode(vtk::unpack(stored, encoding, place(array)), *type, encoding.big_endian);
  }

  std::vector<double> values(const pugi::xml_node& array, std::size_t tuples,
                             std::size_t components = 1) const {
    std::vector<double> all = values(array);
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

  std::vector<double> points(const pugi::xml_node& piece) const {
    const pugi::xml_node node = array(piece, "Points", nullptr);
    const std::size_t axes = node.attribute("NumberOfComponents").as_uint(3);
    if (axes < 1 || axes > 3) damaged(node, "a point needs one to three coordinates.");
    const std::vector<double> given = values(node, size(piece, "NumberOfPoints"), axes);
    std::vector<double> xyz(given.size() / axes * 3);
    for (std::size_t i = 0; i < given.size(); ++i) xyz[i / axes * 3 + i % axes] = given[i];
    return xyz;
  }

  vtk::Piece read_piece(const pugi::xml_node& node) const {
    const std::size_t cells = size(node, "NumberOfCells");
    vtk::Piece piece;
    piece.points = points(node);
    piece.connectivity = values(array(node, "Cells", "connectivity"));
    piece.ends = values(array(node, "Cells", "offsets"), cells);
    piece.types = values(array(node, "Cells", "types"), cells);
    piece.place = place(node.child("Cells"));
    std::size_t best = 0;
    for (const pugi::xml_node data : node.child("CellData").children("DataArray")) {
      const std::size_t rank = vtk::rank_as_labels(data.attribute("Name").value());
      if (rank <= best || data.attribute("NumberOfComponents").as_uint(1) != 1) continue;
      piece.labels = values(data, cells);
      best = rank;
    }
    return piece;
  }

  std::string_view bytes_;
  Scanner in_;
  pugi::xml_document document_;
  vtk::Encoding encoding_;
  std::string_view appended_;
  bool appended_is_raw_ = false;
};

}  // namespace

Mesh parse_vtu(std::string_view bytes, const std::string& path) {
  return VtuReader(bytes, path).read();
}

}  // namespace ifrk
