#pragma once

#include <string>

#include "simulation/listener.h"
#include "simulation/problem.h"

namespace ifrk {

/// Writes a VTU file whose field is 1 at the nodes whose rows fail the check, and 0 elsewhere.
void write_offending_nodes(const Problem& problem, const std::string& directory,
                           Listener& listener);

}  // namespace ifrk
