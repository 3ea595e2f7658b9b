#pragma once

#include <optional>
#include <string>
#include <vector>

#include "simulation/convergence.h"
#include "simulation/exact_solution.h"
#include "simulation/mesh_study.h"
#include "simulation/problem.h"

namespace ifrk {

struct Seconds {
  double setup = 0;
  double stepping = 0;
  double output = 0;
};

/// The contents of summary.json.
struct Summary {
  /// "finished", "interrupted" or "failed"; and then why.
  std::string status;
  std::string message;
  MeshSummary mesh;
  Certificate certificate;
  Statistics last;
  std::vector<std::pair<std::string, double>> measures;
  std::string exponential;
  std::optional<Norms> error;
  Seconds seconds;
};

/// The documents that doc/formats.md describes. They are valid whatever bytes the texts hold.
std::string summary_json(const Summary& summary);
std::string check_json(const MeshSummary& mesh, const Certificate& certificate);
std::string convergence_json(const Convergence& convergence);
std::string convergence_json(const MeshStudy& study);

}  // namespace ifrk
