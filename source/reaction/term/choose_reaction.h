#pragma once

#include <memory>

#include "reaction/term/typed_reaction.h"

namespace ifrk {

/// The reaction that Reaction/Model names, times Reaction/Rate.
struct ReactionChoice {
  explicit ReactionChoice(const Parameters& root);

  std::string name;
  double rate;
  std::shared_ptr<const Reaction> reaction;
  /// Within `reaction`, and without the rate; null for a compiled one.
  const TypedReaction* typed = nullptr;
};

/// Whether f is zero everywhere, as with the model `none` or a rate of zero.
bool vanishes(const Reaction& reaction);

}  // namespace ifrk
