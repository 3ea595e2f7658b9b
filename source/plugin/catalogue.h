#pragma once

#include <memory>
#include <string>
#include <vector>

#include "ifrk/plugin/registry.h"

namespace ifrk {

struct PluginEntry {
  std::string kind;
  std::string section;
  std::string name;
  std::string description;
  detail::Factory factory;
};

/// Every registered plug-in, by kind and name.
std::vector<PluginEntry> catalogue();
std::vector<std::string> plugin_names(const std::string& kind);

/// Loads a shared library. Throws an InputError at `place` if it is missing, was built for another
/// interface version, or registers a name that is taken.
void load_plugin_library(const std::string& path, const std::string& place);
/// Takes the plug-ins of all libraries out of the catalogue, until each is loaded again.
void forget_plugin_libraries();

/// Constructs a plug-in from its subsection of `root`, the top of the settings.
std::unique_ptr<Plugin> create_plugin(const std::string& kind, const std::string& name,
                                      const Parameters& root);

template <class Kind>
std::unique_ptr<Kind> create(const std::string& name, const Parameters& root) {
  return std::unique_ptr<Kind>(static_cast<Kind*>(create_plugin(Kind::kind, name, root).release()));
}

/// Reads a key whose value names a plug-in of `kind`. The fallback need not be one, as with `auto`.
std::string choose_plugin(const std::string& kind, const Parameters& root, const std::string& key,
                          const std::string& fallback, const std::string& help);

}  // namespace ifrk
