#include "formula/analysis.h"

#include "formula/parser.h"
#include "formula/program.h"
#include "text/text.h"

namespace ifrk {

namespace {

using Id = Graph::Id;
using Program = Expression::Program;
using Shape = Operation::Shape;

std::vector<bool> dependence_on(const Graph& graph, std::size_t variable) {
  return graph.dependence([variable](std::size_t other) { return other == variable; });
}

Id rule_of(const Graph::Node& node, const std::string& rule, Graph& graph) {
  return parse_rule(rule, node.arguments, graph, node.operation->helpers);
}

/// sum + factor * slope, without the operations that zeros and ones make needless.
Id add_product(Graph& graph, Id sum, Id factor, Id slope) {
  if (graph[factor].constant) std::swap(factor, slope);
  const std::optional<double> known = graph[slope].constant;
  if (known == 0.0 || graph[factor].constant == 0.0) return sum;
  if (graph[sum].constant == 0.0) return known == 1.0 ? factor : graph.apply("*", {factor, slope});
  if (known == -1.0) return graph.apply("-", {sum, factor});
  return graph.apply("+", {sum, add_product(graph, graph.constant(0), factor, slope)});
}

}  // namespace

Expression derivative(const Expression& formula, std::size_t variable) {
  const Program& program = Program::of(formula);
  Graph graph = program.graph;
  const Id zero = graph.constant(0);
  std::vector<Id> slopes(program.graph.size(), zero);
  for (const Id id : program.graph.needed_by({&program.root, 1})) {
    const Graph::Node& node = program.graph[id];
    if (node.variable == variable) slopes[id] = graph.constant(1);
    if (!node.operation || node.operation->shape == Shape::steps) continue;
    const Span<const Id> inputs = node.inputs();
    if (node.operation->shape == Shape::choice) {
      const Id first = slopes[inputs[inputs.size() - 2]];
      const Id second = slopes[inputs[inputs.size() - 1]];
      slopes[id] =
          first == second
              ? first
              : graph.apply("if", {rule_of(node, node.operation->piece, graph), first, second});
      continue;
    }
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      if (slopes[inputs[k]] == zero) continue;
      slopes[id] =
          add_product(graph, slopes[id], rule_of(node, node.operation->partials.at(k), graph),
                      slopes[inputs[k]]);
    }
  }
  return program.sibling(graph, slopes[program.root]);
}

std::vector<Expression> switches(const Expression& formula, std::size_t variable) {
  const Program& program = Program::of(formula);
  const std::vector<bool> depends = dependence_on(program.graph, variable);
  Graph graph = program.graph;
  std::vector<Expression> found;
  for (const Id id : program.graph.needed_by({&program.root, 1})) {
    const Graph::Node& node = program.graph[id];
    if (!depends[id] || !node.operation) continue;
    if (node.operation->shape == Shape::steps) {
      found.push_back(program.sibling(graph, id));
    } else if (!node.operation->piece.empty() && node.operation->piece != "a" && !node.is_truth) {
      const Id piece = rule_of(node, node.operation->piece, graph);
      found.push_back(program.sibling(graph, piece));
    }
  }
  return found;
}

std::vector<Expression> curved_parts(const Expression& formula, std::size_t variable) {
  const Program& program = Program::of(formula);
  const std::vector<bool> depends = dependence_on(program.graph, variable);
  std::vector<Expression> found;
  for (const Id id : program.graph.needed_by({&program.root, 1})) {
    const Graph::Node& node = program.graph[id];
    if (!depends[id] || !node.operation) continue;
    const std::string& name = node.operation->name;
    const bool is_first = depends[node.arguments[0]];
    const bool is_alone = is_first != depends[node.arguments[1]];
    const bool is_affine =
        name == "-x" ||
        (is_alone && (name == "+" || name == "-" || name == "*" || (name == "/" && is_first)));
    if (!is_affine) found.push_back(program.sibling(program.graph, id));
  }
  return found;
}

bool depends_on(const Expression& formula, std::size_t variable) {
  const Graph& graph = Program::of(formula).graph;
  for (Id id = 0; id < graph.size(); ++id) {
    if (graph[id].variable == variable) return true;
  }
  return false;
}

bool is_zero(const Expression& formula) {
  const Program& program = Program::of(formula);
  return program.graph[program.root].constant == 0.0;
}

Hoisted hoist(const Expression& formula, const std::vector<std::size_t>& variables) {
  const Program& program = Program::of(formula);
  const auto is_chosen = [&](std::size_t k) {
    return std::find(variables.begin(), variables.end(), k) != variables.end();
  };
  const std::vector<bool> on_chosen = program.graph.dependence(is_chosen);
  const std::vector<bool> on_others = program.graph.dependence(std::not_fn(is_chosen));
  std::vector<std::string> names = program.variables;
  std::vector<Expression> parts;
  Graph graph;
  const Id root = graph.import(program.graph, program.root, [&](Id id) -> std::optional<Id> {
    if (!on_chosen[id] || on_others[id]) return std::nullopt;
    parts.push_back(program.sibling(program.graph, id));
    names.push_back(concat("part ", parts.size()));
    return graph.variable(names.size() - 1);
  });
  return {Expression(std::make_shared<Program>(program.text, names, graph, root)), parts};
}

bool uses_piecewise_data(const Expression& formula) {
  const Graph& graph = Program::of(formula).graph;
  for (Id id = 0; id < graph.size(); ++id) {
    if (graph[id].operation && graph[id].operation->arity == 3 &&
        graph[id].operation->shape == Shape::steps)
      return true;
  }
  return false;
}

}  // namespace ifrk
