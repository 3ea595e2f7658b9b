#include "formula/encloser.h"

#include "formula/parser.h"
#include "formula/program.h"

namespace ifrk {

namespace {

using Shape = Operation::Shape;

/// Jumps of at most this size, in the directions that `trend` has.
Interval jumps(Interval trend, double size) {
  return {trend.lower < 0 ? -size : 0, trend.upper > 0 ? size : 0};
}

}  // namespace

Encloser::Encloser(const Expression& formula, std::optional<std::size_t> variable)
    : root_(Expression::Program::of(formula).copy_to(graph_)) {
  saturations_.resize(graph_.size());
  for (Graph::Id id = 0; id < graph_.size(); ++id)
    saturations_[id] = Saturation::find(
        graph_, id, [&](Graph::Id part) { return saturations_[part].has_value(); });
  const std::vector<bool> depends = graph_.dependence([&](std::size_t k) { return k == variable; });
  changes_.resize(graph_.size());
  for (Graph::Id id = 0; id < depends.size(); ++id) {
    if (!depends[id]) continue;
    const Graph::Node node = graph_[id];
    if (!node.operation) {
      changes_[id].slope.range = point(1);
      continue;
    }
    const auto rule = [&](const std::string& text) {
      return parse_rule(text, node.arguments, graph_, node.operation->helpers);
    };
    Link& link = links_.emplace_back(Link{id});
    for (std::size_t k = 0; k < node.operation->partials.size(); ++k) {
      if (depends[node.arguments[k]]) link.partials[k] = rule(node.operation->partials[k]);
    }
    if (!node.operation->piece.empty()) link.piece = rule(node.operation->piece);
  }
  values_.resize(graph_.size());
}

void Encloser::read(Span<const Interval> box, Graph::Id last) {
  for (Graph::Id id = 0; id <= last; ++id) {
    const Graph::Node& node = graph_[id];
    if (node.constant) {
      values_[id] = std::isnan(*node.constant)
                        ? Enclosure{{}, false}
                        : Enclosure{point(*node.constant), std::isfinite(*node.constant)};
    } else if (node.variable) {
      const Interval given = box[*node.variable];
      values_[id] = given.lower <= given.upper ? Enclosure{given} : Enclosure{{}, false};
    } else {
      const Enclosure& a = values_[node.arguments[0]];
      const Enclosure& b = values_[node.arguments[1]];
      const Enclosure& c = values_[node.arguments[2]];
      // A branch that is not taken need not be defined.
      const bool is_branch = node.operation->arity == 3 && node.operation->shape == Shape::choice;
      values_[id] = node.operation->enclose(a.range, b.range, c.range);
      values_[id].defined &= a.defined && (b.defined || (is_branch && a.range.upper == 0)) &&
                             (c.defined || (is_branch && a.range.lower > 0));
      if (id < saturations_.size() && saturations_[id])
        values_[id].range = clipped(values_[id].range, saturations_[id]->enclose(values_));
    }
  }
}

Enclosure Encloser::value(Span<const Interval> box) {
  read(box, root_);
  return values_[root_];
}

Encloser::Change Encloser::chain(const Link& link) const {
  const Graph::Node& node = graph_[link.id];
  Change sum;
  for (std::size_t k = 0; k < 3; ++k) {
    if (!link.partials[k]) continue;
    const Enclosure& partial = values_[*link.partials[k]];
    const Change& inner = changes_[node.arguments[k]];
    if (inner.slope.range == point(0) && inner.jump == point(0)) continue;
    sum.slope = {sum.slope.range + partial.range * inner.slope.range,
                 sum.slope.defined && partial.defined && inner.slope.defined};
    sum.jump = sum.jump + partial.range * inner.jump;
  }
  const Interval range = values_[link.id].range;
  const double width = is_point(range) ? 0 : (point(range.upper) - point(range.lower)).upper;
  if (node.operation->shape == Shape::steps)
    return {{point(0)}, jumps(hull(sum.slope.range, sum.jump), width)};
  if (node.operation->shape == Shape::torn && !is_point(values_[link.piece].range))
    sum.jump = {-width, width};
  return sum;
}

Encloser::Change Encloser::choose(const Link& link) const {
  const Span<const Graph::Id> inputs = graph_[link.id].inputs();
  const Graph::Id first = inputs[inputs.size() - 2];
  const Graph::Id second = inputs[inputs.size() - 1];
  const Interval condition = values_[link.piece].range;
  if (is_point(condition)) return changes_[condition.lower > 0 ? first : second];
  const Change& a = changes_[first];
  const Change& b = changes_[second];
  Change either{{hull(a.slope.range, b.slope.range), a.slope.defined && b.slope.defined},
                hull(a.jump, b.jump)};
  if (inputs.size() == 3)
    either.jump =
        either.jump + changes_[inputs[0]].jump * (values_[first].range - values_[second].range);
  return either;
}

Enclosure Encloser::slope(Span<const Interval> box, double negligible) {
  read(box, graph_.size() - 1);
  if (!values_[root_].defined) return {{}, false};
  for (const Link& link : links_)
    changes_[link.id] =
        graph_[link.id].operation->shape == Shape::choice ? choose(link) : chain(link);
  auto [result, jump] = changes_[root_];
  if (jump.lower < -negligible) result = {{-infinity, result.range.upper}, false};
  if (jump.upper > negligible) result = {{result.range.lower, infinity}, false};
  return result;
}

}  // namespace ifrk
