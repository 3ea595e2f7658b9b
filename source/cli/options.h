#pragma once

#include <optional>
#include <string>
#include <vector>

#include "plugin/settings.h"

namespace ifrk {

enum class Command { run, check, converge, list, parameters, help, version };

struct Options {
  Command command = Command::help;
  std::string file;
  /// From --set, and then --output.
  std::vector<Assignment> overrides;
  bool output_is_given = false;
  std::optional<unsigned> threads;
  unsigned levels = 0;
  bool space = false;
  bool resume = false;
  bool overwrite = false;
  bool quiet = false;
  bool json = false;
  bool markdown = false;
};

/// Throws an InputError, with a suggestion where there is one.
Options parse_options(const std::vector<std::string>& arguments);
std::string help_text();

}  // namespace ifrk
