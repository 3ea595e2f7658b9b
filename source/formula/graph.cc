#include "formula/graph.h"

#include <cstring>

namespace ifrk {

Graph::Id Graph::intern(Node node, std::uint64_t payload) {
  const auto [entry, is_new] =
      known_.try_emplace({node.operation.get(), node.arguments, payload}, size());
  if (is_new) nodes_.push_back(std::move(node));
  return entry->second;
}

Graph::Id Graph::constant(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return intern({nullptr, {}, value, {}, value == 0 || value == 1}, bits);
}

Graph::Id Graph::variable(std::size_t index) { return intern({nullptr, {1}, {}, index}, index); }

Graph::Id Graph::apply(const Operation::Pointer& operation, Span<const Id> arguments) {
  Node node{operation};
  node.arguments.fill(arguments[0]);
  std::copy(arguments.begin(), arguments.end(), node.arguments.begin());
  const auto [a, b, c] = node.arguments;
  const std::string& name = operation->name;
  if (nodes_[a].constant && nodes_[b].constant && nodes_[c].constant) {
    double value = 0;
    operation->loop(1, &*nodes_[a].constant, &*nodes_[b].constant, &*nodes_[c].constant, &value);
    return constant(value);
  }
  if (name == "^n" && nodes_[b].constant == 1.0) return a;
  if (name == "*" && a == b)
    return apply("^n", {a, constant(2)});  // Its enclosure is never negative.
  if (name == "if") node.arguments[0] = truth(a);
  node.is_truth = name == "<" || name == "<=" || name == "==" ||
                  ((name == "min" || name == "max" || name == "*") && nodes_[a].is_truth &&
                   nodes_[b].is_truth) ||
                  (name == "-" && nodes_[a].constant == 1.0 && nodes_[b].is_truth);
  return intern(std::move(node), 0);
}

Graph::Id Graph::apply(const std::string& name, std::initializer_list<Id> arguments) {
  return apply(find_operation(name), {arguments.begin(), arguments.size()});
}

Graph::Id Graph::truth(Id value) {
  return nodes_[value].is_truth ? value
                                : apply("-", {constant(1), apply("==", {value, constant(0)})});
}

Graph::Id Graph::import(const Graph& other, Id root, const Replacement& replace) {
  std::vector<std::optional<Id>> copies(other.size());
  const auto is_replaced = [&](Id id) { return replace && (copies[id] = replace(id)); };
  for (const Id id : other.needed_by({&root, 1}, is_replaced)) {
    const Node& node = other[id];
    if (copies[id]) continue;
    std::vector<Id> arguments;
    for (const Id input : node.inputs()) arguments.push_back(*copies[input]);
    copies[id] = node.constant   ? constant(*node.constant)
                 : node.variable ? variable(*node.variable)
                                 : apply(node.operation, arguments);
  }
  return *copies[root];
}

std::vector<Graph::Id> Graph::needed_by(Span<const Id> roots,
                                        const std::function<bool(Id)>& stops) const {
  std::vector<bool> is_needed(size());
  for (const Id root : roots) is_needed[root] = true;
  std::vector<Id> needed;
  for (Id id = size(); id-- > 0;) {
    if (!is_needed[id]) continue;
    needed.push_back(id);
    if (stops && stops(id)) continue;
    for (const Id input : nodes_[id].inputs()) is_needed[input] = true;
  }
  std::reverse(needed.begin(), needed.end());
  return needed;
}

std::vector<bool> Graph::dependence(const std::function<bool(std::size_t)>& chosen) const {
  std::vector<bool> depends(size());
  for (Id id = 0; id < size(); ++id) {
    depends[id] = nodes_[id].variable && chosen(*nodes_[id].variable);
    for (const Id input : nodes_[id].inputs()) depends[id] = depends[id] || depends[input];
  }
  return depends;
}

}  // namespace ifrk
