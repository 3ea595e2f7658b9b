#include "formula/jumps.h"

#include <algorithm>

#include "formula/program.h"

namespace ifrk {

std::vector<Expression> jumps_in_space(const Expression& formula) {
  const Expression::Program& program = Expression::Program::of(formula);
  const Graph& graph = program.graph;
  const auto is_axis = [&](std::size_t k) {
    const std::string& name = program.variables[k];
    return name == "x" || name == "y" || name == "z";
  };
  const std::vector<bool> on_space = graph.dependence(is_axis);
  const std::vector<bool> on_others = graph.dependence(std::not_fn(is_axis));
  std::vector<bool> is_level(graph.size());
  for (Graph::Id id = 0; id < graph.size(); ++id) {
    const Graph::Node& node = graph[id];
    if (!node.operation || !on_space[id] || on_others[id]) continue;
    // Data have three arguments.
    const bool is_step =
        node.operation->shape == Operation::Shape::steps && node.inputs().size() < 3;
    is_level[id] =
        is_step || std::all_of(node.inputs().begin(), node.inputs().end(),
                               [&](Graph::Id in) { return is_level[in] || !on_space[in]; });
  }
  std::vector<Expression> found;
  for (const Graph::Id id :
       graph.needed_by({&program.root, 1}, [&](Graph::Id id) { return is_level[id]; })) {
    if (is_level[id]) found.push_back(program.sibling(graph, id));
  }
  return found;
}

}  // namespace ifrk
