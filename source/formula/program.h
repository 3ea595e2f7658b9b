#pragma once

#include <string>
#include <vector>

#include "ifrk/plugin/expression.h"

namespace ifrk {

/// A formula as a list of loops. Each runs over a batch of values, so that the cost of
/// interpreting is shared, and the compiler can vectorise.
class Expression::Program {
 public:
  static constexpr std::size_t batch = 128;
  using Loop = void (*)(std::size_t size, const double* a, const double* b, const double* c,
                        double* out);

  Program(std::string text, std::vector<std::string> variables);

  /// A program is built in reverse Polish order. Operations on constants are done at once.
  void push_constant(double value);
  void push_variable(std::size_t index);
  void apply(Loop loop, unsigned arity);
  /// The value on top of the stack, if it is a constant.
  const double* top_constant() const;
  std::size_t depth() const { return stack_.size(); }

  const std::string& text() const { return text_; }
  std::size_t variable_count() const { return variables_.size(); }
  bool uses(const std::string& variable) const;
  void run(std::size_t size, ConstColumns variables, double* values) const;

 private:
  struct Operand {
    enum class Kind { constant, variable, temporary } kind = Kind::temporary;
    std::size_t index = 0;
  };
  struct Instruction {
    Loop loop;
    std::array<Operand, 3> arguments;
    std::size_t result;
  };

  std::string text_;
  std::vector<std::string> variables_;
  std::vector<bool> used_;
  /// Each constant, repeated to fill a batch.
  std::vector<std::array<double, batch>> constants_;
  std::vector<Instruction> instructions_;
  std::vector<Operand> stack_;
};

}  // namespace ifrk
