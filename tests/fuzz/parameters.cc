// Builds and checks the whole problem, as `ifrk check` does. The working directory is a scratch
// folder with a few small files, and no input names a file outside it.

#include <filesystem>

#include "algebra/threads.h"
#include "fuzz.h"
#include "plugin/parameter_file.h"
#include "simulation/preparation.h"
#include "text/control_group.h"

/// In place of the library's. Its guards then refuse a mesh of more than a few thousand nodes.
ifrk::GroupLimits ifrk::control_group_limits(const std::string& /*root*/) { return {5e5, 1}; }

namespace {

bool is_plain_name(const std::string& value) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '.';
  };
  return std::all_of(value.begin(), value.end(), is_plain) && value.find("..") == std::string::npos;
}

/// Whether it may name a library, or a file outside the working directory.
bool reaches_outside(const ifrk::Assignment& assignment) {
  static const auto schema = ifrk::schema();
  const std::string last = std::filesystem::path(assignment.key).filename();
  if (mentions(last, "plugins")) return true;
  for (const ifrk::Declaration& declaration : schema->declarations()) {
    const std::string known = std::filesystem::path(declaration.key).filename();
    if (declaration.is_path && ifrk::canonical(known) == ifrk::canonical(last))
      return !is_plain_name(assignment.value);
  }
  return false;
}

}  // namespace

void parse(const std::string& bytes) {
  if (mentions(bytes, "include")) return;
  const std::vector<ifrk::Assignment> assignments = ifrk::parse_parameter_file(bytes, "fuzz");
  if (std::any_of(assignments.begin(), assignments.end(), reaches_outside)) return;
  const ifrk::Input input("", assignments);
  const ifrk::RunSettings settings(input.root(), "fuzz");
  const ifrk::Problem problem(input.root());
  ifrk::Listener listener;
  ifrk::certify_aloud(input, problem, settings, listener);
  ifrk::format_parameter_file(input.settings().declarations(), true);
}
