#include "formula/factors.h"

namespace ifrk {

namespace {

using Id = Graph::Id;

/// Nobody types a longer product or sum, and without a limit a long one would take quadratic time.
constexpr unsigned most_expansions = 64;

/// Replaces nodes by their arguments, from the last node down, so that each is met once. `weights`
/// gives what the arguments count for in a node, or nothing if it stays.
template <class Weights>
Multiples expand(const Graph& graph, Id root, const Stops& stops, const Weights& weights) {
  Multiples open{{root, 1}};
  Multiples closed;
  for (unsigned expansions = 0; !open.empty();) {
    const auto [id, multiple] = *open.rbegin();
    open.erase(id);
    if (multiple == 0) continue;
    const bool may_expand = expansions < most_expansions && !(stops && stops(id));
    const std::vector<double> own =
        may_expand ? weights(graph[id], multiple) : std::vector<double>();
    if (own.empty()) closed[id] = multiple;
    for (std::size_t k = 0; k < own.size(); ++k) open[graph[id].arguments[k]] += multiple * own[k];
    expansions += own.empty() ? 0 : 1;
  }
  return closed;
}

}  // namespace

bool is_operation(const Graph::Node& node, const char* name) {
  return node.operation && node.operation->name == name;
}

Factors factors_of(const Graph& graph, Id id, const Stops& stops) {
  Factors factors;
  const auto weights = [&](const Graph::Node& node, double power) -> std::vector<double> {
    if (is_operation(node, "*")) return {1, 1};
    if (is_operation(node, "/")) return {1, -1};
    if (is_operation(node, "-x")) {
      factors.sign *= std::pow(-1, power);
      return {1};
    }
    if (!is_operation(node, "^n") && !is_operation(node, "pow")) return {};
    const double exponent = graph[node.arguments[1]].constant.value_or(NAN);
    constexpr double highest_power = 1000;
    if (exponent == std::round(exponent) && std::abs(exponent * power) <= highest_power)
      return {exponent};
    return {};
  };
  factors.powers = expand(graph, id, stops, weights);
  return factors;
}

Multiples terms_of(const Graph& graph, Id id, const Stops& stops) {
  const auto weights = [](const Graph::Node& node, double multiple) -> std::vector<double> {
    constexpr double highest_multiple = 1e9;  // So that all are exact.
    if (std::abs(multiple) > highest_multiple) return {};
    if (is_operation(node, "+")) return {1, 1};
    if (is_operation(node, "-")) return {1, -1};
    if (is_operation(node, "-x")) return {-1};
    return {};
  };
  return expand(graph, id, stops, weights);
}

}  // namespace ifrk
