// Rates such as w / (1 - exp(-w/10)) are 0/0 at w = 0, and lose their digits beside it. A factor
// with a simple root is split into its argument and a function that is smooth and positive,
//
//     exp(a) - 1 = a exprel(a),
//
// and a then cancels with w. That is done only if a is a multiple of w in exact arithmetic, with
// each number read as the decimal that was typed. So a pole stays one, however near a root it is.

#include "formula/removable.h"

// GCC 12 takes the unused limbs of Boost's small integers for a fault.
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <boost/multiprecision/cpp_int.hpp>

#include "formula/factors.h"
#include "formula/parser.h"
#include "text/text.h"

namespace ifrk {

namespace {

using Id = Graph::Id;
namespace mp = boost::multiprecision;
using Integer = mp::number<mp::cpp_int_backend<>, mp::et_off>;
using Rational = mp::number<mp::cpp_rational_backend, mp::et_off>;

/// The shortest decimal that is read as a finite number.
Rational decimal_of(double value) {
  const std::string text = exact(std::abs(value));
  const std::size_t digits = std::min(text.find('e'), text.size());
  const std::size_t dot = text.find('.');
  int exponent = digits < text.size() ? std::stoi(text.substr(digits + 1)) : 0;
  if (dot < digits) exponent -= static_cast<int>(digits - dot - 1);
  Rational decimal = 0;
  for (std::size_t k = 0; k < digits; ++k) {
    if (k != dot) decimal = 10 * decimal + (text[k] - '0');
  }
  const Rational unit = mp::pow(Integer(10), std::abs(exponent));
  return (value < 0 ? -1 : 1) * (exponent < 0 ? decimal / unit : decimal * unit);
}

/// A factor that is `argument` times `quotient`, which has no root.
struct Root {
  Id argument;
  Id quotient;
};

struct RootRule {
  const char* function;
  const char* argument;
  const char* quotient;
};

constexpr RootRule root_rules[] = {{"expm1", "a", "exprel(a)"},
                                   {"sinh", "a", "(exprel(a) + exprel(-a))/2"},
                                   {"tanh", "a", "2/(1/exprel(2*a) + 1/exprel(-2*a))"},
                                   {"log1p", "a", "1/exprel(log1p(a))"},
                                   {"log", "a - 1", "1/exprel(log(a))"}};

class Remover {
 public:
  explicit Remover(Graph& graph) : graph_(graph), one_(graph.constant(1)) {}

  Id without_singularities(Id id) {
    const Factors product = factors_of(graph_, id);
    const auto is_divisor = [&](const auto& factor) {
      return factor.second < 0 && !graph_[factor.first].constant;
    };
    if (std::none_of(product.powers.begin(), product.powers.end(), is_divisor)) return id;
    Factors split = product;
    for (const auto& [factor, power] : product.powers) {
      const std::optional<Root> root = root_of(factor);
      if (!root || !meets_opposite(product, root->argument, power)) continue;
      split.powers[factor] -= power;
      split.powers[root->quotient] += power;
      const Factors inner = factors_of(graph_, root->argument);
      split.sign *= std::pow(inner.sign, power);
      for (const auto& [part, own] : inner.powers) split.powers[part] += own * power;
    }
    return split.powers == product.powers ? id : cancelled(std::move(split));
  }

 private:
  /// A sum of multiples of nodes, among which the constant 1 may be. None is zero.
  using Affine = std::map<Id, Rational>;

  std::optional<Rational> number(Id id) const {
    const std::optional<double> value = graph_[id].constant;
    return value && std::isfinite(*value) ? std::optional(decimal_of(*value)) : std::nullopt;
  }

  /// `work` is the number of operations that it may still look into.
  void add(Affine& sum, Id id, const Rational& multiple, int& work) const {
    const Graph::Node& node = graph_[id];
    const auto [a, b, unused] = node.arguments;
    if (const std::optional<Rational> value = number(id); value && id != one_)
      return add(sum, one_, multiple * *value, work);
    if (node.operation && work-- > 0) {
      if (is_operation(node, "+") || is_operation(node, "-")) {
        add(sum, a, multiple, work);
        return add(sum, b, is_operation(node, "+") ? multiple : -multiple, work);
      }
      if (is_operation(node, "-x")) return add(sum, a, -multiple, work);
      if (is_operation(node, "*") && number(a)) return add(sum, b, multiple * *number(a), work);
      if (is_operation(node, "*") && number(b)) return add(sum, a, multiple * *number(b), work);
      if (is_operation(node, "/") && number(b).value_or(0) != 0)
        return add(sum, a, multiple / *number(b), work);
    }
    if ((sum[id] += multiple) == 0) sum.erase(id);
  }

  const Affine& affine(Id id) {
    const auto [entry, is_new] = affine_.try_emplace(id);
    int work = 32;  // More than anyone types, and few enough to keep the numbers short.
    if (is_new) add(entry->second, id, 1, work);
    return entry->second;
  }

