#pragma once

#include <vector>

#include "system/system.h"

namespace ifrk {

/// The sum of some parts of a system, which outlive it: f for its terms. It may be called from
/// several threads at once.
class PointwiseTerm {
 public:
  PointwiseTerm(const System& system, Span<const Part> parts);

  /// At the `size` rows from `first`, at most a patch, to which u and f point. They have a column
  /// for each of the system's. A fixed row gets its value like any other.
  void evaluate(std::size_t first, std::size_t size, double time, ConstColumns u, Columns f) const;

 private:
  const System& system_;
  Span<const Part> parts_;
  Block coordinates_;
};

}  // namespace ifrk
