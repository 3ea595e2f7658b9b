#pragma once

#include "formula/bundle.h"

namespace ifrk {

/// What an Expression holds: the graph of one formula, and its loops.
class Expression::Program {
 public:
  /// Takes from `source` only what `result` needs.
  Program(std::string typed, std::vector<std::string> names, const Graph& source, Graph::Id result)
      : text(std::move(typed)),
        variables(std::move(names)),
        root(graph.import(source, result)),
        code(graph, {&root, 1}) {}

  static const Program& of(const Expression& formula) { return *formula.program_; }

  Graph::Id copy_to(Graph& other) const { return other.import(graph, root); }

  /// Another formula in the same variables.
  Expression sibling(const Graph& source, Graph::Id result) const {
    return Expression(std::make_shared<Program>(text, variables, source, result));
  }

  std::string text;
  std::vector<std::string> variables;
  Graph graph;
  Graph::Id root;
  Bundle code;
};

}  // namespace ifrk
