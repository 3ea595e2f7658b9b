#pragma once

#include "ifrk/reaction/reaction.h"
#include "mesh/groups/labelled_formulas.h"

namespace ifrk {

/// A reaction that shows its formula. With named species, the formula is all that serves.
class TypedReaction : public Reaction {
 public:
  /// In Settings::field_variables: one without a label, or one for each list of regions.
  virtual const std::vector<LabelledFormulas>& formulas() const = 0;
};

}  // namespace ifrk
