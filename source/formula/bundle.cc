#include "formula/bundle.h"

#include "formula/program.h"

namespace ifrk {

Bundle::Bundle(const Graph& graph, Span<const Graph::Id> roots) { compile(graph, roots); }

Bundle::Bundle(const std::vector<Expression>& formulas) {
  Graph graph;
  std::vector<Graph::Id> roots;
  roots.reserve(formulas.size());
  for (const Expression& formula : formulas)
    roots.push_back(Expression::Program::of(formula).copy_to(graph));
  compile(graph, roots);
}

void Bundle::compile(const Graph& graph, Span<const Graph::Id> roots) {
  const std::vector<Graph::Id> needed = graph.needed_by(roots);
  std::vector<std::size_t> readers(graph.size());
  for (const Graph::Id root : roots) ++readers[root];
  for (const Graph::Id id : needed) {
    for (const Graph::Id input : graph[id].inputs()) ++readers[input];
  }
  std::vector<Operand> homes(graph.size());
  std::vector<std::size_t> vacant;
  for (const Graph::Id id : needed) {
    const Graph::Node& node = graph[id];
    if (node.constant) {
      homes[id] = {Operand::Kind::constant, constants_.size()};
      constants_.emplace_back().fill(*node.constant);
    } else if (node.variable) {
      homes[id] = {Operand::Kind::variable, *node.variable};
    } else {
      if (vacant.empty()) vacant.push_back(temporaries_++);
      homes[id].index = vacant.back();
      vacant.pop_back();
      const auto [a, b, c] = node.arguments;
      instructions_.push_back({node.operation, {homes[a], homes[b], homes[c]}, homes[id].index});
      for (const Graph::Id input : node.inputs()) {
        if (--readers[input] == 0 && graph[input].operation) vacant.push_back(homes[input].index);
      }
    }
  }
  for (const Graph::Id root : roots) results_.push_back(homes[root]);
}

void Bundle::evaluate(std::size_t size, ConstColumns variables, Columns values,
                      std::optional<std::size_t> uniform) const {
  thread_local std::vector<Batch> storage;
  if (storage.size() <= temporaries_) storage.resize(temporaries_ + 1);
  Batch* const temporaries = storage.data();
  double* const repeated = temporaries[temporaries_].data();
  if (uniform) std::fill_n(repeated, std::min(size, batch), *variables[*uniform]);
  for (std::size_t first = 0; first < size; first += batch) {
    const std::size_t count = std::min(batch, size - first);
    const auto address = [&](const Operand& operand) -> const double* {
      if (operand.kind == Operand::Kind::constant) return constants_[operand.index].data();
      if (operand.kind == Operand::Kind::temporary) return temporaries[operand.index].data();
      return operand.index == uniform ? repeated : variables[operand.index] + first;
    };
    for (const auto& [operation, arguments, result] : instructions_)
      operation->loop(count, address(arguments[0]), address(arguments[1]), address(arguments[2]),
                      temporaries[result].data());
    for (std::size_t k = 0; k < results_.size(); ++k)
      std::copy_n(address(results_[k]), count, values[k] + first);
  }
}

}  // namespace ifrk
