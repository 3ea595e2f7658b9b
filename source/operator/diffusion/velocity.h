#pragma once

#include <string>
#include <vector>

#include "ifrk/operator/operator.h"

namespace ifrk {

/// The key Operator/Velocity, which adds -b . grad u to an operator. At each node, -b is written
/// as a sum of edges with factors of at least zero, and the gradient as differences along those.
/// That is exact for linear u, and keeps the signs of a row and its sum.
class Velocity {
 public:
  /// From the section Operator.
  explicit Velocity(const Parameters& section);

  Operator added_to(Operator diffusion, const Domain& domain) const;

 private:
  std::vector<Point> at_owned_nodes(const Domain& domain) const;

  std::vector<Expression> components_;
  std::string place_;
};

}  // namespace ifrk
