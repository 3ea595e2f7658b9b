#include "python/matrix_run.h"

#include <algorithm>

#include "data/fields/load_data.h"
#include "simulation/json.h"
#include "simulation/preparation.h"
#include "system/kinetics.h"
#include "system/materials.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Gives up a long step.
struct Interruption {};

Operator operator_of(const CompressedRows& matrix, const std::vector<double>& weights) {
  SparseRows rows;
  rows.reserve(weights.size(), matrix.values.size());
  for (std::size_t row = 0; row < weights.size(); ++row) {
    for (std::int64_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      rows.add(static_cast<Index>(matrix.columns[k]), matrix.values[k]);
    rows.end_row();
  }
  return {"sparse matrix", weights, stored(std::move(rows))};
}

}  // namespace

MatrixRun::MatrixRun(const Input& input, const std::vector<CompressedRows>& matrices,
                     const std::vector<double>& weights, const Field& initial, Listener& listener) {
  IntegratorSettings settings(input.root());
  const Kinetics kinetics(input.root());
  const Domain domain(Mesh::without_cells(weights.size()));
  // Row i lies at x = i, and so in the middle of an array's i-th value.
  Extent rows;
  rows.lower = {-0.5, 0, 0};
  rows.upper = {static_cast<double>(weights.size()) - 0.5, 0, 0};
  fit_data_to(rows, input.root());
  std::vector<std::shared_ptr<const LinearOperator>> operators;
  operators.reserve(matrices.size());
  for (const CompressedRows& matrix : matrices) {
    const Operator source = operator_of(matrix, weights);
    operators.push_back(operators.empty()
                            ? std::make_shared<LinearOperator>(domain, source)
                            : std::make_shared<LinearOperator>(domain, source, *operators.front()));
  }
  System system = kinetics.without_regions(operators);
  add_materials(system, input.root(), initial);
  evolution_ = std::make_unique<Evolution>(std::move(system), initial, std::move(settings));
  listener.warn_of_each(input.warnings());
  warn_of(*evolution_, listener);
}

void MatrixRun::require_reachable(double time) const {
  const double now = evolution_->last().time;
  if (time < now) {
    throw InputError("time", concat(exact(time), " is before the present time, ", exact(now), "."),
                     "Make a new Integrator to start again.");
  }
  if (time == infinity && !evolution_->settings().is_steady()) {
    throw InputError("time", "only a steady run has no end.",
                     "Give a finite time, or set Time/End to steady.");
  }
}

void MatrixRun::advance_to(double time, Listener& listener) {
  require_reachable(time);
  Evolution& evolution = *evolution_;
  evolution.require_certificate();
  const std::vector<std::string> told = evolution.warnings();
  const bool was_certified = evolution.certificate().certified;
  const auto look = [&] {
    listener.show_progress(evolution.last(), time, [&] { return evolution.bottleneck(); });
    if (listener.interruption() != 0) throw Interruption{};
  };
  // Every step is taken here, so none can meet the look of an earlier call.
  evolution.look_out(look);
  try {
    while (evolution.last().time < time && !evolution.has_ended()) {
      look();
      evolution.step_towards(time);
    }
  } catch (const Interruption&) {
    // The state is that of the last whole step.
  }
  for (const std::string& warning : evolution.warnings()) {
    if (std::find(told.begin(), told.end(), warning) == told.end()) listener.warn(warning);
  }
  if (was_certified && !evolution.certificate().certified)
    listener.warn("the run is no longer certified.\n" +
                  join(evolution.certificate().reasons, "\n"));
}

std::string MatrixRun::check() const {
  const System& system = evolution_->system();
  return check_json({0, 0, 0, system.rows(), system.volume()}, evolution_->certificate());
}

}  // namespace ifrk
