#include "simulation/input.h"

#include <algorithm>

#include "boundary/fixed_values.h"
#include "initial/choice/choose_initial_condition.h"
#include "mesh/construction/choose_mesh.h"
#include "operator/rows/choose_operator.h"
#include "plugin/catalogue.h"
#include "plugin/parameter_file.h"
#include "reaction/term/choose_reaction.h"
#include "simulation/run_settings.h"
#include "stepper/integrator_settings.h"
#include "text/text.h"

namespace ifrk {
namespace {

std::vector<std::string> plugin_libraries(Settings& settings) {
  return settings.read_paths("Plugins", "Shared libraries with more plug-ins, comma-separated.",
                             true);
}

std::vector<Assignment> followed_by(std::vector<Assignment> first,
                                    const std::vector<Assignment>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace

Input::Input(const std::string& file, const std::vector<Assignment>& overrides)
    : file_(file),
      assignments_(file.empty() ? overrides : followed_by(read_parameter_file(file), overrides)),
      file_sets_nothing_(!file.empty() && assignments_.size() == overrides.size()),
      root_(std::make_shared<Settings>(assignments_)) {
  Settings& settings = Settings::of(root_);
  for (const std::string& library : plugin_libraries(settings)) {
    load_plugin_library(library, root_.place("Plugins"));
  }
  settings.reject_unknown_keys(*schema());
  settings.constants();
}

Parameters Input::with(const std::vector<Assignment>& changes) const {
  return Parameters(std::make_shared<Settings>(followed_by(assignments_, changes)));
}

std::vector<std::string> Input::warnings() const {
  const auto defaults = schema();
  std::vector<std::string> warnings;
  if (file_sets_nothing_) {
    warnings.push_back(file_ +
                       ": the file sets nothing, so the defaults apply. Was it saved whole?");
  }
  for (const Assignment& assignment : settings().unread()) {
    // A file made from `ifrk parameters` sets the keys of all models, and means nothing by it.
    const auto is_default = [&](const Declaration& declaration) {
      return canonical(declaration.key) == canonical(assignment.key) &&
             declaration.fallback == assignment.value;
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
  const auto settings = std::make_shared<Settings>();
  const Parameters root(settings);
  plugin_libraries(*settings);
  settings->constants();
  const MeshChoice mesh(root);
  choose_operator(root);
  const FixedValues fixed_values(root);
  choose_reaction(root);
  choose_initial_condition(root);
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

}  // namespace ifrk
