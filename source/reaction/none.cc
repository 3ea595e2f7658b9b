#include "reaction/term/no_reaction.h"

namespace ifrk {

IFRK_REGISTER(NoReaction, "none", "f = 0: the linear equation u' = Lu");

}  // namespace ifrk
