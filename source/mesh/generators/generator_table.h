#pragma once

#include <string>
#include <vector>

#include "ifrk/plugin/types.h"

namespace ifrk {

/// A length is positive; `arms` are two counts an axis; a count of zero lets deal.II choose.
enum class ArgumentKind {
  number,
  length,
  above_last,
  flag,
  count,
  count_or_zero,
  point,
  counts,
  arms,
  corners
};

struct GeneratorArgument {
  const char* name;
  ArgumentKind kind;
  /// For each entry, if the argument is a list. Corners have none.
  const char* fallback;
  Interval range{};
};

struct Generator {
  std::string name;
  Interval dimensions;
  std::vector<GeneratorArgument> arguments;
};

/// The arguments have the order and, where it has them, the defaults of deal.II 9.4.
const std::vector<Generator>& generators();

}  // namespace ifrk
