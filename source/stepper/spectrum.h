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
  /// The largest size of each of its entries.
  std::vector<double> entries{};

  /// A bound on their size.
  double stiffness() const;
};

/// A bound on the size of the eigenvalues of L, which may be a fractional power.
double radius_of(const LinearOperator& op);

/// A bound on the real parts of the eigenvalues at the first `size` nodes, and at least zero.
double growth_rate(std::size_t width, Span<const Coupling> jacobian, std::size_t size);

/// All ranks call it together.
Spectrum spectrum_of(const System& system, Span<const Coupling> jacobian);

}  // namespace ifrk
