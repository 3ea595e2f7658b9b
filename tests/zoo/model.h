#pragma once

#include <string>
#include <vector>

#include "plugin/settings.h"

namespace ifrk::zoo {

/// Settings such as "Time/Step=0.1".
using Overrides = std::vector<std::string>;

struct Model {
  std::string name;
  std::vector<Assignment> assignments;
  /// What CVODE alone is given, from a file's lines "# For CVODE: KEY = VALUE": a ramp for a jump
  /// along which the solution slides, or output times around a pulse that it would step over.
  Overrides for_cvode{};

  Model with(const Overrides& overrides) const;
  Parameters parameters(const Overrides& overrides = {}) const;
};

/// A file of tests/zoo/models.
Model model_named(const std::string& name);

/// The same seed gives the same model on every machine.
Model random_model(unsigned seed);

/// The files of tests/zoo/models, and the random models.
std::vector<Model> all_models();

/// Those of the snapshots after the first, rising.
std::vector<double> output_times(const Parameters& root);

/// Those that the zoo runs by name: one of each family.
std::vector<std::string> named_schemes();

}  // namespace ifrk::zoo
