#pragma once

#include <string>
#include <vector>

#include "formula/program.h"

namespace ifrk {

/// A function or an operator of the expression language.
struct Operation {
  const char* name;
  unsigned arity;
  Expression::Program::Loop loop;
  /// Whether it takes any number of arguments, two at a time, as min does.
  bool folds = false;
};

/// Those that are called by name, such as sin.
const std::vector<Operation>& named_functions();
/// A function by its name, or an operator by its symbol. "negate" is the sign, and "^n" the power
/// with a small whole exponent.
const Operation& operation(const std::string& name);

}  // namespace ifrk
