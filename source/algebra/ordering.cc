#include "algebra/ordering.h"

#include <algorithm>
#include <tuple>

#include "algebra/huge_pages.h"
#include "algebra/threads.h"

namespace ifrk {
namespace {

/// Cuthill and McKee's ordering by levels, with one change. In a plane mesh a level is a chain of
/// nodes, and we number it by walking along the chain, in the direction of the level before. The
/// entries of consecutive rows then lie on common diagonals. In a solid a level is a surface, whose
/// entries are gathered whatever the order. We number it in round patches, so that the gathers hit
/// the first-level cache.
class LevelOrder {
 public:
  explicit LevelOrder(const SparseRows& rows)
      : rows_(rows), rank_(huge_vector(rows.size(), unseen)) {}

  std::vector<Index> build() && {
    std::vector<Index> rim;
    for (Index row = 0; row < rows_.size(); ++row) {
      const Span<const Index> columns = rows_.columns(row);
      if (std::any_of(columns.begin(), columns.end(), [&](Index j) { return j >= rows_.size(); })) {
        rim.push_back(row);
      }
    }
    grow_from(rim);
    for (Index row = 0; row < rows_.size(); ++row) {
      // With one-way couplings, a search from elsewhere need not come back to this row.
      if (rank_[row] == unseen) grow_from({farthest_from(row)});
      if (rank_[row] == unseen) grow_from({row});
    }
    parallel_tasks(surfaces_.size(), [&](std::size_t i) {
      group_by_length(surfaces_[i].first, surfaces_[i].second);
    });
    return std::move(order_);
  }

 private:
  static constexpr Index unseen = std::numeric_limits<Index>::max();
  static constexpr Index placed = unseen - 1;
  static constexpr std::size_t longest_plane_row = 10;
  static constexpr std::size_t patch_rows = 64;

  Index farthest_from(Index row) {
    const std::size_t before = order_.size();
    grow_from({row});
    const Index last = order_.back();
    for (std::size_t i = before; i < order_.size(); ++i) rank_[order_[i]] = unseen;
    order_.resize(before);
    while (!surfaces_.empty() && surfaces_.back().first >= before) surfaces_.pop_back();
    return last;
  }

  void grow_from(std::vector<Index> level) {
    for (Index i = 0; i < level.size(); ++i) rank_[level[i]] = i;
    while (!level.empty()) {
      const std::size_t first = order_.size();
      for (const Index row : level) __builtin_prefetch(rows_.columns(row).data());
      std::size_t entries = 0;
      for (const Index row : level) entries += rows_.columns(row).size();
      const bool is_surface = entries > longest_plane_row * level.size();
      for (const Index row : level) is_surface ? spread_from(row) : walk_from(row);
      level.clear();
      for (std::size_t i = first; i < order_.size(); ++i)
        add_children(order_[i], !is_surface, level);
      if (is_surface) surfaces_.emplace_back(first, order_.size());
    }
  }

  /// Fills the current patch with the nearest rows of the level.
  void spread_from(Index seed) {
    if (rank_[seed] == placed) return;
    rank_[seed] = placed;
    order_.push_back(seed);
    for (std::size_t next = order_.size() - 1; next < order_.size(); ++next) {
      for (const Index j : rows_.columns(order_[next])) {
        if (order_.size() % patch_rows == 0) return;
        if (j >= rows_.size() || rank_[j] >= placed) continue;
        rank_[j] = placed;
        order_.push_back(j);
      }
    }
  }

  /// A slice takes as long as its longest row, so a patch's rows of one length are put together.
  void group_by_length(std::size_t first, std::size_t last) {
    const auto length = [&](Index row) { return rows_.columns(row).size(); };
    for (std::size_t end = first; first < last; first = end) {
      const std::size_t patch = first / patch_rows;
      end = std::min((patch + 1) * patch_rows, last);
      std::stable_sort(order_.begin() + first, order_.begin() + end, [&](Index a, Index b) {
        return patch % 2 == 0 ? length(a) < length(b) : length(a) > length(b);
      });
    }
  }

  /// Those with fewer numbered neighbours come later: they lie further along the chain, unless
  /// the chain starts here.
  void add_children(Index parent, bool is_chain, std::vector<Index>& level) {
    const std::size_t first = level.size();
    for (const Index j : rows_.columns(parent)) {
      if (j < rows_.size() && rank_[j] == unseen) level.push_back(j);
    }
    if (is_chain && level.size() - first > 1 && level.size() - first <= 4) {
      const auto key = [&](Index row) {
        int parents = 0, earlier = 0;
        for (const Index j : rows_.columns(row)) {
          if (j < rows_.size()) parents += rank_[j] == placed, earlier += rank_[j] < placed;
        }
        return std::tuple(earlier == 0, parents, row);
      };
      std::sort(level.begin() + first, level.end(),
                [&](Index a, Index b) { return key(a) < key(b); });
    }
    for (std::size_t i = first; i < level.size(); ++i) rank_[level[i]] = i;
  }

  void walk_from(Index row) {
    while (rank_[row] != placed) {
      rank_[row] = placed;
      order_.push_back(row);
      const Index here = row;
      for (const Index j : rows_.columns(here)) {
        if (j < rows_.size() && rank_[j] < rank_[row]) row = j;
      }
    }
  }

  const SparseRows& rows_;
  /// For a row of the level being numbered, its place in the order of discovery.
  std::vector<Index> rank_;
  std::vector<Index> order_;
  /// The levels of a solid, as places in the order.
  std::vector<std::pair<std::size_t, std::size_t>> surfaces_;
};

}  // namespace

std::vector<Index> order_for_locality(const SparseRows& rows) { return LevelOrder(rows).build(); }

}  // namespace ifrk
