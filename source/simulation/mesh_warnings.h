#pragma once

#include <string>
#include <vector>

#include "ifrk/operator/operator.h"

namespace ifrk {

/// Where the mesh does not do what the settings say: a condition on a boundary without area, and a
/// source, a flux, a coefficient or a region that is too fine for the cells. It looks at the keys
/// that have been read and found sound. All ranks call it together.
std::vector<std::string> mesh_warnings(const Parameters& root, const Domain& domain, double end);

}  // namespace ifrk
