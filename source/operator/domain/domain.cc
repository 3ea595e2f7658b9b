#include <algorithm>
#include <numeric>

#include "algebra/ranks.h"
#include "ifrk/operator/operator.h"
#include "mesh/distribution/dealing.h"

namespace ifrk {

Domain::Domain(Mesh whole_mesh, const Communicator& ranks)
    : mesh(std::move(whole_mesh)), communicator(ranks) {
  if (ranks.size() == 1) {
    owned.resize(mesh.n_nodes());
    std::iota(owned.begin(), owned.end(), 0);
    return;
  }
  if (mesh.piece() != nullptr) {
    owners = mesh.piece()->owners;
  } else {
    // One rank decides, so that all agree whatever the partitioner's random numbers are.
    if (ranks.rank() == 0 || mesh.box()) owners = partition(mesh, ranks.size());
    if (!mesh.box()) broadcast(ranks, owners);
  }
  owned.reserve(std::count(owners.begin(), owners.end(), ranks.rank()));
  for (Index node = 0; node < owners.size(); ++node) {
    if (owners[node] == ranks.rank()) owned.push_back(node);
  }
}

}  // namespace ifrk