  /// a / b, if both vary and that does not.
  std::optional<double> ratio(Id a, Id b) {
    if (graph_[a].constant || graph_[b].constant) return std::nullopt;
    const Affine& above = affine(a);
    const Affine& below = affine(b);
    if (above.empty() || above.size() != below.size()) return std::nullopt;
    const Rational first = above.begin()->second / below.begin()->second;
    const auto agree = [&](const auto& one, const auto& other) {
      return one.first == other.first && one.second == first * other.second;
    };
    if (!std::equal(above.begin(), above.end(), below.begin(), agree)) return std::nullopt;
    return first.convert_to<double>();
  }

  /// a, if the node is exp(a) in any spelling.
  std::optional<Id> exponent_of(Id id) {
    if (id == one_) return graph_.constant(0);
    const Factors product = factors_of(graph_, id);
    std::optional<Id> sum;
    for (const auto& [factor, power] : product.powers) {
      if (factor == one_) continue;
      const Graph::Node node = graph_[factor];
      const bool is_power = is_operation(node, "pow") && graph_[node.arguments[0]].constant > 0.0;
      if (!is_power && !is_operation(node, "exp")) return std::nullopt;
      Id own = is_power ? parse_rule("b*log(a)", node.arguments, graph_) : node.arguments[0];
      if (power != 1) own = graph_.apply("*", {graph_.constant(power), own});
      sum = sum ? graph_.apply("+", {*sum, own}) : own;
    }
    return product.sign > 0 ? sum : std::nullopt;
  }

  std::optional<Root> root_of(Id id) {
    const Graph::Node node = graph_[id];
    for (const RootRule& rule : root_rules) {
      if (is_operation(node, rule.function))
        return Root{parse_rule(rule.argument, node.arguments, graph_),
                    parse_rule(rule.quotient, node.arguments, graph_)};
    }
    // What is left is c exp(a) - c exp(b), where b may be 0.
    const Affine& sum = affine(id);
    if (sum.size() != 2) return std::nullopt;
    auto first = *sum.begin();
    auto second = *sum.rbegin();
    const bool is_reversed = first.first == one_;
    const std::optional<Id> a = exponent_of((is_reversed ? second : first).first);
    const std::optional<Id> b = exponent_of((is_reversed ? first : second).first);
    if (first.second != -second.second || !a || !b) return std::nullopt;
    const Id c = graph_.constant((is_reversed ? second : first).second.convert_to<double>());
    const Id argument = graph_[*b].constant == 0.0 ? *a : graph_.apply("-", {*a, *b});
    return Root{argument, parse_rule("c*exp(b)*exprel(a)", {argument, *b, c}, graph_)};
  }

  bool share_a_root(Id a, Id b) {
    for (const auto& [one, power] : factors_of(graph_, a).powers) {
      for (const auto& [other, other_power] : factors_of(graph_, b).powers) {
        if (power > 0 && other_power > 0 && ratio(one, other)) return true;
      }
    }
    return false;
  }

  /// Whether a factor on the other side of the fraction's bar vanishes with `argument`.
  bool meets_opposite(const Factors& product, Id argument, double power) {
    return std::any_of(product.powers.begin(), product.powers.end(), [&](const auto& factor) {
      if (factor.second * power > 0) return false;
      const std::optional<Root> root = root_of(factor.first);
      return share_a_root(argument, root ? root->argument : factor.first);
    });
  }

  // NOLINTNEXTLINE(performance-unnecessary-value-param): it is changed through the bindings
  Id cancelled(Factors product) {
    double coefficient = product.sign;
    for (auto& [above, power] : product.powers) {
      for (auto& [below, other_power] : product.powers) {
        const std::optional<double> multiple =
            power > 0 && other_power < 0 ? ratio(above, below) : std::nullopt;
        if (!multiple) continue;
        const double common = std::min(power, -other_power);
        coefficient *= std::pow(*multiple, common);
        power -= common;
        other_power += common;
      }
    }
    // The constants come first, where the graph folds them into one.
    Id result = graph_.constant(coefficient);
    for (const bool is_constant : {true, false}) {
      for (const auto& [factor, power] : product.powers) {
        if (power == 0 || graph_[factor].constant.has_value() != is_constant) continue;
        result = parse_rule(power > 0 ? "a*b^c" : "a/b^c",
                            {result, factor, graph_.constant(std::abs(power))}, graph_);
      }
    }
    return result;
  }

  Graph& graph_;
  Id one_;
  std::map<Id, Affine> affine_;
};

}  // namespace

Id remove_singularities(Graph& graph, Id root) {
  Remover remover(graph);
  std::vector<Id> copies(graph.size());
  for (const Id id : graph.needed_by({&root, 1})) {
    const Graph::Node node = graph[id];
    std::vector<Id> arguments;
    for (const Id input : node.inputs()) arguments.push_back(copies[input]);
    copies[id] = node.operation ? graph.apply(node.operation, arguments) : id;
    if (is_operation(node, "*") || is_operation(node, "/"))
      copies[id] = remover.without_singularities(copies[id]);
  }
  return copies[root];
}

}  // namespace ifrk
