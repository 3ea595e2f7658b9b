#pragma once

#include "boundary/fixed_values.h"
#include "system/system.h"

namespace ifrk {

/// What enters one column through a boundary, as a sum over this rank's rows.
struct Flow {
  struct Share {
    Index row;
    double factor;
  };

  /// As it was typed.
  std::string boundary;
  std::size_t column;
  /// The fluxes there, as terms of u'.
  std::vector<Part> fluxes{};
  /// The fixed nodes, by rising row, each with the part of its flow that belongs to this boundary.
  std::vector<Share> fixed{};
  /// What a velocity carries in, for a unit of u.
  std::vector<Share> carried{};
};

/// Finds the fixed and the carried part of a flow. `row_of` gives the rows of the owned nodes.
void share_out(const Placed<std::string>& boundary, const Domain& domain, const Operator& op,
               const FixedValues& fixed_values, const std::vector<Index>& row_of, Flow& flow);

}  // namespace ifrk
