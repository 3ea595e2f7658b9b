#include "formula/search.h"

#include <queue>

namespace ifrk {

namespace {

constexpr double least_size = 1e-200;
constexpr double greatest_size = 1e150;
/// From this many axes on, halving each in turn costs more than trying all to find the best.
constexpr std::size_t many_axes = 4;
/// One halving in this many still goes by turns, for an axis that gains only from its second.
constexpr unsigned turns_between = 5;

/// After a few halvings towards zero or infinity, it goes on in strides.
std::optional<double> split_point(Interval a, unsigned depth) {
  if (a.lower < 0 && a.upper > 0) return 0.0;
  if (a.lower < 0) {
    const std::optional<double> mirrored = split_point(-a, depth);
    return mirrored ? std::optional(-*mirrored) : std::nullopt;
  }
  if (is_sliver(a) || a.lower >= greatest_size) return std::nullopt;
  const double stride = depth < 40 ? 2 : 1e6;
  const double middle = a.upper == infinity       ? std::max(1.0, 2 * stride * a.lower)
                        : a.lower == 0            ? a.upper / stride
                        : a.upper > 100 * a.lower ? std::sqrt(a.lower) * std::sqrt(a.upper)
                                                  : a.lower + (a.upper - a.lower) / 2;
  return a.lower < middle && middle < a.upper ? std::optional(middle) : std::nullopt;
}

double inner_point(Interval a, double share) {
  if (is_bounded(a)) return std::clamp(a.lower * (1 - share) + a.upper * share, a.lower, a.upper);
  const double end = a.lower > -infinity ? a.lower : a.upper < infinity ? a.upper : 0;
  return std::clamp(end + (2 * share - 1) * std::max(std::abs(end), 1.0), a.lower, a.upper);
}

struct Piece {
  std::vector<Interval> box;
  std::size_t set = 0;
  unsigned depth = 0;
  std::size_t next_axis = 0;
  double bound = infinity;

  bool operator<(const Piece& other) const {
    return std::pair(bound, depth) < std::pair(other.bound, other.depth);
  }
};

class Search {
 public:
  Search(const Quantity& quantity, const std::vector<std::size_t>& axes, NodeSets& nodes)
      : quantity_(quantity), axes_(axes), nodes_(nodes) {}

  Peak run(const std::vector<Interval>& box, const Goal& goal) {
    Piece whole{box};
    enclose(whole);
    pieces_.push(std::move(whole));
    for (;;) {
      const Piece piece = pieces_.top();
      pieces_.pop();
      peak_.bound = piece.bound;
      if (piece.bound <= goal.threshold) return peak_;
      sample(piece, 0.5);
      if (piece.depth % 8 == 0) sample(piece, 0), sample(piece, 1);
      const bool is_settled =
          goal.threshold ? peak_.reached > *goal.threshold
                         : piece.bound < infinity && piece.bound - peak_.reached <=
                                                         goal.precision * std::abs(piece.bound);
      if (is_settled) return peak_;
      if (count_ <= goal.budget && split(piece)) continue;
      if (goal.threshold) record(piece, 0.5);
      return peak_;
    }
  }

 private:
  using Halves = std::array<Piece, 2>;

  void enclose(Piece& piece) {
    ++count_;
    const double bound = quantity_(piece.box, nodes_[piece.set].ranges).upper;
    if (bound < piece.bound) piece.bound = bound;
  }

  void record(const Piece& piece, double share) {
    peak_.place.clear();
    for (const Interval range : piece.box) peak_.place.push_back(inner_point(range, share));
    peak_.member = nodes_.any_member(piece.set);
  }

  void sample(const Piece& piece, double share) {
    std::vector<Interval> box = piece.box;
    for (const std::size_t axis : axes_) box[axis] = point(inner_point(box[axis], share));
    const double value = quantity_(box, nodes_.values_at(nodes_.any_member(piece.set))).lower;
    if (!(value > peak_.reached)) return;
    peak_.reached = value;
    record(piece, share);
  }

  /// Along one of the axes, or after the last of them between the nodes.
  std::optional<Halves> halves_of(const Piece& piece, std::size_t axis) {
    Halves halves{piece, piece};
    if (axis == axes_.size()) {
      halves[0].set = nodes_.halve(piece.set);
      halves[1].set = halves[0].set + 1;
      if (halves[0].set == 0) return std::nullopt;
    } else {
      const std::optional<double> middle = split_point(piece.box[axes_[axis]], piece.depth);
      if (!middle) return std::nullopt;
      halves[0].box[axes_[axis]].upper = halves[1].box[axes_[axis]].lower = *middle;
    }
    for (Piece& half : halves) enclose(half);
    return halves;
  }

