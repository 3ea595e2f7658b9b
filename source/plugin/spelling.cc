#include <algorithm>

#include "plugin/settings.h"
#include "plugin/species_names.h"
#include "text/input_file.h"
#include "text/text.h"

namespace ifrk {
namespace {

std::string last_part(const std::string& key) { return key.substr(key.rfind('/') + 1); }

/// Compares part by part, so that a long common path does not make unlike keys look close.
std::string suggest_key(const std::string& key, const std::vector<Declaration>& declarations) {
  const std::vector<std::string> parts = split(key, '/');
  std::vector<std::string> namesakes;
  for (const Declaration& declaration : declarations) {
    if (canonical(last_part(declaration.key)) == canonical(last_part(key))) {
      namesakes.push_back("\"" + declaration.key + "\"");
    }
  }
  std::string prefix;
  for (const std::string& part : parts) {
    std::vector<std::string> known;
    for (const Declaration& declaration : declarations) {
      if (declaration.key.rfind(prefix, 0) != 0) continue;
      const std::size_t end = declaration.key.find('/', prefix.size());
      const std::string name = declaration.key.substr(prefix.size(), end - prefix.size());
      if (std::find(known.begin(), known.end(), name) == known.end()) known.push_back(name);
    }
    const auto match = std::find_if(known.begin(), known.end(), [&](const std::string& name) {
      return canonical(name) == canonical(part);
    });
    if (match != known.end()) {
      prefix += *match + "/";
    } else if (&part == &parts.back() && !namesakes.empty()) {
      return "It is in another section. Did you mean " + join(namesakes, " or ") + "?";
    } else if (known.empty()) {
      prefix.pop_back();
      return prefix + " is a key, and has none within it. `ifrk parameters` shows how to write it.";
    } else {
      return concat("\"", part, "\" is not known there. ", suggestion(part, known));
    }
  }
  return "It is a subsection. `ifrk parameters` shows the keys in it.";
}

}  // namespace

std::string Settings::general_key(const std::string& key, const Settings& schema) const {
  std::vector<std::string> parts = split(key, '/');
  const auto declares = [&](const std::string& k) { return schema.declared_.count(canonical(k)); };
  if (parts.size() < 3 || declares(key) != 0 || declares(parts[0] + "/Names") == 0) return key;

  const Assignment* list = find(parts[0] + "/Names");
  const std::vector<std::string> names =
      split(list != nullptr ? unquoted(plain_typography(list->value)) : "", ',');
  const auto is_it = [&](const std::string& name) {
    return canonical(name) == canonical(parts[1]);
  };
  const Assignment* assignment = find(key);
  const std::string origin = assignment != nullptr ? assignment->origin : "";
  if (std::none_of(names.begin(), names.end(), is_it)) {
    throw InputError(origin,
                     concat("\"", key, "\" is for \"", parts[1], "\", which is not declared."),
                     concat("Add it to ", parts[0], "/Names.",
                            names.empty() ? "" : " " + suggestion(parts[1], names)));
  }
  const std::optional<std::string> within = key_within_species(key);
  if (within && declares("Species/NAME/" + *within) == 0) {
    if (declares(*within) == 0 || may_differ_by_species(*within)) return *within;
    throw InputError(origin, concat(*within, " is the same for all species."),
                     concat("Move it out of the subsection ", parts[0], "."));
  }
  parts[1] = "NAME";
  return join(parts, "/");
}

void Settings::reject_unknown_keys(const Settings& schema) const {
  for (const Assignment& assignment : assignments_) {
    const std::string key = general_key(assignment.key, schema);
    if (schema.declared_.count(canonical(key)) == 0) {
      throw InputError(assignment.origin, "there is no key \"" + assignment.key + "\".",
                       suggest_key(key, schema.declarations_));
    }
  }
}

}  // namespace ifrk
