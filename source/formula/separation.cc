#include "formula/separation.h"

#include "formula/analysis.h"
#include "formula/factors.h"
#include "formula/program.h"
#include "text/text.h"

namespace ifrk {
namespace {

using Id = Graph::Id;
using Program = Expression::Program;

/// Each term costs an operator or a table. Beyond so many splits, what is left stays whole.
constexpr unsigned most_splits = 32;

Expression in_space(const Program& program, const Graph& source, Id root, std::size_t first_axis) {
  Graph graph;
  const Id copy = graph.import(source, root, [&](Id id) -> std::optional<Id> {
    const std::optional<std::size_t> variable = source[id].variable;
    return variable ? std::optional(graph.variable(*variable - first_axis)) : std::nullopt;
  });
  const std::vector<std::string> axes{"x", "y", "z"};
  return Expression(std::make_shared<Program>(program.text, axes, graph, copy));
}

class Separator {
 public:
  struct Term {
    Id weight;
    Id rest;
  };
  using Terms = std::vector<Term>;

  Separator(Graph graph, std::size_t first_axis, Sums sums)
      : graph_(std::move(graph)), first_axis_(first_axis), sums_(sums), one_(graph_.constant(1)) {}

  const Graph& graph() const { return graph_; }

  Terms split(Id id) {
    if (!uses(id, true)) return {{one_, id}};
    if (!uses(id, false)) return {{id, one_}};
    const Graph::Node node = graph_[id];
    const auto [a, b, c] = node.arguments;
    if (is_operation(node, "-x")) return negated(split(a));
    if (is_operation(node, "*")) return product(split(a), split(b));
    if (is_operation(node, "/")) {
      if (const Terms divisor = split(b); divisor.size() == 1)
        return product(split(a), {{inverse(divisor[0].weight), inverse(divisor[0].rest)}});
    }
    const bool is_sum = is_operation(node, "+") || is_operation(node, "-");
    if (is_sum && sums_ == Sums::split && may_split(1))
      return joined(split(a), is_operation(node, "+") ? split(b) : negated(split(b)));
    const std::optional<Id> condition = last_condition(id);
    if (!condition || !may_split(1)) return {{one_, id}};
    const Id opposite = graph_.apply("-", {one_, *condition});
    const Terms if_true = product({{*condition, one_}}, split(given(id, *condition, 1)));
    return joined(if_true, product({{opposite, one_}}, split(given(id, *condition, 0))));
  }

 private:
  /// Whether a node depends on space, or else whether it depends on anything but space.
  bool uses(Id id, bool space) const {
    const auto is_chosen = [&](std::size_t k) {
      return (k >= first_axis_ && k < first_axis_ + 3) == space;
    };
    return graph_.dependence(is_chosen)[id];
  }

  bool may_split(std::size_t times) {
    splits_ += times;
    return splits_ <= most_splits;
  }

  Id times(Id a, Id b) { return a == one_ ? b : b == one_ ? a : graph_.apply("*", {a, b}); }
  Id inverse(Id a) { return graph_.apply("/", {one_, a}); }

  Terms negated(Terms terms) {
    for (Term& term : terms) term.rest = graph_.apply("-x", {term.rest});
    return terms;
  }

  /// The weights of equal rests add up.
  Terms joined(Terms terms, const Terms& more) {
    for (const Term& term : more) {
      const auto twin = std::find_if(terms.begin(), terms.end(),
                                     [&](const Term& known) { return known.rest == term.rest; });
      if (twin == terms.end()) {
        terms.push_back(term);
      } else {
        twin->weight = graph_.apply("+", {twin->weight, term.weight});
      }
    }
    return terms;
  }

  Id total(const Terms& terms) {
    Id sum = graph_.constant(0);
    for (const Term& term : terms) sum = graph_.apply("+", {sum, times(term.weight, term.rest)});
    return sum;
  }

  Terms product(const Terms& left, const Terms& right) {
    if (left.size() > 1 && right.size() > 1 && !may_split(left.size() * right.size()))
      return product(left, {{one_, total(right)}});
    Terms terms;
    for (const Term& a : left) {
      for (const Term& b : right)
        terms = joined(terms, {{weight_within(a.weight, b.weight), times(a.rest, b.rest)}});
    }
    return terms;
  }

  /// Outside its own case a weight need not be finite, so a condition selects and does not
  /// multiply.
  Id weight_within(Id a, Id b) {
    if (a == one_ || b == one_ || !graph_[a].is_truth) return times(a, b);
    return graph_.apply("if", {a, b, graph_.constant(0)});
  }

  /// The outermost condition in space alone.
  std::optional<Id> last_condition(Id root) const {
    const std::vector<Id> needed = graph_.needed_by({&root, 1});
    const auto found = std::find_if(needed.rbegin(), needed.rend(), [&](Id id) {
      return graph_[id].is_truth && uses(id, true) && !uses(id, false);
    });
    return found == needed.rend() ? std::nullopt : std::optional(*found);
  }

  /// What is left of a formula once a condition is known.
  Id given(Id root, Id condition, double truth) {
    std::map<Id, Id> copies{{condition, graph_.constant(truth)}};
    for (const Id id : graph_.needed_by({&root, 1})) {
      const Graph::Node node = graph_[id];
      if (!node.operation) copies[id] = id;
      if (copies.count(id) != 0) continue;
      std::vector<Id> arguments;
      for (const Id input : node.inputs()) arguments.push_back(copies[input]);
      const std::optional<double> known = graph_[arguments[0]].constant;
      copies[id] = is_operation(node, "if") && known ? arguments[*known != 0 ? 1 : 2]
                                                     : graph_.apply(node.operation, arguments);
    }
    return copies[root];
  }

  Graph graph_;
  std::size_t first_axis_;
  Sums sums_;
  Id one_;
  std::size_t splits_ = 0;
};

}  // namespace

std::vector<Separated> separate(const Expression& formula, std::size_t first_axis, Sums sums) {
  const Program& program = Program::of(formula);
  Separator separator(program.graph, first_axis, sums);
  std::vector<Separated> terms;
  for (const auto& [weight, rest] : separator.split(program.root)) {
    terms.push_back({in_space(program, separator.graph(), weight, first_axis),
                     program.sibling(separator.graph(), rest)});
  }
  return terms;
}

Expression in_space(const Expression& formula, std::size_t first_axis) {
  const Program& program = Program::of(formula);
  return in_space(program, program.graph, program.root, first_axis);
}

bool depends_on_space(const Expression& formula, std::size_t first_axis) {
  return depends_on(formula, first_axis) || depends_on(formula, first_axis + 1) ||
         depends_on(formula, first_axis + 2);
}

Expression weighted_sum(const std::vector<Expression>& formulas) {
  const Program& first = Program::of(formulas.front());
  std::vector<std::string> names = first.variables;
  Graph graph;
  const Id zero = graph.constant(0);
  Id sum = zero;
  for (const Expression& formula : formulas) {
    const Id weight = graph.variable(names.size());
    names.push_back(concat("weight ", names.size()));
    // A formula need not be finite where it has no weight.
    const Id term = graph.apply("*", {weight, Program::of(formula).copy_to(graph)});
    sum = graph.apply("+", {sum, graph.apply("if", {weight, term, zero})});
  }
  return Expression(std::make_shared<Program>(first.text, names, graph, sum));
}

}  // namespace ifrk
