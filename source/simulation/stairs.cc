#include "simulation/stairs.h"

#include <algorithm>

#include "data/fields/load_data.h"
#include "formula/program.h"
#include "mesh/construction/choose_mesh.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/mesh_lengths.h"
#include "mesh/groups/labelled_formulas.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// A jump within this share of a cell from its corners counts as lying on its faces.
constexpr double margin = 1e-4;
constexpr Index cells_at_a_time = 4096;

/// A part of a formula that is piecewise constant in space, such as x < 0.2, or pixels.
struct Jump {
  std::string key;
  /// In x, y and z.
  Expression formula;
};

/// The formula's first variables are x, y and z.
void add_jumps(const std::string& key, const Expression& formula, std::vector<Jump>& jumps) {
  const Expression::Program& program = Expression::Program::of(formula);
  const std::vector<std::string> space{"x", "y", "z"};
  const std::vector<bool> changes =
      program.graph.dependence([](std::size_t variable) { return variable >= 3; });
  for (const Graph::Id id : program.graph.needed_by({&program.root, 1})) {
    const Operation::Pointer& operation = program.graph[id].operation;
    if (operation && operation->shape == Operation::Shape::steps && !changes[id])
      jumps.push_back({key, Expression(std::make_shared<Expression::Program>(program.text, space,
                                                                             program.graph, id))});
  }
}

/// In the values of all keys that are set, as far as they are lists of formulas.
std::vector<Jump> jumps_of(const Parameters& root) {
  Settings& settings = Settings::of(root);
  std::vector<std::string> variables = settings.field_variables();
  std::rotate(variables.begin(), variables.end() - 4, variables.end());
  std::vector<Jump> jumps;
  for (const Assignment& assignment : settings.unread()) {
    try {
      for (const LabelledTexts& entry : read_labelled_texts(root, assignment.key, "", "")) {
        for (const std::string& text : entry.texts) {
          const std::string formula = text.substr(0, text.find('@'));
          add_jumps(assignment.key, compile_formula(formula, variables, settings.scope(), ""),
                    jumps);
        }
      }
    } catch (const InputError&) {
      // It is a name, a path or a tensor.
    }
  }
  return jumps;
}

/// The centre of the first cell in which the formula is not constant.
std::optional<Point> first_split_cell(const Expression& formula, const Mesh& mesh) {
  for (Index first = 0; first < mesh.n_cells(); first += cells_at_a_time) {
    std::vector<Point> points;
    std::vector<std::size_t> centres;
    for (Index i = first; i < std::min(first + cells_at_a_time, mesh.n_cells()); ++i) {
      const Cell cell = mesh.cell(i);
      const Point centre = centre_of(mesh, cell);
      centres.resize(centres.size() + 1 + corners_of(cell.type), points.size());
      points.push_back(centre);
      for (const Index vertex : cell)
        points.push_back(mesh.vertex(vertex) + margin * (centre - mesh.vertex(vertex)));
    }
    const std::vector<double> values = formula.at(points);
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (std::abs(values[k] - values[centres[k]]) > 0) return points[centres[k]];
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> find_stairs(const Input& input) {
  const Parameters& root = input.root();
  const std::vector<Jump> jumps = jumps_of(root);
  if (jumps.empty()) return std::nullopt;
  const MeshChoice choice(root);
  const Mesh whole = choice.build();
  fit_data_to(extent_of(whole), root);
  std::optional<Mesh> kept;
  for (const auto& [key, formula] : jumps) {
    const bool cuts = canonical(key) == "mesh/keep";
    if (!cuts && !kept) kept = choice.cut(whole);
    try {
      if (const std::optional<Point> centre = first_split_cell(formula, cuts ? whole : *kept)) {
        return concat(root.place(key), ": this jumps within the cell at ", describe(*centre),
                      ", even on the finest mesh. All meshes may misplace it alike, so there are "
                      "no error bars. Put the jump on faces, with Mesh/Box/Pieces or a mesh file.");
      }
    } catch (const InputError&) {
      // Data need cover only the region or the boundary that uses them.
    }
  }
  return std::nullopt;
}

}  // namespace ifrk
