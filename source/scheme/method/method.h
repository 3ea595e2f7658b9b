#pragma once

#include <string>
#include <vector>

#include "ifrk/scheme/scheme.h"

namespace ifrk {

/// Checkpoints hold these as numbers, so a new one goes to the end.
enum class Family { integrating_factor, time_differencing, adams, bdf };

/// Such a scheme has no stages, chooses its own steps, and keeps its bounds by trimming.
inline bool is_multistep(Family family) { return family == Family::adams || family == Family::bdf; }

/// A scheme plug-in's tableau, checked, with what follows from it.
struct Method {
  std::string name;
  Tableau tableau;
  /// Of the stages and then the result: 0, the row sums, and 1. Those that differ by rounding
  /// alone are made equal.
  std::vector<double> abscissas;
  unsigned order = 0;
  Family family = Family::integrating_factor;
};

/// Constructs the scheme plug-in `name` from `root`, the top of the settings, and examines it.
Method make_method(const std::string& name, const Parameters& root = {});
/// Examines a tableau. Throws an InputError at `place` if it is malformed or inconsistent.
Method make_method(const std::string& name, const Tableau& tableau, const std::string& place);

/// The checks of make_method, for a plug-in that knows a better place to name.
void require_stage_count(std::size_t stages, const std::string& place);
void require_consistent(const Tableau& tableau, const std::string& place);

}  // namespace ifrk
