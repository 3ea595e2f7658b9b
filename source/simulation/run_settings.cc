#include "simulation/run_settings.h"

#include <algorithm>
#include <filesystem>
#include <set>

#include "mesh/distribution/piece.h"
#include "plugin/catalogue.h"
#include "stepper/integrator_settings.h"
#include "text/text.h"

namespace ifrk {
namespace {

std::string read_directory(const Parameters& root, const std::filesystem::path& file) {
  const std::string directory =
      root.path("Output/Directory",
                "Where the results go. By default output/ and the parameter file's name, under "
                "the working directory.");
  return directory.empty() ? ("output" / file.stem()).string() : directory;
}

std::vector<std::unique_ptr<Output>> read_outputs(const Parameters& root) {
  const std::vector<std::string> known = plugin_names(Output::kind);
  const std::string list =
      root.text("Output/Formats", "vtu, png",
                "The formats of the snapshots; may be empty. Some of: " + join(known, ", ") + ".");
  std::set<std::string> seen;
  std::vector<std::unique_ptr<Output>> outputs;
  for (const std::string& format : split(list, ',')) {
    if (format.empty() || !seen.insert(canonical(format)).second) continue;
    const auto name = std::find_if(known.begin(), known.end(), [&](const std::string& candidate) {
      return canonical(candidate) == canonical(format);
    });
    if (name == known.end()) {
      root.fail("Output/Formats", concat("there is no format \"", format, "\"."),
                suggestion(format, known));
    }
    outputs.push_back(create<Output>(*name, root));
  }
  return outputs;
}

}  // namespace

RunSettings::RunSettings(const Parameters& root, const std::string& file)
    : directory(read_directory(root, file)),
      schedule(root, read_end(root).value),
      outputs(read_outputs(root)),
      exact_solution(root),
      measures(root),
      checkpoint_seconds(root.number("Checkpoint/Seconds", 600, {0, infinity},
                                     "The wall time between checkpoints.")) {}

bool RunSettings::takes_pieces() const {
  return std::all_of(outputs.begin(), outputs.end(),
                     [](const auto& output) { return works_on_pieces(*output); });
}

}  // namespace ifrk
