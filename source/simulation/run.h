#pragma once

#include "simulation/input.h"
#include "simulation/json.h"
#include "simulation/listener.h"
#include "simulation/scene.h"
#include "storage/admission.h"

namespace ifrk {

struct Outcome {
  Summary summary;
  /// The signal that stopped the run; zero if it finished.
  int signal = 0;
};

/// What a run keeps in memory for a caller that asks. For one rank.
struct Transcript {
  struct Table {
    std::vector<std::string> columns;
    /// Row after row.
    std::vector<double> numbers;
  };
  /// Since the start or the restart.
  Table statistics;
  Table measures;
  /// Only the last one if a folder has them.
  std::vector<std::pair<double, Field>> snapshots;
  std::shared_ptr<Scene> scene;
  /// Whether it has ended at rest, where the time means nothing.
  bool is_steady = false;
};

/// Sets up, certifies and steps to the end. With a `start` it fills the output folder, which is
/// untouched by bad input or a refusal, and after a RunError holds a summary that says "failed".
/// Without one it writes nothing.
Outcome run_simulation(const Input& input, std::optional<Start> start, const Communicator& ranks,
                       Listener& listener, Transcript* transcript = nullptr);

}  // namespace ifrk
