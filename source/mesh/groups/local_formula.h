#pragma once

#include <string>
#include <vector>

#include "ifrk/plugin/expression.h"

namespace ifrk {

/// A formula that acts at some nodes, such as a flux on a boundary or a reaction in a region.
struct LocalFormula {
  /// In the species, and then x, y, z and t.
  Expression formula;
  /// Places in Domain::owned, rising.
  std::vector<Index> nodes;
  /// What multiplies the formula at each of them.
  std::vector<double> factors;
  /// For messages.
  std::string place;
  /// The boundaries or regions, as they were typed.
  std::string label{};
};

}  // namespace ifrk
