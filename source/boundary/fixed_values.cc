#include "boundary/fixed_values.h"

#include <algorithm>
#include <cmath>

#include "mesh/geometry/topology.h"
#include "operator/domain/owned_nodes.h"
#include "text/text.h"

namespace ifrk {

constexpr const char* fixed_values_key = "Boundary/Fixed values";

FixedValues::FixedValues(const Parameters& root)
    : entries_(read_labelled_formulas(
          root, fixed_values_key, "",
          "Values that are held, such as `left: -1; holes: 0.5*x`, or `left: 1; 0` for two "
          "components. Boundaries go by their names or numbers in the mesh file, by xmin to zmax "
          "on a box, or by `all`. Where two meet, the later wins. Elsewhere there is no flux.")),
      place_(root.place(fixed_values_key)) {
  if (!entries_.empty() && entries_.front().label.empty()) {
    const std::string value(trimmed(entries_.front().formulas.front().text()));
    throw InputError(place_, "\"" + value + "\" names no boundary.",
                     "Write name: value, such as \"all: " + value + "\".");
  }
}

std::vector<Index> FixedValues::vertices_of(const std::string& label, const Mesh& mesh) const {
  if (auto members = members_of(label, mesh.boundaries())) return std::move(*members);
  if (canonical(unquoted(label)) != "all") {
    throw InputError(place_, "there is no boundary \"" + unquoted(label) + "\".",
                     known_labels(label, mesh.boundaries()) + " \"all\" is the whole boundary.");
  }
  std::vector<Index> vertices = boundary_vertices(mesh);
  if (vertices.empty()) {
    throw InputError(place_, "\"all\" fixes nothing, since the mesh has no boundary.",
                     "Remove the entry: a closed or periodic mesh, or a matrix, needs none.");
  }
  return vertices;
}

std::vector<Index> FixedValues::nodes(const Mesh& mesh) const {
  std::vector<Index> fixed;
  for (const LabelledFormulas& entry : entries_) {
    for (const Index vertex : vertices_of(entry.label, mesh)) fixed.push_back(mesh.node_of(vertex));
  }
  std::sort(fixed.begin(), fixed.end());
  fixed.erase(std::unique(fixed.begin(), fixed.end()), fixed.end());
  return fixed;
}

void FixedValues::impose(const Domain& domain, Field& field) const {
  const Mesh& mesh = domain.mesh;
  const OwnedNodes owned(domain);
  std::vector<bool> settled(mesh.n_nodes());
  for (auto entry = entries_.rbegin(); entry != entries_.rend(); ++entry) {
    if (entry->formulas.size() != field.size()) {
      throw InputError(place_,
                       concat("\"", entry->label, "\" needs as many values as the field has ",
                              "components: ", field.size(), ", not ", entry->formulas.size(), "."),
                       "Separate components by semicolons, and start each entry with \"name:\".");
    }
    for (const Index vertex : vertices_of(entry->label, mesh)) {
      const Index node = mesh.node_of(vertex);
      if (settled[node]) continue;
      settled[node] = true;
      const Point point = mesh.vertex(vertex);
      for (std::size_t component = 0; component < field.size(); ++component) {
        const double value = entry->formulas[component]({point[0], point[1], point[2]});
        if (!std::isfinite(value)) {
          throw InputError(
              place_,
              concat("the value on \"", entry->label, "\" is not finite at ", describe(point), "."),
              "Give a formula that holds on the whole of that boundary.");
        }
        if (owned.contains(node)) field[component][owned.row(node)] = value;
      }
    }
  }
}

}  // namespace ifrk
