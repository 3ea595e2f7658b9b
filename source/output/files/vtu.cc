#include "output/files/vtu.h"

#include <ostream>

#include "output/files/snapshot_name.h"
#include "picture/markup.h"
#include "text/text.h"

namespace ifrk {
namespace {

std::string opening(const char* type) {
  const char* order = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian";
  return concat("<?xml version=\"1.0\"?>\n<VTKFile type=\"", type,
                R"(" version="1.0" byte_order=")", order, "\" header_type=\"UInt64\">\n");
}

std::string attributes(const VtuArray& array) {
  return concat(
      "type=\"", array.type, "\" Name=\"", escaped(array.name), '"',
      array.components > 1 ? concat(" NumberOfComponents=\"", array.components, '"') : "");
}

VtuArray array_of(const NamedField& field, std::size_t points) {
  const std::size_t components = field.components.size();
  return {field.name, "Float64", components, points * components * sizeof(double)};
}

VtuArray ghost_array(std::size_t cells) { return {"vtkGhostType", "UInt8", 1, cells}; }

void write_appended(const void* data, std::uint64_t bytes, std::ostream& file) {
  file.write(reinterpret_cast<const char*>(&bytes), sizeof bytes);
  file.write(static_cast<const char*>(data), bytes);
}

/// The field that ParaView colours by at first: the last, if it is a scalar.
std::string active_scalars(const std::vector<NamedField>& fields) {
  if (fields.empty() || fields.back().components.size() > 1) return "";
  return " Scalars=\"" + escaped(fields.back().name) + '"';
}

std::string piece_name(const std::string& stem, int rank) {
  return stem + "-rank-" + five_digits(rank) + ".vtu";
}

}  // namespace

VtuWriter::VtuWriter(const Domain& domain)
    : ranks_(domain.communicator),
      share_(domain),
      geometry_(domain.mesh, share_),
      has_cells_(domain.mesh.dimension() > 0) {
  std::vector<double> cells(ranks_.size());
  cells[ranks_.rank()] = geometry_.n_cells();
  ranks_.sum_each(cells);
  for (int rank = 0; rank < ranks_.size(); ++rank) {
    if (cells[rank] > 0) writing_ranks_.push_back(rank);
  }
}

std::string VtuWriter::write(const std::vector<NamedField>& fields, const std::string& stem,
                             Folder& folder) const {
  std::vector<std::vector<double>> values;
  for (const NamedField& field : fields) {
    const std::size_t width = field.components.size();
    // The spare entries give every component a start, even on a rank without vertices.
    double* const first = values.emplace_back((share_.vertices().size() + 1) * width).data();
    for (std::size_t k = 0; k < width; ++k) share_.spread(field.components[k], first + k, width);
  }
  const auto piece = [&](std::ostream& file) { write_piece(fields, values, file); };
  if (ranks_.size() == 1) {
    folder.write(stem + ".vtu", piece);
    return stem + ".vtu";
  }
  if (geometry_.n_cells() > 0) folder.write(piece_name(stem, ranks_.rank()), piece);
  if (ranks_.rank() == 0) {
    folder.write(stem + ".pvtu", [&](std::ostream& file) { write_list(fields, stem, file); });
  }
  return stem + ".pvtu";
}

/// The data come in the opposite order to their tags. meshio looks for the first tag with an offset
/// while it rewrites the offsets, and in any other order may find one that it has rewritten.
void VtuWriter::write_piece(const std::vector<NamedField>& fields,
                            const std::vector<std::vector<double>>& values,
                            std::ostream& file) const {
  const std::size_t points = share_.vertices().size();
  std::vector<std::string> tags;
  std::uint64_t offset = 0;
  const auto add_tag = [&](const VtuArray& array) {
    tags.push_back(concat("<DataArray ", attributes(array), R"( format="appended" offset=")",
                          offset, "\"/>\n"));
    offset += sizeof array.bytes + array.bytes;
  };
  for (const VtuArray& array : geometry_.arrays()) add_tag(array);
  for (const NamedField& field : fields) add_tag(array_of(field, points));
  const std::vector<std::uint8_t>& ghosts = share_.ghost_marks();
  if (!ghosts.empty()) add_tag(ghost_array(ghosts.size()));

  file << opening("UnstructuredGrid") << "<UnstructuredGrid>\n<Piece NumberOfPoints=\"" << points
       << "\" NumberOfCells=\"" << geometry_.n_cells() << "\">\n";
  if (!ghosts.empty()) file << "<CellData>\n" << tags.back() << "</CellData>\n";
  file << "<PointData" << active_scalars(fields) << ">\n";
  for (std::size_t k = fields.size(); k-- > 0;) file << tags[4 + k];
  file << "</PointData>\n<Points>\n"
       << tags[3] << "</Points>\n<Cells>\n"
       << tags[2] << tags[1] << tags[0]
       << "</Cells>\n</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_";
  geometry_.write(file);
  for (std::size_t k = 0; k < fields.size(); ++k)
    write_appended(values[k].data(), array_of(fields[k], points).bytes, file);
  if (!ghosts.empty()) write_appended(ghosts.data(), ghosts.size(), file);
  file << "\n</AppendedData>\n</VTKFile>\n";
}

void VtuWriter::write_list(const std::vector<NamedField>& fields, const std::string& stem,
                           std::ostream& file) const {
  file << opening("PUnstructuredGrid") << "<PUnstructuredGrid GhostLevel=\"" << (has_cells_ ? 1 : 0)
       << "\">\n";
  if (has_cells_)
    file << "<PCellData>\n<PDataArray " << attributes(ghost_array(0)) << "/>\n</PCellData>\n";
  file << "<PPointData" << active_scalars(fields) << ">\n";
  for (std::size_t k = fields.size(); k-- > 0;) {
    file << "<PDataArray " << attributes(array_of(fields[k], 0)) << "/>\n";
  }
  file << "</PPointData>\n<PPoints>\n<PDataArray " << attributes(geometry_.arrays().back())
       << "/>\n</PPoints>\n";
  for (const int rank : writing_ranks_) {
    file << "<Piece Source=\"" << escaped(piece_name(stem, rank)) << "\"/>\n";
  }
  file << "</PUnstructuredGrid>\n</VTKFile>\n";
}

std::string write_vtu(const Domain& domain, const std::string& name,
                      const std::vector<double>& values, const std::string& stem, Folder& folder) {
  return VtuWriter(domain).write({{name, {&values, 1}}}, stem, folder);
}

}  // namespace ifrk
