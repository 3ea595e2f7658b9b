#pragma once

#include <string>
#include <vector>

#include "system/system.h"

namespace ifrk {

/// What formulas and messages call each column.
std::vector<std::string> column_names(const System& system);

}  // namespace ifrk
