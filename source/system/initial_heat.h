#pragma once

#include "system/resident.h"

namespace ifrk {

/// For initial values by region, and a capacity that changes: gives each node between regions the
/// value at which it holds the heat of its parts. `values` are those of the resident's own domain.
void keep_initial_heat(const Resident& resident, std::vector<double>& values);

}  // namespace ifrk
