#pragma once

#include "cli/console.h"
#include "simulation/input.h"
#include "simulation/problem.h"
#include "simulation/run_settings.h"

namespace ifrk {

/// What every command does with its problem: makes the integrator, and tells the user of the mesh,
/// the certificate and whatever deserves a warning. It does not insist on the certificate.
Integrator certify_aloud(const Input& input, const Problem& problem, const RunSettings& settings,
                         Console& console);

}  // namespace ifrk
