#pragma once

#include "formula/graph.h"

namespace ifrk {

/// Adds the same formula to its graph with its removable singularities removed.
Graph::Id remove_singularities(Graph& graph, Graph::Id root);

}  // namespace ifrk
