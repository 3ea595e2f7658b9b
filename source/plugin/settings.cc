#include "plugin/settings.h"

#include <algorithm>
#include <filesystem>

#include "formula/formula.h"
#include "plugin/species_names.h"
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

}  // namespace

Settings::Settings(const std::vector<Assignment>& assignments) {
  for (const Assignment& assignment : assignments) {
    const auto [slot, is_new] =
        assigned_.try_emplace(canonical(assignment.key), assignments_.size());
    if (is_new) assignments_.emplace_back();
    assignments_[slot->second] = assignment;
  }
}

std::shared_ptr<Settings> Settings::with(const std::vector<Assignment>& changes) const {
  std::vector<Assignment> all = assignments_;
  all.insert(all.end(), changes.begin(), changes.end());
  return std::make_shared<Settings>(all);
}

const Assignment* Settings::find(const std::string& key) const {
  auto found = assigned_.find(canonical(key));
  if (const auto inherited = key_within_species(key); inherited && found == assigned_.end())
    found = assigned_.find(canonical(*inherited));
  return found == assigned_.end() ? nullptr : &assignments_[found->second];
}

Declaration& Settings::declare(const std::string& key, const std::string& fallback,
                               const std::string& help) {
  const auto [slot, is_new] = declared_.try_emplace(canonical(key), declarations_.size());
  if (is_new) declarations_.push_back({key, fallback, help, fallback});
  used_.insert(find(key));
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

const std::vector<std::string>& Settings::species() {
  if (!species_) {
    const std::string key = "Species/Names";
    const std::string text = read(
        key, "",
        "Empty, or names such as: prey, predator. They are the variables of reactions, fluxes and "
        "measures. Under Species/NAME, each may have its own Operator, Boundary, Reaction, Initial "
        "condition, Certificate/Bounds and Output/Exact solution; the rest comes from the top.");
    const Assignment* assignment = find(key);
    const bool has_origin = assignment != nullptr && !assignment->origin.empty();
    species_ = parse_species_names(unquoted(plain_typography(text)), constants(),
                                   has_origin ? assignment->origin + ": " + key : key);
  }
  return *species_;
}

const Scope& Settings::scope() {
  if (!scope_) {
    const std::string key = "Definitions";
    Scope scope{constants(), {}, data_};
    const std::string text = read(key, "",
                                  "Named formulas, such as: rate = k*a*b; glow = 5.67e-8*T^4. Each "
                                  "may use those before it, and serves wherever its variables do.");
    if (const Assignment* assignment = find(key))
      add_definitions(unquoted(plain_typography(text)), field_variables(), scope,
                      assignment->origin.empty() ? key : assignment->origin + ": " + key);
    scope_ = std::move(scope);
  }
  return *scope_;
}

std::vector<std::string> Settings::field_variables() {
  std::vector<std::string> variables = species();
  if (variables.empty()) variables.emplace_back("u");
  variables.insert(variables.end(), {"x", "y", "z", "t"});
  return variables;
}

std::optional<std::size_t> Settings::species_of(const Parameters& parameters) {
  const std::vector<std::string> parts = split(parameters.section_, '/');
  if (parts.size() < 2 || parts[0] != "Species") return std::nullopt;
  const std::vector<std::string>& names = of(parameters).species();
  const auto found = std::find(names.begin(), names.end(), parts[1]);
  return found != names.end() ? std::optional<std::size_t>(found - names.begin()) : std::nullopt;
}

std::vector<Parameters> Settings::species_roots(const Parameters& root) {
  std::vector<Parameters> roots;
  for (const std::string& name : of(root).species())
    roots.push_back(root.section("Species/" + name));
  if (roots.empty()) roots.push_back(root);
  return roots;
}

bool Settings::agree(const Parameters& one, const Parameters& other, const std::string& section) {
  const auto values = [&](const Parameters& species) {
    const std::string prefix = species.full(section) + "/";
    std::map<std::string, std::string> found;
    for (const Declaration& declaration : of(species).declarations_) {
      if (declaration.key.rfind(prefix, 0) == 0)
        found[declaration.key.substr(prefix.size())] = declaration.value;
    }
    return found;
  };
  return values(one) == values(other);
}

std::vector<Assignment> Settings::unread() const {
  std::vector<Assignment> result;
  for (const Assignment& assignment : assignments_) {
    if (used_.count(&assignment) == 0) result.push_back(assignment);
  }
  return result;
}

}  // namespace ifrk
