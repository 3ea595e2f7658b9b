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

/// Sets up, certifies, steps to the end and fills the output folder. The folder is untouched by
/// bad input or a refusal, and after a RunError holds a summary that says "failed".
Outcome run_simulation(const Input& input, Start start, const Communicator& ranks,
                       Listener& listener);

}  // namespace ifrk
