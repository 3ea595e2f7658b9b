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

/// Confines a part with a formula to the regions or boundaries of a label, and to where its species
/// live. Its sum over System::volumes is then the integral there. `volumes` are those of each
/// species' operator, or null. All ranks call it together.
Part confined(Part part, const std::string& label, const Domain& domain, const System& system,
              const std::vector<std::shared_ptr<const ControlVolumes>>& volumes);

}  // namespace ifrk
