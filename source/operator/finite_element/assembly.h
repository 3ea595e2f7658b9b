#pragma once

#include <stdexcept>

#include "ifrk/operator/operator.h"
#include "operator/diffusion/diffusivity.h"

namespace ifrk {

/// A cell on which the map from the reference cell cannot be inverted. All ranks throw it.
struct FoldedCell : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// -M^-1 K for linear elements with lumped mass, by deal.II and Trilinos.
Operator assemble_elements(const Domain& domain, const Diffusivity& diffusivity);

}  // namespace ifrk
