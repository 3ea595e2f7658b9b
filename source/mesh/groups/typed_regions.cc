#include "mesh/groups/typed_regions.h"

#include <algorithm>
#include <cmath>

#include "algebra/ranks.h"
#include "mesh/construction/reshaping.h"
#include "mesh/distribution/piece.h"
#include "mesh/geometry/cell_geometry.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr const char* key = "Mesh/Regions";
constexpr const char* example = "Write them as steel: 1; gasket: 0.049 < x < 0.051.";
/// Formulas are evaluated at so many centres at a time.
constexpr Index batch = 4096;

/// The place of the group with this name, which is appended if there is none.
std::size_t place_of(const std::string& name, std::vector<Group>& groups) {
  const auto found = std::find_if(groups.begin(), groups.end(),
                                  [&](const Group& group) { return group.name == name; });
  if (found != groups.end()) return found - groups.begin();
  groups.push_back({name, std::nullopt, {}, std::vector<Cell>()});
  return groups.size() - 1;
}

}  // namespace

TypedRegions::TypedRegions(const Parameters& root)
    : entries_(read_labelled_formulas(
          root, key, "",
          "Regions by formulas in x, y and z, such as `steel: 1; gasket: 0.049 < x < 0.051`. Each "
          "has the cells where its formula is not zero at the centre. The later wins.")),
      place_(root.place(key)) {
  for (auto& [label, formulas] : entries_) {
    if (label.empty() || formulas.size() != 1)
      root.fail(key, concat("\"", trimmed(formulas.back().text()), "\" has no name."), example);
    label = unquoted(label);
    if (label.empty() || is_all(label) || label.find_first_of(",|@") != std::string::npos) {
      root.fail(key, concat("\"", label, "\" cannot be the name of a region."),
                "Choose one other than all, without a comma, | or @.");
    }
  }
}

std::vector<Group> TypedRegions::find(const Mesh& mesh) const {
  std::vector<Group> regions;
  std::vector<std::size_t> region_of_entry;
  region_of_entry.reserve(entries_.size());
  for (const LabelledFormulas& entry : entries_)
    region_of_entry.push_back(place_of(entry.label, regions));
  for (Index first = 0; first < mesh.n_cells(); first += batch) {
    std::vector<Point> centres(std::min(batch, mesh.n_cells() - first));
    for (Index k = 0; k < centres.size(); ++k) centres[k] = centre_of(mesh, mesh.cell(first + k));
    std::vector<Group*> winners(centres.size());
    for (std::size_t entry = entries_.size(); entry-- > 0;) {
      const std::vector<double> values = entries_[entry].formulas[0].at(centres);
      for (Index k = 0; k < centres.size(); ++k) {
        if (winners[k] != nullptr || values[k] == 0) continue;
        if (std::isnan(values[k])) {
          throw InputError(place_,
                           concat("the formula of \"", entries_[entry].label, "\" is no number at ",
                                  describe(centres[k]), "."),
                           "Give one that holds in the whole mesh.");
        }
        winners[k] = &regions[region_of_entry[entry]];
      }
    }
    for (Index k = 0; k < centres.size(); ++k) {
      if (winners[k] != nullptr) winners[k]->members.push_back(first + k);
    }
  }
  return regions;
}

Mesh TypedRegions::added_to(Mesh mesh) const {
  if (entries_.empty()) return mesh;
  const Communicator ranks = holders_of(mesh);
  std::vector<Group> typed;
  together(ranks, [&] { typed = find(mesh); });
  std::vector<Group> regions = mesh.regions();
  for (Group& region : typed) {
    if (!ranks.any(!region.members.empty())) {
      throw InputError(place_, concat("the region \"", region.name, "\" has no cell."),
                       "Its formula must hold at the centre of a cell that no later region takes. "
                       "Check the units and the order, or use smaller cells there.");
    }
    const auto is_namesake = [&](const Group& other) { return other.name == region.name; };
    regions.erase(std::remove_if(regions.begin(), regions.end(), is_namesake), regions.end());
    regions.push_back(std::move(region));
  }
  return with_regions(mesh, std::move(regions), place_);
}

}  // namespace ifrk
