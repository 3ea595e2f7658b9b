#pragma once

#include <string>

#include "ifrk/plugin/parameters.h"

namespace ifrk {

/// A call of one of deal.II's generators. An optimised deal.II checks few of its arguments and
/// crashes on others, so it only gets those that have been checked here.
struct GeneratorCall {
  std::string name;
  /// All of them, as plain numbers in deal.II's syntax.
  std::string arguments;
  unsigned dimension;
  unsigned space_dimension;
  /// A rough count, for refusing a huge mesh before it is made.
  double cells;
};

/// Reads the keys Name, Dimension and Arguments.
GeneratorCall read_generator_call(const Parameters& parameters);

}  // namespace ifrk
