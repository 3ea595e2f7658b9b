#pragma once

#include "ifrk/operator/operator.h"

namespace ifrk {

/// Where this rank stores its nodes and their ghosts, and an operator's rows in those terms.
class Numbering {
 public:
  /// The rows have about so many `entries`. `places` imposes an order. If it is empty, one is
  /// chosen for locality.
  Numbering(const Domain& domain, const Operator& op, std::size_t entries,
            const std::vector<Index>& places);

  /// For each stored row, its place among the owned nodes.
  const std::vector<Index>& places() const { return places_; }
  /// The nodes of other ranks that the rows read, sorted by their owners.
  const std::vector<Index>& ghosts() const { return ghosts_; }
  /// The place in a column of an owned node or a ghost.
  Index position_of(Index node) const { return positions_[node]; }

  /// The stored rows `begin` to `end` - 1, with places in a column as their columns.
  SparseRows rows(std::size_t begin, std::size_t end) const;

 private:
  void find_ghosts(const Domain& domain);
  void reorder(const Domain& domain, std::size_t entries, const std::vector<Index>& places);

  const Operator& op_;
  std::vector<Index> places_;
  std::vector<Index> ghosts_;
  std::vector<Index> positions_;
  /// Where the rows are reordered, a copy of them as they would be stored otherwise, and
  /// the new place for each of its columns.
  std::optional<SparseRows> unordered_;
  std::vector<Index> moves_;
};

}  // namespace ifrk
