#include "boundary/boundary_list.h"

#include "text/text.h"

namespace ifrk {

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
  std::vector<const Group*> groups = groups_of(label, mesh.boundaries());
  if (groups.empty() && !is_all(label)) {
    throw InputError(place, "there is no boundary \"" + unquoted(label) + "\".",
                     known_labels(label, mesh.boundaries()) + " \"all\" is the whole boundary.");
  }
  return groups;
}

}  // namespace ifrk
