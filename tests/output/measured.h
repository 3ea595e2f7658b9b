#pragma once

#include <map>
#include <string>

#include "output/measures/measures.h"
#include "stepper/runs.h"

namespace ifrk::test {

using Readings = std::map<std::string, double>;

/// The measures of a problem, by name, for any field in storage order.
inline Readings readings(const Parameters& root, const Problem& problem, Block& u,
                         double time = 0) {
  PointwiseTerm f(problem.system, problem.system.terms);
  Measures measures(MeasureSettings(root), problem.domain.value(), problem.system, f, problem.flows,
                    problem.volumes);
  const std::vector<double> values = measures.of(time, u);
  Readings named;
  for (std::size_t k = 0; k < values.size(); ++k) named[measures.names()[k]] = values[k];
  return named;
}

inline Readings at_start(const Overrides& settings, const std::string& name = "") {
  const Parameters root = case_parameters(name, settings);
  const Problem problem(root);
  Block u = problem.system.op().to_storage(problem.initial);
  return readings(root, problem, u);
}

inline Readings at_end(const Overrides& settings, const std::string& name = "") {
  const Finished run(name, settings);
  Block u = run.problem.system.op().to_storage(run.field);
  return readings(run.root, run.problem, u, run.integrator.last().time);
}

}  // namespace ifrk::test
