#include "mesh/formats/vtk_grid.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "mesh/formats/gmsh_elements.h"
#include "mesh/formats/mesh_builder.h"
#include "mesh/formats/vtk_structured.h"
#include "text/scanner.h"
#include "text/text.h"

namespace ifrk::vtk {
namespace {

bool is_whole_within(double value, double lower, double upper) {
  return value >= lower && value <= upper && value == std::floor(value);
}

/// VTK's numbers for the cells that need more than their corners copied.
enum Code {
  empty = 0,
  vertex = 1,
  poly_vertex = 2,
  poly_line = 4,
  strip = 6,
  polygon = 7,
  pixel = 8,
  voxel = 11
};
constexpr int last_linear_code = 14;

std::optional<CellType> shape_of(int code) {
  static const std::vector<std::pair<CellType, std::vector<int>>> shapes{
      {CellType::line, {3, 21, 35, 68, 75}},
      {CellType::triangle, {5, 22, 34, 69, 76}},
      {CellType::quadrilateral, {9, pixel, 23, 28, 30, 70, 77}},
      {CellType::tetrahedron, {10, 24, 71, 78}},
      {CellType::hexahedron, {12, voxel, 25, 29, 33, 72, 79}},
      {CellType::wedge, {13, 26, 31, 32, 73, 80}},
      {CellType::pyramid, {14, 27, 37, 74, 81}}};
  for (const auto& [shape, codes] : shapes) {
    if (std::find(codes.begin(), codes.end(), code) != codes.end()) return shape;
  }
  return std::nullopt;
}

/// How likely an array of cell data with this name is to hold the cells' region numbers; 0 if not.
std::size_t rank_as_labels(std::string_view name) {
  constexpr std::array<std::string_view, 9> rising{"medit:ref", "cell tags", "cellentityids",
                                                   "attribute", "label",     "subdomain",
                                                   "region",    "material",  "gmsh:physical"};
  const std::string form = canonical(name);
  for (std::size_t i = 0; i < rising.size(); ++i) {
    for (const char* ending : {"", "s", "id", "ids", " id", " ids"}) {
      if (form == std::string(rising[i]) + ending) return i + 1;
    }
  }
  return 0;
}

/// The bits of vtkGhostType.
constexpr int duplicate = 1;
constexpr int hidden_point = 2;
constexpr int refined_or_hidden_cell = 8 | 32;

bool is_marked(const std::vector<double>& marks, std::size_t k, int bits) {
  return !marks.empty() && is_whole_within(marks[k], 0, 255) &&
         (static_cast<int>(marks[k]) & bits) != 0;
}

/// Where a probe found nothing, it writes 0.
void drop_invalid_points(const std::vector<Piece>& pieces, ArrayChoice& arrays) {
  if (arrays.site() != ArrayChoice::Site::points || arrays.name() == "vtkValidPointMask") return;
  std::size_t before = 0;
  for (const Piece& piece : pieces) {
    for (std::size_t k = 0; k < piece.validity.size(); ++k) {
      if (piece.validity[k] == 0) arrays.drop(before + k, 1);
    }
    before += piece.n_points();
  }
}

/// The origin of an element is its cell's number, counted through all pieces.
class GridReader {
 public:
  GridReader(const std::vector<Piece>& pieces, const std::string& path)
      : pieces_(pieces), mesh_(path, [this](std::size_t origin) { return place(origin); }) {}

  Mesh read(ArrayChoice* arrays) && {
    for (const Piece& piece : pieces_) read_piece(piece);
    if (arrays != nullptr && arrays->site() == ArrayChoice::Site::points) {
      // Points that coincide may have values of their own, on the two sides of a jump.
      if (pieces_.size() > 1) mesh_.weld_copies(is_duplicate_);
    } else {
      pieces_.size() > 1 ? mesh_.weld() : mesh_.weld_if_loose();
    }
    return std::move(mesh_).finish(arrays);
  }

 private:
  std::string place(std::size_t origin) const {
    auto piece = pieces_.begin();
    for (; origin >= piece->types.size(); ++piece) origin -= piece->types.size();
    return concat(piece->place, ": cell ", origin);
  }

  [[noreturn]] static void damaged(const std::string& place, const std::string& cause) {
    throw InputError(place, cause, "The file is damaged. Export it again.");
  }

