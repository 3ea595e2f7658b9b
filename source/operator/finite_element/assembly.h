#pragma once

#include <stdexcept>

#include "operator/materials/medium.h"

namespace ifrk {

/// A cell on which the map from the reference cell cannot be inverted. All ranks throw it.
struct FoldedCell : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// -M^-1 K for linear elements with lumped mass, by deal.II, in the rows of some owned nodes.
Operator assemble_elements(const Domain& domain, const Medium& medium, std::vector<Index> nodes);

}  // namespace ifrk
