#include "operator/diffusion/diffusivity.h"

#include <algorithm>
#include <cmath>

#include "mesh/geometry/points.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr const char* key = "Diffusivity";
constexpr Index no_entry = std::numeric_limits<Index>::max();
/// Formulas are evaluated on this many points at a time.
constexpr std::size_t batch = 4096;

bool varies(const Expression& formula) {
  return formula.uses("x") || formula.uses("y") || formula.uses("z");
}

std::string describe_cell(const Mesh& mesh, Index cell) {
  for (const Group& region : mesh.regions()) {
    if (std::binary_search(region.members.begin(), region.members.end(), cell)) {
      return "the region \"" + label_of(region) + "\"";
    }
  }
  return "the cell at " + describe(centre_of(mesh, mesh.cell(cell)));
}

}  // namespace

Point centre_of(const Mesh& mesh, const Cell& cell) {
  Point sum{};
  for (const Index vertex : cell) sum = sum + mesh.vertex(vertex);
  return (1.0 / corners_of(cell.type)) * sum;
}

Diffusivity::Diffusivity(const Parameters& section)
    : entries_(read_labelled_formulas(
          section, key, "1",
          "D in div(D grad u): a formula in x, y and z, or one for each region of the mesh, such "
          "as `wire: 1; insulation: 0.01`. Where regions overlap the later wins, and `all` is "
          "every cell.")),
      place_(section.place(key)) {
  const auto is_single = [](const LabelledFormulas& entry) { return entry.formulas.size() == 1; };
  if (entries_.empty() || !std::all_of(entries_.begin(), entries_.end(), is_single)) {
    throw InputError(place_, "it needs one value, or one for each region.",
                     "Write it as 0.01, as 1 + x, or as wire: 1; insulation: 0.01.");
  }
  for (Index entry = 0; entry < entries_.size(); ++entry) {
    if (!varies(entries_[entry].formulas[0])) evaluate(entry, {Point{}});
  }
}

std::vector<double> Diffusivity::evaluate(Index entry, const std::vector<Point>& points) const {
  const auto& [label, formulas] = entries_[entry];
  std::vector<double> values = formulas[0].at(points);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i]) && values[i] >= 0) continue;
    throw InputError(place_,
                     concat("the diffusivity is ",
                            values[i] < 0 ? concat("negative (", values[i], ")") : "not finite",
                            label.empty() ? "" : " in \"" + label + "\"",
                            varies(formulas[0]) ? " at " + describe(points[i]) : "", "."),
                     "It must be finite and at least zero everywhere in the mesh.");
  }
  return values;
}

std::optional<double> Diffusivity::constant() const {
  if (by_region() || varies(entries_[0].formulas[0])) return std::nullopt;
  return evaluate(0, {Point{}})[0];
}

double Diffusivity::require_constant(const std::string& model) const {
  if (const std::optional<double> value = constant()) return *value;
  throw InputError(place_, "the operator " + model + " needs a constant diffusivity.",
                   "Give one number, or choose another Operator/Model.");
}

std::vector<Index> Diffusivity::materials(const Mesh& mesh) const {
  std::vector<Index> material(mesh.n_cells(), no_entry);
  for (Index entry = 0; entry < entries_.size(); ++entry) {
    const std::string& label = entries_[entry].label;
    const auto cells = label.empty() ? std::nullopt : members_of(label, mesh.regions());
    if (cells) {
      for (const Index cell : *cells) material[cell] = entry;
    } else if (label.empty() || canonical(unquoted(label)) == "all") {
      std::fill(material.begin(), material.end(), entry);
    } else {
      throw InputError(place_, "there is no region \"" + unquoted(label) + "\".",
                       known_labels(label, mesh.regions()));
    }
  }
  const auto missed = std::find(material.begin(), material.end(), no_entry);
  if (missed != material.end()) {
    throw InputError(place_, describe_cell(mesh, missed - material.begin()) + " has no value.",
                     "Give every region one, or start with \"all: value\" for the rest.");
  }
  return material;
}

std::vector<double> Diffusivity::in_cells(const Mesh& mesh, unsigned count,
                                          const SamplePoint& point) const {
  std::vector<double> values(std::size_t{count} * mesh.n_cells(), constant().value_or(0));
  if (constant()) return values;
  const std::vector<Index> material = materials(mesh);
  std::vector<Point> points;
  for (Index first = 0, cell = 0; first < mesh.n_cells(); first = cell) {
    points.clear();
    while (cell < mesh.n_cells() && material[cell] == material[first] && points.size() < batch) {
      const Cell corners = mesh.cell(cell++);
      for (unsigned k = 0; k < count; ++k) points.push_back(point(corners, k));
    }
    const std::vector<double> found = evaluate(material[first], points);
    std::copy(found.begin(), found.end(), &values[std::size_t{count} * first]);
  }
  return values;
}

std::vector<double> Diffusivity::at_centres(const Mesh& mesh) const {
  return in_cells(mesh, 1, [&](const Cell& cell, unsigned) { return centre_of(mesh, cell); });
}

std::vector<double> Diffusivity::at_nodes(const Mesh& mesh) const {
  std::vector<double> values(mesh.n_nodes());
  if (by_region()) {
    const std::vector<double> centres = at_centres(mesh);
    std::vector<Index> counts(mesh.n_nodes());
    for (Index cell = 0; cell < mesh.n_cells(); ++cell) {
      for (const Index vertex : mesh.cell(cell)) {
        const Index node = mesh.node_of(vertex);
        values[node] += (centres[cell] - values[node]) / ++counts[node];
      }
    }
    return values;
  }
  std::vector<Point> points;
  for (Index first = 0, node = 0; first < mesh.n_nodes(); first = node) {
    points.clear();
    while (node < mesh.n_nodes() && points.size() < batch) points.push_back(mesh.position(node++));
    const std::vector<double> found = evaluate(0, points);
    std::copy(found.begin(), found.end(), &values[first]);
  }
  return values;
}

}  // namespace ifrk
