#include "formula/saturation.h"

namespace ifrk {

namespace {

using Id = Graph::Id;

/// Nothing unless the divisor varies, and all of it that varies is among the factors.
std::optional<Factors> divided(const Graph& graph, Factors product, const Factors& divisor) {
  bool varies = false;
  for (const auto& [id, power] : divisor.powers) {
    double& left = product.powers[id];
    if (!graph[id].constant && left / power < 1) return std::nullopt;
    varies |= !graph[id].constant;
    left -= power;
  }
  product.sign *= divisor.sign;
  return varies ? std::optional(product) : std::nullopt;
}

}  // namespace

std::optional<Saturation> Saturation::find(const Graph& graph, Id id, const Stops& stops) {
  if (!is_operation(graph[id], "*") && !is_operation(graph[id], "/")) return std::nullopt;
  const Factors product = factors_of(graph, id, stops);
  const auto is_factor = [&](Id other) {
    const auto found = product.powers.find(other);
    return found != product.powers.end() && found->second > 0;
  };
  for (const auto& [sum, power] : product.powers) {
    if (power > 0) continue;
    const Multiples terms = terms_of(graph, sum, is_factor);
    if (terms.size() < 2) continue;
    for (const auto& [term, multiple] : terms) {
      std::optional<Factors> others = divided(graph, product, factors_of(graph, term, stops));
      if (!others) continue;
      others->powers[sum] += 1;
      Saturation saturation;
      saturation.part_ = term;
      saturation.multiple_ = multiple;
      saturation.rest_ = terms;
      saturation.rest_.erase(term);
      saturation.others_ = std::move(*others);
      return saturation;
    }
  }
  return std::nullopt;
}

Interval Saturation::enclose(Span<const Enclosure> values) const {
  Interval rest = point(0);
  for (const auto& [id, multiple] : rest_) rest = rest + point(multiple) * values[id].range;
  const Interval ratio = intervals::quotient(rest, values[part_].range).range;
  Interval product = intervals::quotient(point(others_.sign), point(multiple_) + ratio).range;
  for (const auto& [id, power] : others_.powers) {
    if (power != 0) product = product * intervals::power(values[id].range, point(power)).range;
  }
  return product;
}

}  // namespace ifrk
