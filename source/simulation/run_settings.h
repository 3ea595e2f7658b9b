#pragma once

#include <memory>
#include <string>
#include <vector>

#include "ifrk/output/output.h"
#include "output/measures/measures.h"
#include "simulation/exact_solution.h"
#include "simulation/schedule.h"

namespace ifrk {

/// The sections Output and Checkpoint.
struct RunSettings {
  /// The name of the parameter `file` gives the default directory.
  RunSettings(const Parameters& root, const std::string& file);

  /// Whether no output needs the whole mesh.
  bool takes_pieces() const;

  std::string directory;
  Schedule schedule;
  std::vector<std::unique_ptr<Output>> outputs;
  ExactSolution exact_solution;
  MeasureSettings measures;
  double checkpoint_seconds;
};

}  // namespace ifrk
