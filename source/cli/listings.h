#pragma once

#include <string>
#include <vector>

#include "plugin/settings.h"
#include "simulation/convergence.h"
#include "simulation/mesh_study.h"

namespace ifrk {

/// Every plug-in, by kind.
std::string plugin_listing();
/// doc/parameters.md: every key and every plug-in.
std::string parameter_reference(const std::vector<Declaration>& declarations);
std::string convergence_table(const Convergence& convergence);
std::string convergence_table(const MeshStudy& study);

}  // namespace ifrk
