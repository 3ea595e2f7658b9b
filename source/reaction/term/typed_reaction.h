#pragma once

#include "ifrk/reaction/reaction.h"

namespace ifrk {

/// A reaction that shows its formula. With named species, the formula is all that serves.
class TypedReaction : public Reaction {
 public:
  /// In Settings::field_variables.
  virtual const Expression& formula() const = 0;
};

}  // namespace ifrk
