#pragma once

#include "formula/graph.h"

namespace ifrk {

/// What the names in a formula mean, beyond the functions and numbers of the language.
struct Names {
  /// The node for a name in exactly this spelling, if it has one. It may throw an InputError.
  std::function<std::optional<Graph::Id>(const std::string&)> find;
  /// Those that are tried in another case, and suggested.
  std::vector<std::string> known;
};

/// Adds a typed formula to a graph. Throws an InputError at `place`.
Graph::Id parse_formula(const std::string& text, const Names& names, Graph& graph,
                        const std::string& place);

/// Adds a rule of an operation or a shorthand, with its a, b and c.
Graph::Id parse_rule(const std::string& rule, Graph::Arguments arguments, Graph& graph,
                     Span<const Operation::Pointer> helpers = {});

[[noreturn]] void fail_at_comma(const std::string& text, const std::string& place);

}  // namespace ifrk
