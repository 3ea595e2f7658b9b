#include "zoo/run.h"

#include <cstdlib>
#include <iomanip>
#include <iostream>

#include "algebra/stopwatch.h"
#include "simulation/problem.h"
#include "text/text.h"

namespace ifrk::zoo {

namespace {

struct OutOfWork {};

/// Each kind of work has a price for starting, and one for each value. The guard against pulses
/// adds to that of a step, and the small dense problems of Arnoldi to that of a product.
double work_of(const Evolution& evolution, bool is_guarded) {
  const Statistics& done = evolution.last();
  const System& system = evolution.system();
  const double rows = system.rows();
  const double values = rows * system.width();
  const double step = (is_guarded ? 2e-5 : 4e-6) + 3e-8 * values;
  const double product = (evolution.exponential() == "arnoldi" ? 3e-6 : 1e-7) + 1e-9 * rows;
  const double solve = 1e-6 + 2e-8 * values;
  const double factorisation = 5 * solve;
  return step * (done.step + done.rejected) + product * done.matvecs + solve * done.solves +
         factorisation * done.factorisations;
}

/// Keeps the fields at the output times that it reaches, or the one at rest.
void advance(Evolution& evolution, std::vector<double> times, double work,
             std::vector<Field>& fields) {
  const System& system = evolution.system();
  const bool is_guarded = !system.moving_values.empty() || evolution.term().depends_on_time();
  // Only a long step looks out, and its work is not yet in the statistics.
  constexpr double work_between_looks = 0.1;
  evolution.look_out([left = work]() mutable {
    left -= work_between_looks;
    if (left <= 0) throw OutOfWork();
  });
  if (evolution.settings().is_steady()) times = {infinity};
  for (const double time : times) {
    while (evolution.last().time < time && !evolution.has_ended()) {
      if (work_of(evolution, is_guarded) > work) throw OutOfWork();
      evolution.step_towards(time);
    }
    fields.push_back(evolution.field());
  }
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
      advance(evolution, reference.times(), work, fields);
    } catch (const OutOfWork&) {
      result.ending = Result::Ending::out_of_work;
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
  if (std::getenv("IFRK_VERBOSE") != nullptr)
    std::cerr << "[" << join(overrides, " ") << "] " << result.seconds << " s: " << result << "\n";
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
