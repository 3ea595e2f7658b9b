#include "mesh/groups/labelled_formulas.h"

#include <algorithm>

#include "text/text.h"

namespace ifrk {
namespace {

/// The colon that ends a label. One inside quotes, or that of `a ? b : c`, is none.
std::size_t end_of_label(const std::string& part) {
  const std::size_t closing_quote = part[0] == '"' ? part.find('"', 1) : 0;
  const std::size_t mark = part.find_first_of(":?", closing_quote);
  return mark != std::string::npos && part[mark] == ':' ? mark : std::string::npos;
}

template <class Matches>
std::vector<const Group*> groups_where(const std::vector<Group>& groups, const Matches& matches) {
  std::vector<const Group*> found;
  for (const Group& group : groups) {
    if (matches(group)) found.push_back(&group);
  }
  return found;
}

std::vector<const Group*> groups_called(const std::string& name, const std::vector<Group>& groups) {
  if (name.empty()) return {};
  auto found = groups_where(groups, [&](const Group& group) { return group.name == name; });
  if (!found.empty()) return found;
  return groups_where(groups, [&](const Group& group) {
    return (!group.name.empty() && canonical(group.name) == canonical(name)) ||
           (group.number && std::to_string(*group.number) == name);
  });
}

}  // namespace

std::vector<LabelledTexts> read_labelled_texts(const Parameters& parameters, const std::string& key,
                                               const std::string& fallback,
                                               const std::string& help) {
  std::vector<LabelledTexts> entries;
  for (std::string part : split(parameters.text(key, fallback, help), ';')) {
    if (part.empty()) continue;
    if (const std::size_t colon = end_of_label(part); colon != std::string::npos) {
      entries.push_back({std::string(trimmed(part.substr(0, colon))), {}});
      if (entries.back().label.empty() || colon + 1 == part.size()) {
        parameters.fail(key, "\"" + part + "\" is incomplete.", "Write it as name: value.");
      }
      part.erase(0, colon + 1);
    }
    if (entries.empty()) entries.emplace_back();
    entries.back().texts.push_back(part);
  }
  return entries;
}

std::vector<LabelledFormulas> read_labelled_formulas(const Parameters& parameters,
                                                     const std::string& key,
                                                     const std::string& fallback,
                                                     const std::string& help,
                                                     const std::vector<std::string>& variables) {
  std::vector<LabelledFormulas> entries;
  for (const auto& [label, texts] : read_labelled_texts(parameters, key, fallback, help)) {
    entries.push_back({label, {}});
    for (const std::string& text : texts) {
      entries.back().formulas.push_back(parameters.compile(key, text, variables));
    }
  }
  return entries;
}

std::vector<const Group*> groups_of(const std::string& label, const std::vector<Group>& groups) {
  std::vector<const Group*> found = groups_called(unquoted(label), groups);
  if (!found.empty()) return found;
  for (const std::string& name : split(label, ',')) {
    const std::vector<const Group*> more = groups_called(unquoted(name), groups);
    if (more.empty()) return {};
    found.insert(found.end(), more.begin(), more.end());
  }
  return found;
}

std::optional<std::vector<Index>> members_of(const std::string& label,
                                             const std::vector<Group>& groups) {
  const std::vector<const Group*> found = groups_of(label, groups);
  if (found.empty()) return std::nullopt;
  std::vector<Index> members;
  for (const Group* group : found) {
    members.insert(members.end(), group->members.begin(), group->members.end());
  }
  return members;
}

bool is_all(const std::string& label) { return canonical(unquoted(label)) == "all"; }

std::string label_of(const Group& group) {
  return group.name.empty() && group.number ? std::to_string(*group.number) : group.name;
}

std::string known_labels(const std::string& label, const std::vector<Group>& groups) {
  if (groups.empty()) return "The mesh names none.";
  std::vector<std::string> names;
  std::vector<std::string> listed;
  for (const Group& group : groups) {
    names.push_back(label_of(group));
    const bool has_both = group.number && !group.name.empty();
    listed.push_back(has_both ? concat(group.name, " (", *group.number, ")") : names.back());
  }
  const std::string guess = suggestion(unquoted(label), names);
  return (guess.back() == '?' ? guess + " " : "") + "The mesh has: " + join(listed, ", ") + ".";
}

}  // namespace ifrk
