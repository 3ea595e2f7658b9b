#pragma once

#include <memory>

#include "ifrk/initial/initial_condition.h"

namespace ifrk {

/// The plug-in that Initial condition/Model names.
std::unique_ptr<InitialCondition> choose_initial_condition(const Parameters& root);

}  // namespace ifrk
