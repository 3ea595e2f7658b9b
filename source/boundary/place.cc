#include "boundary/place.h"

#include "mesh/groups/joints.h"
#include "mesh/groups/labelled_formulas.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// What follows a first word, in the singular or the plural.
std::optional<std::string> after(const std::string& label,
                                 std::initializer_list<const char*> words) {
  const std::size_t end = std::min(label.find(' '), label.size());
  for (const char* word : words) {
    if (lower_case(label.substr(0, end)) == word) return std::string(trimmed(label.substr(end)));
  }
  return std::nullopt;
}

bool names_boundaries(const std::string& label, const Mesh& mesh) {
  const std::vector<std::string> names = split(label, ',');
  return !groups_of(label, mesh.boundaries()).empty() ||
         std::all_of(names.begin(), names.end(), [&](const std::string& name) {
           return !groups_of(name, mesh.boundaries()).empty() || !names_of_sides(name).empty();
         });
}

[[noreturn]] void reject(const Placed<std::string>& label, const Mesh& mesh) {
  for (const std::string& name : split(label.value, ',')) {
    if (names_boundaries(name, mesh) || !groups_of(name, mesh.regions()).empty()) continue;
    label.fail(concat("there is no region or boundary \"", unquoted(name), "\"."),
               concat("Regions: ", known_labels(name, mesh.regions()),
                      " Boundaries: ", known_labels(name, mesh.boundaries())));
  }
  label.fail(concat("\"", label.value, "\" mixes regions and boundaries."),
             "Give only one kind here.");
}

}  // namespace

Place::Place(const Placed<std::string>& label, const Mesh& mesh)
    : cells(members_of(label.value, mesh.regions())) {
  if (label.value.empty() || (!cells && is_all(label.value))) return;
  if (names_boundaries(label.value, mesh)) boundaries = label.value;
  if (cells && !boundaries.empty()) {
    label.fail(concat("\"", label.value, "\" is both a region and a boundary."),
               concat("Write region ", label.value, " or boundary ", label.value, "."));
  }
  if (!is_whole()) return;
  if (const auto rest = after(label.value, {"region", "regions"}))
    cells = members_of(*rest, mesh.regions());
  if (const auto rest = after(label.value, {"boundary", "boundaries"}))
    boundaries = rest->empty() ? "all" : *rest;
  if (is_whole()) reject(label, mesh);
}

}  // namespace ifrk
