#include "plugin/species_names.h"

#include <algorithm>

#include "formula/formula.h"
#include "ifrk/plugin/error.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Why a species cannot have this name; empty if it can.
std::string objection(const std::string& name, const Constants& constants) {
  return canonical(name) == "weight" ? "a column of the snapshots has that name"
                                     : objection_to_name(name, {constants});
}

}  // namespace

std::vector<std::string> parse_species_names(const std::string& text, const Constants& constants,
                                             const std::string& place) {
  std::vector<std::string> names = split(text, ',');
  if (names.size() > limits::components) {
    throw InputError(place, concat("there are ", names.size(), " species."),
                     concat("Give at most ", limits::components, "."));
  }
  for (auto name = names.begin(); name != names.end(); ++name) {
    if (const std::string why = objection(*name, constants); !why.empty()) {
      throw InputError(place, concat("a species cannot be named \"", *name, "\": ", why, "."),
                       "Choose another name, of letters, digits and underscores, and put commas "
                       "between names.");
    }
    const auto twin = std::find_if(names.begin(), name, [&](const std::string& earlier) {
      return canonical(earlier) == canonical(*name);
    });
    if (twin == name) continue;
    throw InputError(place,
                     *twin == *name ? concat("\"", *name, "\" is there twice.")
                                    : concat("\"", *twin, "\" and \"", *name,
                                             "\" differ only in case or in underscores, as keys "
                                             "may not."),
                     "Rename one of them.");
  }
  return names;
}

std::optional<std::string> key_within_species(const std::string& key) {
  const std::size_t first = key.find('/');
  if (first == std::string::npos || canonical(key.substr(0, first)) != "species") return {};
  const std::size_t second = key.find('/', first + 1);
  return second != std::string::npos ? std::optional(key.substr(second + 1)) : std::nullopt;
}

bool may_differ_by_species(const std::string& key) {
  const std::string section = canonical(key.substr(0, key.find('/')));
  return section == "operator" || section == "boundary" || section == "reaction" ||
         section == "initial condition" || canonical(key) == "certificate/bounds" ||
         canonical(key) == "output/exact solution";
}

}  // namespace ifrk
