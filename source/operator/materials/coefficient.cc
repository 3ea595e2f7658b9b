#include "operator/materials/coefficient.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "formula/analysis.h"
#include "formula/jumps.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"
#include "mesh/groups/regions.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Formulas are evaluated on this many points at a time.
constexpr std::size_t batch = 4096;

}  // namespace

bool varies(const Expression& formula) {
  return formula.uses("x") || formula.uses("y") || formula.uses("z");
}

Coefficient::Coefficient(std::vector<Entry> entries, std::string noun, Sign sign, std::string place)
    : entries_(std::move(entries)), noun_(std::move(noun)), sign_(sign), place_(std::move(place)) {
  for (Index entry = 0; entry < entries_.size(); ++entry) {
    is_piecewise_ |= uses_piecewise_data(entries_[entry].formula);
    has_conditions_ |= !jumps_in_space(entries_[entry].formula).empty();
    if (!varies(entries_[entry].formula)) evaluate(entry, {Point{}});
  }
}

std::vector<double> Coefficient::evaluate(Index entry, const std::vector<Point>& points) const {
  const auto& [label, formula] = entries_[entry];
  std::vector<double> values = formula.at(points);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value = values[i];
    const bool has_sign = sign_ == Sign::any || (sign_ == Sign::positive ? value > 0 : value >= 0);
    if (std::isfinite(value) && has_sign) continue;
    const std::string fault = value < 0    ? concat("negative (", value, ")")
                              : value == 0 ? "zero"
                                           : "not finite";
    throw InputError(
        place_,
        concat("the ", noun_, " is ", fault, label.empty() ? "" : " in \"" + label + "\"",
               varies(formula) ? " at " + describe(points[i]) : "", "."),
        concat("It must be finite and ", sign_ == Sign::positive ? "above" : "at least",
               " zero everywhere in the mesh."));
  }
  return values;
}

std::optional<double> Coefficient::constant() const {
  if (by_region() || varies(entries_[0].formula)) return std::nullopt;
  return evaluate(0, {Point{}})[0];
}

std::vector<Index> Coefficient::materials(const Mesh& mesh) const {
  std::vector<std::string> labels;
  labels.reserve(entries_.size());
  for (const Entry& entry : entries_) labels.push_back(entry.label);
  return entries_by_cell(labels, mesh, place_);
}

std::vector<Index> Coefficient::split_at_jumps(std::vector<Index> classes, const Mesh& mesh) const {
  const auto split = [&](const auto& values) {
    std::map<std::pair<Index, double>, Index> firsts;
    for (Index cell = 0; cell < classes.size(); ++cell) {
      const double value = std::isnan(values[cell]) ? infinity : values[cell];
      classes[cell] = firsts.try_emplace({classes[cell], value}, cell).first->second;
    }
  };
  const std::vector<Index> material = materials(mesh);
  split(material);
  if (!has_conditions_) return classes;
  std::vector<Point> centres(mesh.n_cells());
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    centres[cell] = centre_of(mesh, mesh.cell(cell));
  for (Index entry = 0; entry < entries_.size(); ++entry) {
    for (const Expression& jump : jumps_in_space(entries_[entry].formula)) {
      std::vector<double> values = jump.at(centres);
      for (Index cell = 0; cell < values.size(); ++cell) {
        if (material[cell] != entry) values[cell] = 0;
      }
      split(values);
    }
  }
  return classes;
}

std::vector<double> Coefficient::in_cells(const Mesh& mesh, unsigned count,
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

std::vector<double> Coefficient::at_centres(const Mesh& mesh) const {
  return in_cells(mesh, 1, [&](const Cell& cell, unsigned) { return centre_of(mesh, cell); });
}

std::vector<double> Coefficient::at_nodes(const Mesh& mesh) const {
  std::vector<double> values(mesh.n_nodes());
  if (by_region() || jumps_in_formula()) {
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

Point Coefficient::sample_point(const Mesh& mesh, const Cell& cell, unsigned corner) const {
  const Point vertex = mesh.vertex(cell.vertices[corner]);
  if (is_taken_at_centres()) return centre_of(mesh, cell);
  if (is_piecewise_) return vertex + 1e-3 * (centre_of(mesh, cell) - vertex);
  return by_region() ? vertex : mesh.position(mesh.node_of(cell.vertices[corner]));
}

}  // namespace ifrk