  std::optional<Halves> next_halves(Piece piece) {
    for (std::size_t tried = 0; tried <= axes_.size(); ++tried) {
      const std::size_t axis = piece.next_axis++ % (axes_.size() + 1);
      if (std::optional<Halves> halves = halves_of(piece, axis)) return halves;
    }
    return std::nullopt;
  }

  /// Those with the lowest bounds; nothing if no axis gains anything.
  std::optional<Halves> best_halves(const Piece& piece) {
    std::optional<Halves> best;
    std::pair least(piece.bound, piece.bound);
    for (std::size_t axis = 0; axis <= axes_.size(); ++axis) {
      std::optional<Halves> halves = halves_of(piece, axis);
      if (!halves) continue;
      const auto [lower, higher] = std::minmax((*halves)[0].bound, (*halves)[1].bound);
      if (!(std::pair(higher, lower) < least)) continue;
      least = {higher, lower};
      best = std::move(halves);
    }
    return best;
  }

  bool split(Piece piece) {
    ++piece.depth;
    std::optional<Halves> halves;
    if (axes_.size() >= many_axes && piece.depth % turns_between != 0) halves = best_halves(piece);
    if (!halves) halves = next_halves(piece);
    if (!halves) return false;
    for (Piece& half : *halves) pieces_.push(std::move(half));
    return true;
  }

  const Quantity& quantity_;
  const std::vector<std::size_t>& axes_;
  NodeSets& nodes_;
  std::priority_queue<Piece> pieces_;
  std::size_t count_ = 0;
  Peak peak_;
};

}  // namespace

NodeSets::NodeSets(std::vector<std::vector<double>> values, std::vector<Index> members)
    : values_(std::move(values)), members_(std::move(members)) {
  // As one extreme value, what is no number is soon alone in its set.
  for (std::vector<double>& quantity : values_)
    std::replace_if(
        quantity.begin(), quantity.end(), [](double value) { return !std::isfinite(value); },
        infinity);
  add_set(0, members_.size(), 0);
}

void NodeSets::add_set(std::size_t first, std::size_t last, std::size_t next_axis) {
  Set& set = sets_.emplace_back(Set{{}, first, last, next_axis});
  for (const std::vector<double>& quantity : values_) {
    Interval range{infinity, -infinity};
    for (std::size_t k = first; k < last; ++k) range = hull(range, point(quantity[members_[k]]));
    set.ranges.push_back(range.upper < infinity ? range : point(NAN));
  }
}

std::size_t NodeSets::halve(std::size_t set) {
  const std::size_t first = sets_[set].first;
  const std::size_t last = sets_[set].last;
  for (std::size_t tried = 0; tried < values_.size() && sets_[set].halves == 0; ++tried) {
    const std::size_t axis = (sets_[set].next_axis + tried) % values_.size();
    const Interval range = sets_[set].ranges[axis];
    if (is_point(range)) continue;
    const double middle = std::isnan(range.lower) ? infinity
                                                  : std::max(range.lower / 2 + range.upper / 2,
                                                             std::nextafter(range.lower, infinity));
    const std::size_t cut =
        std::partition(members_.begin() + first, members_.begin() + last,
                       [&](Index member) { return values_[axis][member] < middle; }) -
        members_.begin();
    if (cut == first || cut == last) continue;
    sets_[set].halves = sets_.size();
    add_set(first, cut, axis + 1);
    add_set(cut, last, axis + 1);
  }
  return sets_[set].halves;
}

std::vector<Interval> NodeSets::values_at(Index member) const {
  std::vector<Interval> values;
  values.reserve(values_.size());
  for (const std::vector<double>& quantity : values_)
    values.push_back(point(quantity[member] < infinity ? quantity[member] : NAN));
  return values;
}

Peak maximise(const Quantity& quantity, const std::vector<Interval>& box,
              const std::vector<std::size_t>& axes, NodeSets& nodes, const Goal& goal) {
  return nodes.empty() ? Peak() : Search(quantity, axes, nodes).run(box, goal);
}

bool is_sliver(Interval a) { return !is_point(a) && a.contains(0) && magnitude(a) <= least_size; }

}  // namespace ifrk
