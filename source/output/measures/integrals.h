#pragma once

#include "mesh/groups/labelled_formulas.h"
#include "system/flows.h"

namespace ifrk {

/// An entry of Output/Integrals, such as `u @ A, B`.
struct Integrand {
  /// Throws an InputError at `place` if a side of the @ is empty.
  Integrand(const std::string& text, const std::string& place);

  std::string formula;
  /// Regions or boundaries; empty for the whole mesh.
  std::string label;
};

/// Confines a part with a formula to regions, or else to boundaries. Its sum over the rows' volumes
/// is then the integral there. `volumes` are those of its operator, or null. All ranks call it
/// together.
Part confined(Part part, const Placed<std::string>& label, const Domain& domain,
              const System& system, const ControlVolumes* volumes);

}  // namespace ifrk
