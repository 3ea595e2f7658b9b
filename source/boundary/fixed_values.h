#pragma once

#include <string>
#include <vector>

#include "ifrk/algebra/block.h"
#include "ifrk/operator/operator.h"
#include "mesh/groups/labelled_formulas.h"

namespace ifrk {

/// The key Boundary/Fixed values. Every rank finds the same faults in it.
class FixedValues {
 public:
  explicit FixedValues(const Parameters& root);

  /// For Domain::fixed: the nodes that have a value, by rising number.
  std::vector<Index> nodes(const Mesh& mesh) const;
  /// Replaces the field's values at those nodes. Where two entries meet, the later wins.
  void impose(const Domain& domain, Field& field) const;

 private:
  std::vector<Index> vertices_of(const std::string& label, const Mesh& mesh) const;

  std::vector<LabelledFormulas> entries_;
  std::string place_;
};

}  // namespace ifrk
