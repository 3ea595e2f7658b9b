#pragma once

#include <vector>

#include "ifrk/operator/operator.h"
#include "operator/domain/owned_nodes.h"

namespace ifrk {

/// Sums up finite volumes: the volume m_i of each node, and the conductance c_ij of each pair.
/// L_ij = c_ij / m_i. Only what this rank's rows need is kept.
class Couplings {
 public:
  explicit Couplings(const Domain& domain);

  bool concerns(Index node) const { return owned_.contains(node); }
  void add_volume(Index node, double volume) {
    if (concerns(node)) volumes_[owned_.row(node)] += volume;
  }
  void connect(Index a, Index b, double conductance);

  Operator to_operator() &&;

 private:
  struct Link {
    Index node;
    double conductance;
  };

  const Domain& domain_;
  OwnedNodes owned_;
  std::vector<double> volumes_;
  /// A pair is summed once, at its lower node, so that c_ij and c_ji are the same number.
  std::vector<std::vector<Link>> links_;
};

}  // namespace ifrk
