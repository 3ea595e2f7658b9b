#pragma once

#include <string>
#include <vector>

#include "ifrk/operator/operator.h"

namespace ifrk {

/// The key Operator/Velocity: b in -b . grad u.
class Velocity {
 public:
  /// From the section Operator.
  explicit Velocity(const Parameters& section);

  bool empty() const { return components_.empty(); }
  /// Throws an InputError on all ranks unless it suits the mesh, and is finite at its nodes.
  void check(const Domain& domain) const;
  const std::string& place() const { return place_; }
  Velocity reversed() const;
  std::vector<Point> at(const std::vector<Point>& points) const;

 private:
  std::vector<Expression> components_;
  double sign_ = 1;
  std::string place_;
};

}  // namespace ifrk
