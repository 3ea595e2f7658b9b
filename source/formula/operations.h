#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "formula/intervals.h"

namespace ifrk {

/// A function or an operator of the formula language, with all its readings. Rules are formulas
/// in its arguments a, b and c.
struct Operation {
  using Pointer = std::shared_ptr<const Operation>;
  using In = const double*;

  enum class Shape {
    /// Continuous where it is defined. `partials` are its derivatives.
    continuous,
    /// The same, but it jumps where `piece` does.
    torn,
    /// Piecewise constant. `partials` have the signs of its jumps.
    steps,
    /// Its last argument but one where `piece` holds, and else its last.
    choice
  };

  std::string name;
  unsigned arity = 1;
  /// `out` is none of the arguments.
  std::function<void(std::size_t size, In a, In b, In c, double* out)> loop;
  std::function<Enclosure(Interval a, Interval b, Interval c)> enclose;
  std::vector<std::string> partials;
  Shape shape = Shape::continuous;
  /// It is smooth wherever this rule stays the same. Empty if it has no corners.
  std::string piece{};
  /// Further functions that its rules call.
  std::vector<Pointer> helpers{};
};

/// A function by its name, or an operator by its symbol; null if there is none. "-x" is the sign,
/// and "^n" the power with a small whole exponent.
Operation::Pointer find_operation(const std::string& name);

/// A function that is only short for a rule, such as cot.
struct Shorthand {
  const char* name;
  unsigned arity;
  const char* rule;
};

Span<const Shorthand> shorthands();

/// All that users can call.
const std::vector<std::string>& function_names();

}  // namespace ifrk