  void read_piece(const Piece& piece) {
    const std::size_t cells = piece.types.size();
    if (piece.ends.size() != cells || (!piece.labels.empty() && piece.labels.size() != cells) ||
        (!piece.cell_marks.empty() && piece.cell_marks.size() != cells) ||
        (!piece.point_marks.empty() && piece.point_marks.size() != piece.points.size() / 3)) {
      damaged(piece.place, "the arrays of the cells differ in length.");
    }
    const std::vector<double>& xyz = piece.points;
    if (!std::all_of(xyz.begin(), xyz.end(), [](double x) { return std::isfinite(x); })) {
      damaged(piece.place, "a point has a coordinate that is not finite.");
    }
    const std::size_t first_point = mesh_.n_vertices();
    for (std::size_t i = 0; i + 2 < xyz.size(); i += 3) {
      mesh_.add_vertex({xyz[i], xyz[i + 1], xyz[i + 2]});
      is_duplicate_.push_back(is_marked(piece.point_marks, i / 3, duplicate));
    }
    const auto n_points = static_cast<double>(mesh_.n_vertices() - first_point);

    is_by_gmsh_ = piece.has_signed_labels;
    // With all entities saved, points among them, -1 marks those that are in no group.
    const bool has_ungrouped =
        !piece.labels.empty() && std::mismatch(
                                     piece.types.begin(), piece.types.end(), piece.labels.begin(),
                                     [](double type, double label) {
                                       return type != vertex || label != -1;
                                     }).first != piece.types.end();
    std::vector<Index> points;
    for (std::size_t cell = 0, next = 0; cell < cells; ++cell, ++origin_) {
      if (!is_whole_within(piece.ends[cell], next, piece.connectivity.size())) {
        damaged(place(origin_), "its offset is out of range.");
      }
      for (points.clear(); next < static_cast<std::size_t>(piece.ends[cell]); ++next) {
        const double point = piece.connectivity[next];
        if (!is_whole_within(point, 0, n_points - 1)) {
          damaged(place(origin_),
                  concat("it uses point ", exact(point), ", which does not exist."));
        }
        points.push_back(first_point + static_cast<Index>(point));
      }
      if (is_marked(piece.cell_marks, cell, duplicate | refined_or_hidden_cell) ||
          std::any_of(points.begin(), points.end(), [&](Index k) {
            return is_marked(piece.point_marks, k - first_point, hidden_point);
          }))
        continue;
      const double label = piece.labels.empty() ? NAN : piece.labels[cell];
      set_ = set_of(is_by_gmsh_ && !(label == -1 && has_ungrouped) ? std::abs(label) : label);
      if (!is_whole_within(piece.types[cell], 0, 255))
        damaged(place(origin_), "its type is out of range.");
      add_cell(static_cast<int>(piece.types[cell]), points);
    }
  }

  /// A label that is no whole number is a property, such as a conductivity, and names no region.
  ElementSet* set_of(double label) {
    if (!is_whole_within(label, -1e15, 1e15)) return nullptr;
    const auto number = static_cast<long>(label);
    ElementSet*& set = sets_[number];
    if (set == nullptr) set = &mesh_.add_set("", number);
    return set;
  }

  void keep(const Element& element) {
    if (set_ != nullptr) set_->add(element);
  }

  void add_cell(int code, std::vector<Index>& points) {
    if (code == vertex || code == poly_vertex || code == empty) {
      if (code != poly_vertex && points.size() > 1)
        damaged(place(origin_), "its type does not fit its points.");
      for (const Index point : points) keep({0, point});
    } else if (code == poly_line || code == strip) {
      const CellType shape = code == strip ? CellType::triangle : CellType::line;
      for (std::size_t i = 0; i + corners_of(shape) <= points.size(); ++i) {
        const Span<const Index> corners(&points[i], corners_of(shape));
        // A strip turns a corner by repeating a point.
        if (std::adjacent_find(corners.begin(), corners.end()) != corners.end()) continue;
        if (code == strip && corners[0] == corners[2]) continue;
        keep(mesh_.add_cell(shape, corners, origin_));
      }
    } else if (code == polygon) {
      for (const Element& element : mesh_.add_polygon(points, origin_)) keep(element);
    } else {
      add_simple_cell(code, points);
    }
  }

  void add_simple_cell(int code, std::vector<Index>& points) {
    const std::optional<CellType> shape = shape_of(code);
    if (!shape) {
      throw InputError(place(origin_), concat("cells of VTK type ", code, " are not read."),
                       "Split them first, as ParaView's filter Tetrahedralize does.");
    }
    const std::size_t corners = corners_of(*shape);
    if (points.size() < corners || (points.size() > corners && code <= last_linear_code &&
                                    !(is_by_gmsh_ && is_gmsh_element(*shape, points.size())))) {
      damaged(place(origin_),
              concat("it has ", points.size(), " points, but its type has ", corners, "."));
    }
    if (code == pixel || code == voxel) std::swap(points[2], points[3]);
    if (code == voxel) std::swap(points[6], points[7]);
    keep(mesh_.add_cell(*shape, points, origin_));
  }

