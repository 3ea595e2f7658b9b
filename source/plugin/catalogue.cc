#include "plugin/catalogue.h"

#include <dlfcn.h>

#include <filesystem>
#include <map>

#include "plugin/deal_library.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// By kind and canonical name.
using Entries = std::map<std::pair<std::string, std::string>, PluginEntry>;

/// What the program, or one library, has registered.
struct Registrations {
  Entries entries;
  /// Registration runs in static initialisers, which must not throw, so its failures wait here.
  std::string failure;
  std::string remedy;

  void add(const PluginEntry& entry) {
    if (entries.try_emplace({entry.kind, canonical(entry.name)}, entry).second) return;
    failure =
        concat("registers the ", entry.kind, " \"", entry.name, "\", but that name is taken.");
    remedy = "Give it another name in IFRK_REGISTER; `ifrk list` shows those in use.";
  }
};

/// It is never closed, and registers only when it is first opened.
struct Library : Registrations {
  std::filesystem::file_time_type written;
  bool is_in_use = false;
};

struct Registry : Registrations {
  /// By the handle of each.
  std::map<void*, Library> libraries;
  /// The library whose initialisers are running.
  Registrations* opening = nullptr;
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
  Registrations& known = registry().opening != nullptr ? *registry().opening : registry();
  if (interface_version != IFRK_INTERFACE_VERSION) {
    known.failure = concat("was built for another version of ifrk: plug-in interface ",
                           interface_version, ", not ", IFRK_INTERFACE_VERSION, ".");
    known.remedy = "Rebuild it against this installation.";
    return false;
  }
  known.add({kind, section, name, description, factory});
  return known.failure.empty();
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
  // A plug-in need not link what it uses of ours.
  share_symbols();
  Library fresh;
  fresh.written = std::filesystem::last_write_time(path);
  registry().opening = &fresh;
  void* const handle = dlopen(std::filesystem::absolute(path).c_str(), RTLD_NOW | RTLD_LOCAL);
  registry().opening = nullptr;
  if (handle == nullptr) {
    throw InputError(place, concat(library, " cannot be loaded: ", dlerror(), "."),
                     "If it was built for another version of ifrk, rebuild it against this one.");
  }
  Library& opened = registry().libraries.try_emplace(handle, fresh).first->second;
  if (opened.written != fresh.written) {
    throw InputError(place, library + " has changed since this process loaded it.",
                     "Start the process anew, or give the library another name.");
  }
  if (!opened.failure.empty())
    throw InputError(place, library + " " + opened.failure, opened.remedy);
  if (std::exchange(opened.is_in_use, true)) return;
  for (const auto& [key, entry] : opened.entries) registry().add(entry);
  report_failed_registration(place, library);
}

void forget_plugin_libraries() {
  Entries& entries = registry().entries;
  for (auto& [handle, library] : registry().libraries) {
    library.is_in_use = false;
    for (const auto& [key, entry] : library.entries) {
      const auto found = entries.find(key);
      if (found != entries.end() && found->second.factory == entry.factory) entries.erase(found);
    }
  }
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
