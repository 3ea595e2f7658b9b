#pragma once

#include "formula/graph.h"

namespace ifrk {

/// A node with a whole number: its power in a product, or its multiple in a sum.
using Multiples = std::map<Graph::Id, double>;

/// Whether a node is to be taken whole.
using Stops = std::function<bool(Graph::Id)>;

/// A node as a product, however its products, quotients, signs and whole powers are nested.
struct Factors {
  Multiples powers;
  double sign = 1;
};

Factors factors_of(const Graph& graph, Graph::Id id, const Stops& stops = {});

/// The same for sums, differences and signs.
Multiples terms_of(const Graph& graph, Graph::Id id, const Stops& stops = {});

/// Whether the node's operation has this name.
bool is_operation(const Graph::Node& node, const char* name);

}  // namespace ifrk
