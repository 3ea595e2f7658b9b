#pragma once

#include "system/pointwise_term.h"

namespace ifrk {

/// The initial field in storage order. Throws an InputError if its shape is wrong, or a value is
/// not finite or lies outside a reaction's domain.
Block checked_initial_data(const System& system, const Field& initial);

}  // namespace ifrk
