#include "zoo/model.h"

#include <filesystem>
#include <fstream>
#include <set>

#include "ifrk/scheme/scheme.h"
#include "plugin/catalogue.h"
#include "plugin/parameter_file.h"
#include "support/paths.h"

namespace ifrk::zoo {

namespace {

constexpr unsigned random_models = 32;

Model read_model(const std::filesystem::path& file) {
  const std::string mark = "# For CVODE: ";
  Model model{file.stem(), read_parameter_file(file)};
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) {
    if (line.rfind(mark, 0) == 0) model.for_cvode.push_back(line.substr(mark.size()));
  }
  return model;
}

}  // namespace

Model Model::with(const Overrides& overrides) const {
  Model changed = *this;
  for (const std::string& override : overrides)
    changed.assignments.push_back(parse_override(override));
  return changed;
}

Parameters Model::parameters(const Overrides& overrides) const {
  return Parameters(std::make_shared<Settings>(with(overrides).assignments));
}

Model model_named(const std::string& name) {
  return read_model(test::source_path("tests/zoo/models/" + name + ".prm"));
}

std::vector<Model> all_models() {
  const std::filesystem::directory_iterator entries(test::source_path("tests/zoo/models"));
  std::vector<Model> models;
  for (const std::filesystem::path& file :
       std::set<std::filesystem::path>(begin(entries), end(entries))) {
    if (file.extension() == ".prm") models.push_back(read_model(file));
  }
  for (unsigned seed = 0; seed < random_models; ++seed) models.push_back(random_model(seed));
  return models;
}

std::vector<double> output_times(const Parameters& root) {
  const double end = root.number("Time/End", 1, {}, "");
  const double interval = root.number("Output/Interval", 0, {}, "");
  const std::vector<double> listed = root.numbers("Output/Times", "", "");
  std::set<double> times(listed.begin(), listed.end());
  // A multiple that misses the end by its rounding is the end.
  for (unsigned k = 1; interval > 0 && (k + 1e-6) * interval < end; ++k) times.insert(k * interval);
  times.insert(end);
  return {times.begin(), times.end()};
}

std::vector<std::string> named_schemes() {
  // ssp54 stands for the integrating factors, as it has a step even where omega- is zero.
  const std::set<std::string> families{"ssp54", "etdrk2", "adams", "bdf"};
  std::vector<std::string> offered;
  for (const std::string& name : plugin_names(Scheme::kind)) {
    if (families.count(name) > 0) offered.push_back(name);
  }
  return offered;
}

}  // namespace ifrk::zoo
