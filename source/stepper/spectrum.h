#pragma once

#include "algebra/coupled_kernel.h"
#include "system/system.h"

namespace ifrk {

/// What is known of the eigenvalues of J, at all nodes.
struct Spectrum {
  /// Holds its diagonal.
  Interval diagonal{0, 0};
  /// A bound on the rest of its rows, in the units that make it least.
  double coupling = 0;
};

/// All ranks call it together.
Spectrum spectrum_of(const System& system, Span<const Coupling> jacobian);

}  // namespace ifrk
