#include "plugin/catalogue.h"

#include <dlfcn.h>

#include <filesystem>
#include <map>

#include "text/text.h"

namespace ifrk {
namespace {

struct Registry {
  /// By kind and canonical name.
  std::map<std::pair<std::string, std::string>, PluginEntry> entries;
  /// Registration runs in static initialisers, which must not throw, so its failures wait here.
  std::string failure;
  std::string remedy;
};

Registry& registry() {
  static Registry instance;
  return instance;
}

void report_failed_registration(const std::string& place, const std::string& culprit) {
  if (registry().failure.empty()) return;
  throw InputError(place, culprit + " " + std::exchange(registry().failure, {}), registry().remedy);
}

std::string capitalised(std::string name) {
  if (!name.empty()) name[0] = static_cast<char>(std::toupper(name[0]));
  return name;
}

}  // namespace

bool detail::register_plugin(int interface_version, const char* kind, const char* section,
                             const char* name, const char* description, Factory factory) noexcept {
  Registry& known = registry();
  if (interface_version != IFRK_INTERFACE_VERSION) {
    known.failure = concat("was built for another version of ifrk: plug-in interface ",
                           interface_version, ", not ", IFRK_INTERFACE_VERSION, ".");
    known.remedy = "Rebuild it against this installation.";
    return false;
  }
  const PluginEntry entry{kind, section, name, description, factory};
  if (known.entries.try_emplace({kind, canonical(name)}, entry).second) return true;
  known.failure = concat("registers the ", kind, " \"", name, "\", but that name is taken.");
  known.remedy = "Give it another name in IFRK_REGISTER; `ifrk list` shows those in use.";
  return false;
}

std::vector<PluginEntry> catalogue() {
  report_failed_registration("", "This program");
  std::vector<PluginEntry> entries;
  for (const auto& [key, entry] : registry().entries) entries.push_back(entry);
  return entries;
}

std::vector<std::string> plugin_names(const std::string& kind) {
  std::vector<std::string> names;
  for (const PluginEntry& entry : catalogue()) {
    if (entry.kind == kind) names.push_back(entry.name);
  }
  return names;
}

void load_plugin_library(const std::string& path, const std::string& place) {
  const std::string library = "the library \"" + path + "\"";
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) {
    throw InputError(place, library + " does not exist.",
                     "Build it first. Its path starts from the parameter file's folder.");
  }
  // Never closed: the registry keeps pointers into it.
  if (dlopen(std::filesystem::absolute(path).c_str(), RTLD_NOW | RTLD_LOCAL) == nullptr) {
    throw InputError(place, concat(library, " cannot be loaded: ", dlerror(), "."),
                     "If it was built for another version of ifrk, rebuild it against this one.");
  }
  report_failed_registration(place, library);
}

std::unique_ptr<Plugin> create_plugin(const std::string& kind, const std::string& name,
                                      const Parameters& root) {
  const auto found = registry().entries.find({kind, canonical(name)});
  if (found == registry().entries.end()) {
    throw InputError("", concat("There is no ", kind, " \"", name, "\"."),
                     suggestion(name, plugin_names(kind)));
  }
  const PluginEntry& entry = found->second;
  Parameters own = root.section(entry.section).section(capitalised(entry.name));
  return std::unique_ptr<Plugin>(entry.factory(own));
}

std::string choose_plugin(const std::string& kind, const Parameters& root, const std::string& key,
                          const std::string& fallback, const std::string& help) {
  std::vector<std::string> choices{fallback};
  for (const std::string& name : plugin_names(kind)) {
    if (name != fallback) choices.push_back(name);
  }
  return root.choice(key, choices, help);
}

}  // namespace ifrk
