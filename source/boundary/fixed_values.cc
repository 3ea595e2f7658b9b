#include "boundary/fixed_values.h"

#include <algorithm>
#include <cmath>

#include "boundary/habitat.h"
#include "mesh/distribution/piece.h"
#include "operator/domain/owned_nodes.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr const char* key = "Boundary/Fixed values";
constexpr const char* help =
    "Values that are held, as formulas in x, y, z and t: `left: -1; holes: x*sin(t)`, or `left: 1; "
    "0` for two components. Boundaries go by their names or numbers in the mesh file, by xmin to "
    "zmax on a box, or by `all`. Where two meet, the later wins.";

}  // namespace

FixedValues::FixedValues(const Parameters& root, const std::vector<std::string>& variables)
    : list_(root, key, help, {"x", "y", "z", "t"}), with_species_(root, key, help, variables) {}

FixedValues FixedValues::within(std::shared_ptr<const Habitat> habitat) const {
  FixedValues confined = *this;
  if (!habitat->is_whole()) confined.habitat_ = std::move(habitat);
  return confined;
}

std::vector<Index> FixedValues::vertices_of(const std::string& label, const Mesh& mesh) const {
  std::vector<Index> vertices = BoundaryFaces(mesh).vertices(label, list_.place);
  if (is_all(label) && !holders_of(mesh).any(!vertices.empty())) {
    throw InputError(list_.place, "\"all\" fixes nothing, since the mesh has no boundary.",
                     "Remove the entry: a closed or periodic mesh, or a matrix, needs none.");
  }
  if (!habitat_) return vertices;
  vertices = habitat_->own_vertices(vertices, BoundaryFaces(mesh).of(label, list_.place));
  if (vertices.empty()) list_.require_reach(label);
  return vertices;
}

std::vector<std::vector<Index>> FixedValues::vertices_by_entry(const Mesh& mesh) const {
  std::vector<std::vector<Index>> won(list_.entries.size());
  std::vector<bool> settled(won.empty() ? 0 : mesh.n_nodes());
  for (std::size_t entry = won.size(); entry-- > 0;) {
    for (const Index vertex : vertices_of(list_.entries[entry].label, mesh)) {
      if (settled[mesh.node_of(vertex)]) continue;
      settled[mesh.node_of(vertex)] = true;
      won[entry].push_back(vertex);
    }
  }
  return won;
}

std::vector<Index> FixedValues::nodes(const Mesh& mesh) const {
  std::vector<Index> fixed;
  for (const std::vector<Index>& vertices : vertices_by_entry(mesh)) {
    for (const Index vertex : vertices) fixed.push_back(mesh.node_of(vertex));
  }
  std::sort(fixed.begin(), fixed.end());
  return fixed;
}

void FixedValues::impose(const Domain& domain, Field& field) const {
  list_.require_components(field.size());
  const Mesh& mesh = domain.mesh;
  const OwnedNodes owned(domain);
  const std::vector<std::vector<Index>> won = vertices_by_entry(mesh);
  for (std::size_t entry = 0; entry < won.size(); ++entry) {
    const auto& [label, formulas] = list_.entries[entry];
    for (std::size_t component = 0; component < field.size(); ++component) {
      // A value that moves is later taken at its node, and must not start at another image of it.
      const bool moves = formulas[component].uses("t");
      for (const Index vertex : won[entry]) {
        const Index node = mesh.node_of(vertex);
        const Point point = moves ? mesh.position(node) : mesh.vertex(vertex);
        const double value = formulas[component]({point[0], point[1], point[2], 0});
        if (!std::isfinite(value)) {
          throw InputError(
              list_.place,
              concat("the value on \"", label, "\" is not finite at ", describe(point), "."),
              "Give a formula that holds on the whole of that boundary.");
        }
        if (owned.contains(node)) field[component][owned.row(node)] = value;
      }
    }
  }
}

std::vector<LocalFormula> FixedValues::moving(const Domain& domain, std::size_t component) const {
  std::vector<LocalFormula> parts;
  std::vector<std::vector<Index>> won;
  const OwnedNodes owned(domain);
  for (std::size_t entry = 0; entry < with_species_.entries.size(); ++entry) {
    const auto& [label, formulas] = with_species_.entries[entry];
    if (!formulas.at(component).uses("t")) continue;
    if (won.empty()) won = vertices_by_entry(domain.mesh);
    std::vector<Index> rows;
    for (const Index vertex : won[entry]) {
      const Index node = domain.mesh.node_of(vertex);
      if (owned.contains(node)) rows.push_back(owned.row(node));
    }
    std::sort(rows.begin(), rows.end());
    parts.push_back(
        {formulas[component], rows, std::vector<double>(rows.size(), 1.0), list_.place, label});
  }
  return parts;
}

std::vector<std::string> FixedValues::labels() const {
  std::vector<std::string> all;
  all.reserve(list_.entries.size());
  for (const LabelledFormulas& entry : list_.entries) all.push_back(entry.label);
  return all;
}

}  // namespace ifrk
