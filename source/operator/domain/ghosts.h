#pragma once

#include "algebra/ghost_exchange.h"
#include "ifrk/operator/operator.h"
#include "mesh/distribution/piece.h"

namespace ifrk {

/// The exchange for some nodes of other ranks, sorted by their owners, which follow `first_place`
/// in a column. `row_of` gives the place of an owned node.
inline GhostExchange exchange_for(const Domain& domain, std::vector<Index> ghosts,
                                  std::size_t first_place,
                                  const std::function<Index(Index)>& row_of) {
  std::vector<int> owners;
  owners.reserve(ghosts.size());
  for (Index& ghost : ghosts) {
    owners.push_back(domain.owners[ghost]);
    ghost = whole_node(domain.mesh, ghost);
  }
  return {domain.communicator, ghosts, owners, first_place,
          [&](Index node) { return row_of(local_node(domain.mesh, node)); }};
}

/// The numbers of the owned nodes in the whole mesh, rising.
inline std::vector<Index> owned_in_whole(const Domain& domain) {
  std::vector<Index> nodes = domain.owned;
  for (Index& node : nodes) node = whole_node(domain.mesh, node);
  return nodes;
}

}  // namespace ifrk
