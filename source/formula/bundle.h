#pragma once

#include "formula/graph.h"
#include "ifrk/plugin/expression.h"

namespace ifrk {

/// Formulas in the same variables, as one list of loops in which they share their common parts.
/// Each loop runs over a batch of values, so that the cost of interpreting is shared too.
class Bundle {
 public:
  static constexpr std::size_t batch = 128;

  Bundle(const Graph& graph, Span<const Graph::Id> roots);
  explicit Bundle(const std::vector<Expression>& formulas);

  /// The variable `uniform` has one value for all, not an array. An unused variable's may be null.
  void evaluate(std::size_t size, ConstColumns variables, Columns values,
                std::optional<std::size_t> uniform = {}) const;

 private:
  struct Operand {
    enum class Kind { constant, variable, temporary } kind = Kind::temporary;
    std::size_t index = 0;
  };

  struct Instruction {
    Operation::Pointer operation;
    std::array<Operand, 3> arguments;
    std::size_t result;
  };

  struct alignas(64) Batch : std::array<double, batch> {};

  void compile(const Graph& graph, Span<const Graph::Id> roots);

  std::vector<Batch> constants_;
  std::vector<Instruction> instructions_;
  std::vector<Operand> results_;
  std::size_t temporaries_ = 0;
};

}  // namespace ifrk
