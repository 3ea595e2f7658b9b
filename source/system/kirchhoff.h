#pragma once

#include "system/conduction.h"
#include "system/pointwise_term.h"

namespace ifrk {

/// Where one diffusivity depends on its own species alone, or on the time alone, the rates of a
/// column are L phi(u), with the column's fixed operator and phi the integral of D du (Kirchhoff).
class KirchhoffForm {
 public:
  static bool serves(const System& system, std::size_t column);

  /// The system outlives it.
  KirchhoffForm(const System& system, std::size_t column);

  /// Sets phi and its slope for each row, in the first two columns of `out`.
  void evaluate(double time, const double* u, Block& out) const;
  /// The range of those slopes over all ranks; nothing if phi is too flat somewhere to stand for u.
  std::optional<Interval> range_of_slopes(const double* u, const Block& values) const;

 private:
  const System& system_;
  const Conduction& edges_;
  const std::vector<Index>& rows_;
};

}  // namespace ifrk
