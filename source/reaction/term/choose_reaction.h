#pragma once

#include <memory>

#include "ifrk/reaction/reaction.h"

namespace ifrk {

/// The reaction that Reaction/Model names, times Reaction/Rate.
std::shared_ptr<const Reaction> choose_reaction(const Parameters& root);

/// Whether f is zero everywhere, as with the model `none` or a rate of zero.
bool vanishes(const Reaction& reaction);

}  // namespace ifrk