  const std::vector<Piece>& pieces_;
  MeshBuilder mesh_;
  std::vector<bool> is_duplicate_;
  std::map<long, ElementSet*> sets_;
  ElementSet* set_ = nullptr;
  std::size_t origin_ = 0;
  bool is_by_gmsh_ = false;
};

}  // namespace

std::optional<NumberType> number_type(std::string_view name) {
  constexpr auto whole = NumberType::signed_integer;
  constexpr auto natural = NumberType::unsigned_integer;
  constexpr auto real = NumberType::real;
  static const std::map<std::string, NumberType> types{{"int8", {whole, 1}},
                                                       {"char", {whole, 1}},
                                                       {"signed_char", {whole, 1}},
                                                       {"uint8", {natural, 1}},
                                                       {"unsigned_char", {natural, 1}},
                                                       {"int16", {whole, 2}},
                                                       {"short", {whole, 2}},
                                                       {"uint16", {natural, 2}},
                                                       {"unsigned_short", {natural, 2}},
                                                       {"int32", {whole, 4}},
                                                       {"int", {whole, 4}},
                                                       {"vtkidtype", {whole, 4}},
                                                       {"uint32", {natural, 4}},
                                                       {"unsigned_int", {natural, 4}},
                                                       {"int64", {whole, 8}},
                                                       {"long", {whole, 8}},
                                                       {"uint64", {natural, 8}},
                                                       {"unsigned_long", {natural, 8}},
                                                       {"float32", {real, 4}},
                                                       {"float", {real, 4}},
                                                       {"float64", {real, 8}},
                                                       {"double", {real, 8}}};
  const std::string lower = lower_case(name);
  const auto entry = types.find(lower.rfind("vtktype", 0) == 0 ? lower.substr(7) : lower);
  return entry == types.end() ? std::nullopt : std::optional(entry->second);
}

void Piece::offer(const std::string& name, bool on_cells, std::size_t components,
                  const std::function<std::vector<double>()>& read, ArrayChoice* arrays,
                  std::size_t before) {
  const std::size_t rank = on_cells && components == 1 ? rank_as_labels(name) : 0;
  const auto site = on_cells ? ArrayChoice::Site::cells : ArrayChoice::Site::points;
  const bool is_chosen = arrays != nullptr && arrays->offer(name, site, components);
  const bool is_marks = (name == "vtkGhostType" || name == "vtkGhostLevels") && components == 1;
  const bool is_validity = name == "vtkValidPointMask" && components == 1 && !on_cells;
  if (rank <= rank_of_labels && !is_chosen && !is_marks && !is_validity) return;
  std::vector<double> values = read();
  if (is_chosen) arrays->put(before, values);
  if (is_validity) validity = values;
  // Before version 6.3, VTK marked a duplicate by its distance from the piece.
  if (name == "vtkGhostLevels") {
    for (double& level : values) level = level > 0 ? duplicate : 0;
  }
  if (is_marks) (on_cells ? cell_marks : point_marks) = values;
  if (rank <= rank_of_labels || arrays != nullptr) return;
  labels = values;
  rank_of_labels = rank;
  has_signed_labels |= name == "gmsh:physical";
}

Mesh build_mesh(std::vector<Piece> pieces, const std::string& path, ArrayChoice* arrays) {
  if (arrays != nullptr) drop_invalid_points(pieces, *arrays);
  if (const std::optional<Box> box =
          arrays != nullptr && pieces.size() == 1 ? as_box(pieces[0]) : std::nullopt) {
    Mesh mesh(*box);
    arrays->require_count(arrays->site() == ArrayChoice::Site::cells ? mesh.n_cells()
                                                                     : mesh.n_vertices());
    return mesh;
  }
  for (Piece& piece : pieces) write_out_grid(piece);
  return GridReader(pieces, path).read(arrays);
}

void Piece::append_cells(const Piece& other) {
  const auto before = static_cast<double>(connectivity.size());
  for (const double end : other.ends) ends.push_back(before + end);
  connectivity.insert(connectivity.end(), other.connectivity.begin(), other.connectivity.end());
  types.insert(types.end(), other.types.begin(), other.types.end());
}

std::vector<double> unpack_bits(const std::vector<double>& bytes, std::size_t count) {
  std::vector<double> bits(std::min(count, 8 * bytes.size()));
  for (std::size_t k = 0; k < bits.size(); ++k)
    bits[k] = static_cast<int>(bytes[k / 8]) >> (7 - k % 8) & 1;
  return bits;
}

}  // namespace ifrk::vtk
