#pragma once

#include <vector>

#include "system/system.h"

namespace ifrk {

/// Over all nodes and components. The L2 norm takes the nodes' weights.
struct Norms {
  double max = 0;
  double l2 = 0;
};

/// The norms of a - b, over all ranks. They are infinite if a value is not finite.
Norms distance(const System& system, const Field& a, const Field& b);

/// The key Output/Exact solution.
class ExactSolution {
 public:
  explicit ExactSolution(const Parameters& root);

  bool is_given() const { return !formulas_.empty(); }
  /// Throws an InputError unless there is no formula, or one for each component.
  void require_components(unsigned components) const;
  /// A species without a formula has no values, and `distance` passes over it.
  Field at(const LinearOperator& op, double time) const;

 private:
  std::string place_;
  std::vector<std::optional<Expression>> formulas_;
};

}  // namespace ifrk
