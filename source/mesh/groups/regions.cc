#include "mesh/groups/regions.h"

#include <algorithm>
#include <map>

#include "mesh/groups/labelled_formulas.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr Index none = std::numeric_limits<Index>::max();

std::string describe_cell(const Mesh& mesh, Index cell) {
  for (const Group& region : mesh.regions()) {
    if (std::binary_search(region.members.begin(), region.members.end(), cell)) {
      return "the region \"" + label_of(region) + "\"";
    }
  }
  return "the cell at " + describe(mesh.vertex(mesh.cell(cell).vertices[0]));
}

}  // namespace

std::vector<Index> entries_by_cell(const std::vector<std::string>& labels, const Mesh& mesh,
                                   const std::string& place) {
  std::vector<Index> entries(mesh.n_cells(), none);
  for (Index entry = 0; entry < labels.size(); ++entry) {
    const std::string& label = labels[entry];
    if (const auto cells = members_of(label, mesh.regions())) {
      for (const Index cell : *cells) entries[cell] = entry;
    } else if (label.empty() || is_all(label)) {
      std::fill(entries.begin(), entries.end(), entry);
    } else {
      throw InputError(place, "there is no region \"" + unquoted(label) + "\".",
                       known_labels(label, mesh.regions()));
    }
  }
  const auto missed = std::find(entries.begin(), entries.end(), none);
  if (missed != entries.end()) {
    throw InputError(place, describe_cell(mesh, missed - entries.begin()) + " has no value.",
                     "Give every region one, or start with \"all: value\" for the rest.");
  }
  return entries;
}

std::vector<Index> zones_of(const Mesh& mesh) {
  // Each region splits the classes that it meets.
  std::vector<Index> classes(mesh.n_cells());
  Index count = 1;
  for (const Group& region : mesh.regions()) {
    std::map<Index, Index> inside;
    for (const Index cell : region.members) {
      const auto [entry, is_new] = inside.try_emplace(classes[cell], count);
      if (is_new) ++count;
      classes[cell] = entry->second;
    }
  }
  std::vector<Index> firsts(count, none);
  for (Index cell = 0; cell < classes.size(); ++cell) {
    Index& first = firsts[classes[cell]];
    classes[cell] = first = std::min(first, cell);
  }
  return classes;
}

}  // namespace ifrk
