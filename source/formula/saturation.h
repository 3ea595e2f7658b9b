#pragma once

#include "formula/factors.h"

namespace ifrk {

/// A product that holds a / (a + b), as saturating rates, steady gates and shares of a population
/// do. Intervals forget that both a are one, and would not see that it lies in [0, 1]. Read as
/// 1 / (1 + b/a), it has each of them once.
class Saturation {
 public:
  /// Nothing if the node is no such product. Nodes at which it `stops` are taken whole.
  static std::optional<Saturation> find(const Graph& graph, Graph::Id id, const Stops& stops);

  /// Holds the product wherever it is defined, given the `values` of the nodes before it.
  Interval enclose(Span<const Enclosure> values) const;

 private:
  Saturation() = default;

  Graph::Id part_ = 0;
  double multiple_ = 1;
  /// The terms of b.
  Multiples rest_;
  /// What multiplies the saturation.
  Factors others_;
};

}  // namespace ifrk
