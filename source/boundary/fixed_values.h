#pragma once

#include <string>
#include <vector>

#include "boundary/boundary_list.h"
#include "ifrk/algebra/block.h"
#include "ifrk/operator/operator.h"
#include "mesh/groups/local_formula.h"

namespace ifrk {

class Habitat;

/// The key Boundary/Fixed values. Where two entries meet, the later wins.
class FixedValues {
 public:
  /// `variables` are those of moving(): the species, and then x, y, z and t.
  explicit FixedValues(const Parameters& root,
                       const std::vector<std::string>& variables = {"u", "x", "y", "z", "t"});

  /// The same, but only where a species lives.
  FixedValues within(std::shared_ptr<const Habitat> habitat) const;
  /// Null unless it has been confined to one.
  const Habitat* habitat() const { return habitat_.get(); }

  /// For Domain::fixed: the nodes that have a value, by rising number.
  std::vector<Index> nodes(const Mesh& mesh) const;
  /// Replaces the field's values at those nodes by the values at t = 0.
  void impose(const Domain& domain, Field& field) const;
  /// The entries that change in time, with factors of 1. They share no node.
  std::vector<LocalFormula> moving(const Domain& domain, std::size_t component = 0) const;

  std::vector<std::string> labels() const;
  const BoundaryList& list() const { return list_; }

 private:
  std::vector<Index> vertices_of(const std::string& label, const Mesh& mesh) const;
  /// For each entry, one vertex of each node that takes its value.
  std::vector<std::vector<Index>> vertices_by_entry(const Mesh& mesh) const;

  /// In x, y, z and t; and in all the variables.
  BoundaryList list_;
  BoundaryList with_species_;
  std::shared_ptr<const Habitat> habitat_;
};

}  // namespace ifrk
