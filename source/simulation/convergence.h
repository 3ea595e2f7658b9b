#pragma once

#include <string>
#include <vector>

#include "simulation/input.h"
#include "simulation/listener.h"

namespace ifrk {

struct Convergence {
  struct Level {
    double step;
    /// Of the whole field at the end, in the maximum norm.
    double error;
    /// From this level's error and the one before; NaN on the first, and where rounding prevails.
    double order;
  };
  std::string scheme;
  bool against_exact_solution = false;
  std::vector<Level> levels;
};

/// Runs with a fixed step and scheme, and again with the step halved `halvings` times.
///
/// Without an exact solution each run is compared with the next, for which one more is made. If the
/// error is C step^p, these differences are (1 - 2^-p) times the errors: their ratios give p
/// without the bias that a finest run as the reference would bring.
Convergence study_convergence(const Input& input, unsigned halvings, const Communicator& ranks,
                              Listener& listener);

}  // namespace ifrk
