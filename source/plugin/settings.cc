#include "plugin/settings.h"

#include <algorithm>
#include <filesystem>

#include "formula/formula.h"
#include "text/input_file.h"
#include "text/text.h"

namespace ifrk {
namespace {

std::string resolve(const std::string& name, const std::string& folder) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  fs::path path = fs::absolute(fs::path(folder) / name, ignored);
  if (!fs::exists(path, ignored)) {
    std::string from_windows = name;
    std::replace(from_windows.begin(), from_windows.end(), '\\', '/');
    const fs::path other = fs::absolute(fs::path(folder) / from_windows, ignored);
    if (fs::exists(other, ignored)) path = other;
  }
  // Dropping ".." is wrong behind a symbolic link.
  const fs::path normal = path.lexically_normal();
  return !fs::exists(path, ignored) || fs::equivalent(path, normal, ignored) ? normal : path;
}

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
    } else {
      return concat("\"", part, "\" is not known there. ", suggestion(part, known));
    }
  }
  return "It is a subsection. `ifrk parameters` shows the keys in it.";
}

}  // namespace

Settings::Settings(const std::vector<Assignment>& assignments) {
  for (const Assignment& assignment : assignments) {
    const auto [slot, is_new] =
        assigned_.try_emplace(canonical(assignment.key), assignments_.size());
    if (is_new) assignments_.emplace_back();
    assignments_[slot->second] = assignment;
  }
}

const Assignment* Settings::find(const std::string& key) const {
  const auto found = assigned_.find(canonical(key));
  return found == assigned_.end() ? nullptr : &assignments_[found->second];
}

Declaration& Settings::declare(const std::string& key, const std::string& fallback,
                               const std::string& help) {
  const auto [slot, is_new] = declared_.try_emplace(canonical(key), declarations_.size());
  if (is_new) declarations_.push_back({key, fallback, help, fallback});
  return declarations_[slot->second];
}

std::string Settings::read(const std::string& key, const std::string& fallback,
                           const std::string& help) {
  const Assignment* assignment = find(key);
  return declare(key, fallback, help).value = assignment != nullptr ? assignment->value : fallback;
}

std::vector<std::string> Settings::read_paths(const std::string& key, const std::string& help,
                                              bool several) {
  Declaration& declaration = declare(key, "", help);
  declaration.is_path = true;
  const Assignment* assignment = find(key);
  if (assignment == nullptr) return {};
  std::vector<std::string> paths;
  std::vector<std::string> quoted;
  for (const std::string& part :
       several ? split(assignment->value, ',') : std::vector{assignment->value}) {
    const std::string name = unquoted(part);
    if (name.empty()) continue;
    paths.push_back(resolve(name, assignment->folder));
    const bool plain = paths.back().find_first_of(",#( ") == std::string::npos;
    quoted.push_back(plain ? paths.back() : "\"" + paths.back() + "\"");
  }
  declaration.value = join(quoted, ", ");
  return paths;
}

const std::map<std::string, double>& Settings::constants() {
  if (!constants_) {
    const std::string text =
        read("Constants", "", "Named numbers for all expressions, such as: eps = 0.01, k = 3*eps");
    const Assignment* assignment = find("Constants");
    const std::string place = assignment != nullptr ? assignment->origin + ": Constants" : "";
    constants_ = std::make_unique<Constants>(parse_constants(plain_typography(text), place));
  }
  return *constants_;
}

std::vector<Assignment> Settings::unread() const {
  std::vector<Assignment> result;
  for (const Assignment& assignment : assignments_) {
    if (declared_.count(canonical(assignment.key)) == 0) result.push_back(assignment);
  }
  return result;
}

void Settings::reject_unknown_keys(const Settings& schema) const {
  for (const Assignment& assignment : assignments_) {
    if (schema.declared_.count(canonical(assignment.key)) == 0) {
      throw InputError(assignment.origin, "there is no key \"" + assignment.key + "\".",
                       suggest_key(assignment.key, schema.declarations_));
    }
  }
}

}  // namespace ifrk
