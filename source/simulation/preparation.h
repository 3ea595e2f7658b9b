#pragma once

#include "simulation/input.h"
#include "simulation/listener.h"
#include "simulation/problem.h"
#include "simulation/run_settings.h"

namespace ifrk {

/// Gives the warnings of a run that is about to start.
void warn_of(const Evolution& evolution, Listener& listener);

/// What every command does with its problem: certifies it, and tells the user of the mesh,
/// the certificate and whatever deserves a warning. It does not insist on the certificate.
std::unique_ptr<Evolution> certify_aloud(const Input& input, const Problem& problem,
                                         const RunSettings& settings, Listener& listener);

}  // namespace ifrk
