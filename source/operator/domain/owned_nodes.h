#pragma once

#include <limits>
#include <vector>

#include "ifrk/operator/operator.h"

namespace ifrk {

/// Finds a node's place in Domain::owned, which is the number of its row.
class OwnedNodes {
 public:
  explicit OwnedNodes(const Domain& domain) : size_(domain.owned.size()) {
    if (domain.owners.empty()) return;
    rows_.assign(domain.mesh.n_nodes(), foreign);
    for (Index row = 0; row < size_; ++row) rows_[domain.owned[row]] = row;
  }

  std::size_t size() const { return size_; }
  Index row(Index node) const { return rows_.empty() ? node : rows_[node]; }
  bool contains(Index node) const { return row(node) != foreign; }

 private:
  static constexpr Index foreign = std::numeric_limits<Index>::max();

  std::size_t size_;
  std::vector<Index> rows_;
};

}  // namespace ifrk
