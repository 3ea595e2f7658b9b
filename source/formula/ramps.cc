#include "formula/ramps.h"

#include "formula/analysis.h"
#include "formula/program.h"

namespace ifrk {
namespace {

using Id = Graph::Id;
using Program = Expression::Program;

class RampWriter {
 public:
  RampWriter(const Program& program, Span<const double> widths)
      : program_(program),
        widths_(widths),
        depends_(program.graph.dependence([&](std::size_t k) { return k < widths.size(); })),
        graph_(program.graph),
        copies_(program.graph.size()) {}

  Expression write() {
    for (const Id id : program_.graph.needed_by({&program_.root, 1}))
      copies_[id] = depends_[id] && program_.graph[id].operation ? rewrite(id) : id;
    return program_.sibling(graph_, copies_[program_.root]);
  }

 private:
  Id rewrite(Id id) {
    const Graph::Node& node = program_.graph[id];
    const std::string& name = node.operation->name;
    const auto [a, b, c] = node.arguments;
    if (name == "sign") return ramp(a, -1);
    if (name == "<") return ramp(graph_.apply("-", {b, a}), 0);
    if (name == "<=") return opposite(ramp(graph_.apply("-", {a, b}), 0));
    if (name == "if" && copies_[a] != a) return blend(a, copies_[b], copies_[c]);
    std::vector<Id> arguments;
    for (const Id input : node.inputs()) arguments.push_back(copies_[input]);
    return graph_.apply(node.operation, arguments);
  }

  Id opposite(Id share) { return graph_.apply("-", {graph_.constant(1), share}); }

  /// gap / width, cut off at `lowest` and 1. The width is what the variables' own make of the gap.
  Id ramp(Id gap, double lowest) {
    const Expression formula = program_.sibling(graph_, gap);
    Id width = graph_.constant(std::numeric_limits<double>::min());
    for (std::size_t k = 0; k < widths_.size(); ++k) {
      if (!depends_on(formula, k)) continue;
      const Id slope = Program::of(derivative(formula, k)).copy_to(graph_);
      const Id own = graph_.apply("*", {graph_.apply("abs", {slope}), graph_.constant(widths_[k])});
      width = graph_.apply("+", {width, own});
    }
    const Id share = graph_.apply("min", {graph_.apply("/", {gap, width}), graph_.constant(1)});
    return graph_.apply("max", {share, graph_.constant(lowest)});
  }

  /// A branch need not be a number outside its condition. There the choice stays sharp.
  Id blend(Id condition, Id first, Id second) {
    const Id share = copies_[condition];
    const Id mixed = graph_.apply(
        "+", {graph_.apply("*", {share, first}), graph_.apply("*", {opposite(share), second})});
    const Id sharp = graph_.apply("if", {condition, first, second});
    return graph_.apply("if", {graph_.apply("==", {mixed, mixed}), mixed, sharp});
  }

  const Program& program_;
  Span<const double> widths_;
  std::vector<bool> depends_;
  /// The formula's own nodes keep their places in it.
  Graph graph_;
  std::vector<Id> copies_;
};

}  // namespace

Expression with_ramps(const Expression& formula, Span<const double> widths) {
  return RampWriter(Program::of(formula), widths).write();
}

}  // namespace ifrk
