#include "zoo/run.h"

#include <iomanip>
#include <ostream>

#include "algebra/stopwatch.h"
#include "simulation/problem.h"

namespace ifrk::zoo {

namespace {

/// A step or a product has a price for starting, and one for each value. The guard against pulses
/// adds to that of a step.
double work_of(const Statistics& done, const System& system, bool is_guarded) {
  const double rows = system.rows();
  const double step = (is_guarded ? 2e-5 : 4e-6) + 3e-8 * rows * system.width();
  const double product = 5e-8 + 1e-9 * rows;
  return step * (done.step + done.rejected) + product * done.matvecs;
}

/// Keeps the fields at the output times that it reaches.
Result::Ending advance(Evolution& evolution, const System& system, const std::vector<double>& times,
                       double work, std::vector<Field>& fields) {
  const bool is_guarded =
      !system.moving_values.empty() || PointwiseTerm(system, system.terms).depends_on_time();
  for (const double time : times) {
    while (evolution.last().time < time) {
      if (work_of(evolution.last(), system, is_guarded) > work) return Result::Ending::out_of_work;
      evolution.step_towards(time);
    }
    fields.push_back(evolution.field());
  }
  return Result::Ending::finished;
}

}  // namespace

Result run(const Reference& reference, const Overrides& overrides, double work) {
  const Parameters root = reference.model().parameters(overrides);
  const Problem problem(root);
  Result result;
  std::vector<Field> fields;
  const auto record = [&](const Error& error) {
    result.ending = Result::Ending::error;
    result.error = error.what();
  };
  try {
    Evolution evolution = problem.evolution();
    const Stopwatch stopwatch;
    try {
      result.ending = advance(evolution, problem.system, reference.times(), work, fields);
    } catch (const Error& error) {
      record(error);
    }
    result.seconds = stopwatch.seconds();
    result.warnings = evolution.warnings();
    result.scheme = evolution.certificate().scheme;
    result.step_limit = evolution.certificate().step_limit;
    result.time = evolution.last().time;
    result.steps = evolution.last().step;
  } catch (const Error& error) {
    record(error);
  }
  result.miss = reference.miss_of(fields);
  const System& system = problem.system;
  result.species = system.is_named() ? system.unknowns[result.miss.species].name : "u";
  return result;
}

std::ostream& operator<<(std::ostream& stream, const Result& result) {
  stream << std::setprecision(5) << result.scheme << " reached t = " << result.time << " in "
         << result.steps << " steps";
  if (result.ending == Result::Ending::out_of_work) stream << ", with all the work that it may do";
  stream << "; " << result.species << " is off by " << 100 * result.miss.share
         << "% of its range at t = " << result.miss.time;
  for (const std::string& warning : result.warnings) stream << "\n  Warning: " << warning;
  if (result.ending == Result::Ending::error) stream << "\n  Error: " << result.error;
  return stream;
}

}  // namespace ifrk::zoo
