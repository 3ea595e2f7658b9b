#pragma once

#include "simulation/input.h"
#include "simulation/json.h"
#include "simulation/listener.h"
#include "storage/admission.h"

namespace ifrk {

struct Outcome {
  Summary summary;
  /// The signal that stopped the run; zero if it finished.
  int signal = 0;
};

/// Sets up, certifies and steps to the end. With a `start` it fills the output folder, which is
/// untouched by bad input or a refusal, and after a RunError holds a summary that says "failed".
/// Without one it writes nothing.
Outcome run_simulation(const Input& input, std::optional<Start> start, const Communicator& ranks,
                       Listener& listener);

}  // namespace ifrk
