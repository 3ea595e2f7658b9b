#pragma once

#include "formula/saturation.h"
#include "ifrk/plugin/expression.h"

namespace ifrk {

/// Reads a formula in interval arithmetic. A box has an interval for each variable. It keeps its
/// working space, so each thread needs its own.
class Encloser {
 public:
  /// With a variable it gives slopes too.
  explicit Encloser(const Expression& formula, std::optional<std::size_t> variable = {});

  Enclosure value(Span<const Interval> box);

  /// Holds every difference quotient in the variable. A jump above `negligible` makes the side of
  /// its direction infinite. It is `defined` where the formula is Lipschitz on bounded sets.
  Enclosure slope(Span<const Interval> box, double negligible = 0);

  /// The operations of one reading.
  std::size_t cost() const { return graph_.size(); }

 private:
  /// How a node changes as the variable rises: smoothly, and at single points.
  struct Change {
    Enclosure slope{{0, 0}};
    Interval jump{0, 0};
  };

  /// A node that depends on the variable, with the nodes of its rules.
  struct Link {
    Graph::Id id;
    std::array<std::optional<Graph::Id>, 3> partials{};
    Graph::Id piece = 0;
  };

  void read(Span<const Interval> box, Graph::Id last);
  Change chain(const Link& link) const;
  Change choose(const Link& link) const;

  Graph graph_;
  Graph::Id root_;
  std::vector<Link> links_;
  /// For each node of the formula itself.
  std::vector<std::optional<Saturation>> saturations_;
  std::vector<Enclosure> values_;
  std::vector<Change> changes_;
};

}  // namespace ifrk
