#include "mesh/groups/joints.h"

#include <algorithm>

#include "mesh/groups/labelled_formulas.h"
#include "text/text.h"

namespace ifrk {

std::vector<std::string> names_of_sides(const std::string& label) {
  std::vector<std::string> names = split(label, '|');
  if (names.size() == 1) names = split(unquoted(label), '|');
  return names.size() == 2 ? names : std::vector<std::string>();
}

std::vector<JointSide> sides_of(const std::vector<std::string>& names, const Mesh& mesh,
                                const std::string& place) {
  std::vector<JointSide> sides(mesh.n_cells(), JointSide::neither);
  std::vector<std::pair<const Group*, JointSide>> regions;
  for (const JointSide side : {JointSide::first, JointSide::second}) {
    const std::string& name = names.at(side == JointSide::first ? 0 : 1);
    const std::vector<const Group*> groups = groups_of(name, mesh.regions());
    for (const Group* group : groups) regions.emplace_back(group, side);
    if (!groups.empty()) continue;
    if (!is_all(name)) {
      throw InputError(
          place, concat("there is no region \"", unquoted(name), "\" for ", join(names, "|"), "."),
          known_labels(name, mesh.regions()) + " Mesh/Regions makes more.");
    }
    std::fill(sides.begin(), sides.end(), side);
  }
  std::sort(regions.begin(), regions.end());
  for (const auto& [region, side] : regions) {
    for (const Index cell : region->members) sides[cell] = side;
  }
  return sides;
}

}  // namespace ifrk
