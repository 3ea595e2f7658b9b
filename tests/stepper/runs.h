#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "plugin/parameter_file.h"
#include "simulation/problem.h"
#include "support/paths.h"

namespace ifrk::test {

using Overrides = std::vector<std::string>;

/// A file of tests/cases, or none if the name is empty, with settings such as "Time/Step=0.1".
inline Parameters case_parameters(const std::string& name, const Overrides& overrides) {
  std::vector<Assignment> assignments;
  if (!name.empty()) assignments = read_parameter_file(source_path("tests/cases/" + name));
  for (const std::string& override : overrides) assignments.push_back(parse_override(override));
  return Parameters(std::make_shared<Settings>(assignments));
}

inline Overrides operator+(Overrides first, const Overrides& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// A reaction and an initial value on a line of eight cells.
inline Overrides typed(const std::string& f, const std::string& start, const Overrides& more = {}) {
  return Overrides{"Mesh/Box/Cells=8", "Reaction/Model=expression",
                   "Reaction/Expression/Value=" + f,
                   "Initial condition/Expression/Value=" + start} +
         more;
}

/// A case run to its end.
struct Finished {
  Finished(const std::string& name, const Overrides& overrides)
      : root(case_parameters(name, overrides)), problem(root), integrator(problem.evolution()) {
    for (const double end = problem.settings.end.value;
         integrator.last().time < end && !integrator.has_ended();) {
      for (const Statistics& row : integrator.step_towards(end)) rows.push_back(row);
    }
    field = integrator.field();
  }

  Parameters root;
  Problem problem;
  Evolution integrator;
  std::vector<Statistics> rows;
  Field field;
};

inline double distance(const Field& a, const Field& b) {
  double largest = 0;
  for (std::size_t c = 0; c < a.size(); ++c) {
    for (std::size_t i = 0; i < a[c].size(); ++i) {
      const double difference = std::abs(a[c][i] - b.at(c).at(i));
      largest = std::isnan(difference) ? infinity : std::max(largest, difference);
    }
  }
  return largest;
}

}  // namespace ifrk::test
