#include "simulation/input.h"

#include <algorithm>

#include "data/fields/load_data.h"
#include "mesh/construction/choose_mesh.h"
#include "plugin/catalogue.h"
#include "plugin/parameter_file.h"
#include "simulation/run_settings.h"
#include "stepper/integrator_settings.h"
#include "system/equations.h"
#include "text/text.h"

namespace ifrk {
namespace {

std::vector<std::string> plugin_libraries(Settings& settings) {
  return settings.read_paths("Plugins", "Shared libraries with more plug-ins, comma-separated.",
                             true);
}

std::shared_ptr<const Settings> declare_all_keys() {
  const auto settings = std::make_shared<Settings>();
  const Parameters root(settings);
  plugin_libraries(*settings);
  settings->constants();
  settings->scope();
  const MeshChoice mesh(root);
  declare_data_keys(root);
  const Equations equations(root);
  Habitat::declare(root);
  const IntegratorSettings integrator(root);
  const RunSettings run(root, "");
  for (const PluginEntry& entry : catalogue()) {
    try {
      create_plugin(entry.kind, entry.name, root);
    } catch (const InputError& error) {
      throw InputError(concat("the ", entry.kind, " \"", entry.name, "\""),
                       concat("it rejects its own defaults: ", error.what()),
                       "A plug-in's constructor must accept them, so that its keys can be listed.");
    }
  }
  return settings;
}

}  // namespace

Input::Input(const std::string& file, const std::vector<Assignment>& overrides) : file_(file) {
  const auto in_file = file.empty() ? std::vector<Assignment>() : read_parameter_file(file);
  file_sets_nothing_ = !file.empty() && in_file.empty();
  take(Settings(in_file).with(overrides));
}

Input Input::with(const std::vector<Assignment>& changes) const {
  Input changed = *this;
  changed.take(settings().with(changes));
  return changed;
}

void Input::take(std::shared_ptr<Settings> given) {
  root_ = Parameters(std::move(given));
  Settings& settings = Settings::of(root_);
  for (const std::string& library : plugin_libraries(settings)) {
    load_plugin_library(library, root_.place("Plugins"));
  }
  settings.species();
  settings.reject_unknown_keys(*schema());
  data_remarks_ = load_data(root_);
  settings.scope();
}

std::vector<std::string> Input::warnings() const {
  const auto defaults = schema();
  std::vector<std::string> warnings = data_remarks_.warnings;
  if (file_sets_nothing_) {
    warnings.push_back(file_ +
                       ": the file sets nothing, so the defaults apply. Was it saved whole?");
  }
  for (const Assignment& assignment : settings().unread()) {
    // A file made from `ifrk parameters` sets the keys of all models, and means nothing by it.
    const std::string key = canonical(settings().general_key(assignment.key, *defaults));
    const auto is_default = [&](const Declaration& declaration) {
      return canonical(declaration.key) == key && declaration.fallback == assignment.value;
    };
    if (std::none_of(defaults->declarations().begin(), defaults->declarations().end(),
                     is_default)) {
      warnings.push_back(concat(assignment.origin, ": ", assignment.key,
                                " is ignored: the chosen models do not use it."));
    }
  }
  return warnings;
}

std::shared_ptr<const Settings> schema() {
  thread_local std::vector<detail::Factory> declared;
  thread_local std::shared_ptr<const Settings> keys;
  std::vector<detail::Factory> plugins;
  for (const PluginEntry& entry : catalogue()) plugins.push_back(entry.factory);
  if (plugins != declared) {
    keys = declare_all_keys();
    declared = std::move(plugins);
  }
  return keys;
}

}  // namespace ifrk
