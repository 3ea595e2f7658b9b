#include "boundary/flux.h"

#include <algorithm>
#include <map>
#include <set>

#include "boundary/face_shares.h"
#include "text/text.h"

namespace ifrk {

Flux::Flux(const Parameters& root, const std::vector<std::string>& variables,
           std::size_t components)
    : list_(root, "Boundary/Flux",
            "What enters for each unit of area and time, as formulas in the species, x, y, z and "
            "t: `lid: 500; sides: -10*(u - 20)`. Boundaries are named as for Fixed values, which "
            "win at a node that has both. Elsewhere nothing flows.",
            variables) {
  list_.require_components(components);
}

std::vector<LocalFormula> Flux::spread(const Domain& domain, const Operator& op,
                                       std::size_t component) const {
  return lump(nullptr, domain, op, component);
}

std::vector<LocalFormula> Flux::through(const std::vector<FaceVertices>& faces,
                                        const Domain& domain, const Operator& op,
                                        std::size_t component) const {
  return lump(&faces, domain, op, component);
}

std::vector<LocalFormula> Flux::lump(const std::vector<FaceVertices>* only, const Domain& domain,
                                     const Operator& op, std::size_t component) const {
  if (empty()) return {};
  if (!op.control_volumes) {
    throw InputError(list_.place, "the operator " + op.name + " cannot take a flux.",
                     "Use Operator/Model = auto, or write it as a reaction near the boundary.");
  }
  FaceShares shares(domain, op.control_volumes.get());
  std::set<FaceVertices> wanted;
  if (only != nullptr) {
    for (const FaceVertices& face : *only) wanted.insert(sorted(face));
  }
  std::set<FaceVertices> taken;
  std::vector<LocalFormula> parts;
  for (auto entry = list_.entries.rbegin(); entry != list_.entries.rend(); ++entry) {
    const std::vector<FaceVertices> faces = shares.of(entry->label, list_.place);
    if (!domain.communicator.any(!faces.empty())) {
      throw InputError(list_.place,
                       concat("\"", unquoted(entry->label), "\" has no face for a flux to cross."),
                       "Name the surfaces of a solid, the curves of a sheet or the ends of a line. "
                       "A closed or periodic mesh has none.");
    }
    const auto& holds = op.control_volumes->holds;
    if (holds && std::none_of(faces.begin(), faces.end(), holds)) list_.require_reach(entry->label);
    std::map<Index, double> areas;
    for (const FaceVertices& face : faces) {
      const auto [key, is_new] = taken.insert(sorted(face));
      if (is_new && (only == nullptr || wanted.count(*key) > 0)) shares.add(face, areas);
    }
    LocalFormula part{entry->formulas.at(component), {}, {}, list_.place, entry->label};
    for (const auto& [row, area] : areas) {
      part.nodes.push_back(row);
      part.factors.push_back(area / (capacity_of(op, row) * op.weights[row]));
    }
    parts.push_back(std::move(part));
  }
  std::reverse(parts.begin(), parts.end());
  return parts;
}

}  // namespace ifrk
