#include "boundary/boundary_list.h"

#include "mesh/construction/cutting.h"
#include "mesh/geometry/topology.h"
#include "text/text.h"

namespace ifrk {

namespace {

unsigned dimension_of(const Group& boundary) {
  unsigned highest = 0;
  if (boundary.facets) {
    for (const Cell& facet : *boundary.facets)
      highest = std::max(highest, ifrk::dimension_of(facet.type));
  }
  return highest;
}

bool is_wall_of_a_box(const std::string& label) {
  constexpr std::array walls{"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
  return std::find(walls.begin(), walls.end(), canonical(unquoted(label))) != walls.end();
}

/// Gmsh numbers points, curves and surfaces apart, so a number means the highest that has it. `all`
/// is the whole boundary, unless a part of that has exactly this name.
bool is_meant(const Group& group, const std::string& label, const std::vector<const Group*>& all,
              const Mesh& mesh) {
  if (label == "all") {
    const std::vector<Index> outer = boundary_vertices(mesh);
    return group.name == label &&
           std::includes(outer.begin(), outer.end(), group.members.begin(), group.members.end());
  }
  const std::vector<std::string> names = split(label, ',');
  const auto is_named = [&](const std::string& name) {
    return canonical(unquoted(name)) == canonical(group.name);
  };
  return !group.number || canonical(unquoted(label)) == canonical(group.name) ||
         std::any_of(names.begin(), names.end(), is_named) ||
         std::none_of(all.begin(), all.end(), [&](const Group* other) {
           return other->number == group.number && dimension_of(*other) > dimension_of(group);
         });
}

}  // namespace

std::vector<std::string> BoundaryList::doubts(const Mesh& mesh) const {
  std::vector<std::string> warnings;
  for (const LabelledFormulas& entry : entries) {
    const std::vector<const Group*> all = groups_of(entry.label, mesh.boundaries());
    for (const Group* group : all) {
      if (is_meant(*group, entry.label, all, mesh)) continue;
      warnings.push_back(
          entry.label == "all"
              ? concat(place, ": `all` is the whole boundary, not the mesh's set ", group->name,
                       ". For that, put its name in quotes.")
              : concat(place, ": the ", dimension_of(*group) == 0 ? "point " : "curve ",
                       label_of(*group), " at ", describe(mesh.vertex(group->members[0])),
                       " has the number ", group->number.value_or(0),
                       " too, and is left out. To choose it, use a name of its own."));
    }
  }
  return warnings;
}

BoundaryList::BoundaryList(const Parameters& parameters, const std::string& key,
                           const std::string& help, const std::vector<std::string>& variables)
    : entries(read_labelled_formulas(parameters, key, "", help, variables)),
      place(parameters.place(key)) {
  if (!entries.empty() && entries.front().label.empty()) {
    const std::string value(trimmed(entries.front().formulas.front().text()));
    throw InputError(place, "\"" + value + "\" names no boundary.",
                     "Write name: value, such as \"all: " + value + "\".");
  }
}

void BoundaryList::require_reach(const std::string& label) const {
  if (place.find("Species/") == std::string::npos) return;
  throw InputError(place, concat("the species does not live on \"", unquoted(label), "\"."),
                   "Name a boundary of the place that its Lives on gives.");
}

void BoundaryList::require_components(std::size_t components) const {
  for (const auto& [label, formulas] : entries) {
    if (formulas.size() == components) continue;
    throw InputError(place,
                     concat("\"", label, "\" needs as many values as the field has components: ",
                            components, ", not ", formulas.size(), "."),
                     "Separate components by semicolons, and start each entry with \"name:\".");
  }
}

std::vector<const Group*> boundaries_of(const std::string& label, const Mesh& mesh,
                                        const std::string& place) {
  const std::vector<const Group*> all = groups_of(label, mesh.boundaries());
  std::vector<const Group*> groups;
  std::copy_if(all.begin(), all.end(), std::back_inserter(groups),
               [&](const Group* group) { return is_meant(*group, label, all, mesh); });
  if (groups.empty() && cut_of(mesh) != nullptr && is_wall_of_a_box(label)) {
    throw InputError(place, "the cut mesh has no boundary \"" + unquoted(label) + "\".",
                     "If Mesh/Keep has removed that wall, its place is taken by \"cut\". " +
                         known_labels("", mesh.boundaries()));
  }
  if (groups.empty() && !is_all(label)) {
    throw InputError(place, "there is no boundary \"" + unquoted(label) + "\".",
                     known_labels(label, mesh.boundaries()) + " \"all\" is the whole boundary" +
                         (mesh.regions().size() > 1 ? ", and A|B lies between two regions." : "."));
  }
  return groups;
}

}  // namespace ifrk
