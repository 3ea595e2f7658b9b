// ifrk_benchmark TASK FILE.prm [Key=value ...] does one timing and prints its figures as JSON.

#include <fstream>
#include <iostream>
#include <numeric>

#include "algebra/mpi.h"
#include "algebra/sparse_kernel.h"
#include "algebra/threads.h"
#include "benchmark/tasks.h"
#include "mesh/construction/choose_mesh.h"
#include "operator/rows/choose_operator.h"
#include "plugin/deal_library.h"
#include "plugin/parameter_file.h"
#include "stepper/integrator_settings.h"
#include "text/text.h"

namespace ifrk::benchmark {
namespace {

int count(const Parameters& root, const std::string& key, int fallback) {
  return static_cast<int>(root.integer("Benchmark/" + key, fallback, {0, 1e9}, ""));
}

/// Writes raw values to the file Benchmark/Prefix + suffix.
template <class T>
void save(const Parameters& root, const std::string& suffix, const T* values, std::size_t size) {
  std::ofstream(root.text("Benchmark/Prefix", "", "") + suffix, std::ios::binary)
      .write(reinterpret_cast<const char*>(values), static_cast<std::streamsize>(size * sizeof(T)));
}

void save_for_peers(const Parameters& root, const Problem& problem) {
  const SparseRows rows = problem.system.op().rows();
  std::vector<std::int32_t> starts{0};
  for (std::size_t i = 0; i < rows.size(); ++i)
    starts.push_back(starts.back() + static_cast<std::int32_t>(rows.columns(i).size()));
  save(root, ".starts", starts.data(), starts.size());
  save(root, ".columns", rows.columns(0).data(), rows.entries());
  save(root, ".values", rows.values(0).data(), rows.entries());
  save(root, ".weights", problem.system.op().weights().data(), rows.size());
  save(root, ".initial", problem.system.op().to_storage(problem.initial)[0], rows.size());
}

/// Whole steps, statistics included, after some that are not timed.
Figures time_steps(const Parameters& root) {
  std::optional<Problem> problem;
  std::optional<Evolution> integrator;
  Figures figures;
  figures["setup"] = seconds_of([&] {
    problem.emplace(root, world(), true);
    integrator.emplace(problem->system, problem->initial, problem->settings);
  });
  const LinearOperator& op = problem->system.op();
  const double step = problem->settings.step.value.value();
  const int warm_up = count(root, "Warm up", 2);
  const int steps = count(root, "Steps", 1);
  integrator->advance_to(warm_up * step);
  const std::uint64_t matvecs = integrator->progress().last.matvecs;
  figures["step"] = seconds_of([&] { integrator->advance_to((warm_up + steps) * step); }) / steps;
  const Statistics& last = integrator->progress().last;
  figures["matvecs"] = static_cast<double>(last.matvecs - matvecs) / steps;
  figures["energy"] = last.energy;
  figures["nodes"] = op.facts().nodes;
  figures["entries"] = op.facts().entries;
  figures["norm"] = op.facts().norm;
  figures["matrix bytes"] = op.kernel().matrix().bytes();
  figures["ghosts"] = op.kernel().column_length() - first_ghost(op.size());
  if (world().size() == 1) save(root, ".final", op.to_storage(integrator->field())[0], op.size());
  if (count(root, "Export", 0) != 0) save_for_peers(root, *problem);
  return figures;
}

/// The fastest of some whole runs under error control, by ifrk, RKC2 or CVODE.
Figures time_controlled(const std::string& task, const Parameters& root) {
  const Problem problem(root, world(), true);
  const LinearOperator& op = problem.system.op();
  if (count(root, "Export", 0) != 0) save_for_peers(root, problem);
  Figures best{{"seconds", infinity}};
  Block u;
  double spent = 0;
  for (int repeat = count(root, "Repeats", 7); repeat > 0 && spent < 1; --repeat) {
    Figures figures;
    if (task == "rkc") {
      u = op.to_storage(problem.initial);
      figures = integrate_by_rkc(problem, problem.settings.tolerance,
                                 root.number("Benchmark/Reaction radius", 0, {}, ""), u);
    } else if (task != "controlled") {
      u = op.to_storage(problem.initial);
      std::vector<double> scales;
      for (const std::string& scale : split(root.text("Benchmark/Scales", "", ""), ','))
        scales.push_back(std::stod(scale));
      figures = integrate_by_cvode(problem, task == "cvode multigrid", scales, u);
    } else {
      Evolution evolution = problem.evolution();
      figures["seconds"] = seconds_of([&] { evolution.advance_to(problem.settings.end.value); });
      figures["steps"] = evolution.last().step;
      figures["rejected"] = evolution.last().rejected;
      figures["matvecs"] = evolution.last().matvecs;
      figures["factors"] = evolution.last().factorisations;
      figures["solves"] = evolution.last().solves;
      u = op.to_storage(evolution.field());
    }
    spent += world().max(figures["seconds"]);
    if (figures["seconds"] < best["seconds"]) best = figures;
  }
  std::vector<double> all;
  for (const double* column : u.columns()) all.insert(all.end(), column, column + op.size());
  if (world().size() == 1) save(root, ".final", all.data(), all.size());
  best["nodes"] = op.facts().nodes;
  best["integral"] =
      world().sum(std::inner_product(op.weights().begin(), op.weights().end(), u[0], 0.0));
  return best;
}

Figures time_operator(const Parameters& root) {
  const Domain domain(MeshChoice(root).build());
  const auto model = choose_operator(root);
  start_mpi();
  return {{"seconds", seconds_of([&] { model->build(domain); })}, {"nodes", domain.owned.size()}};
}

Figures time_peer(const std::string& peer, const Parameters& root) {
  const Problem problem(root);
  Block u = problem.system.op().to_storage(problem.initial);
  const double end = problem.settings.end.value;
  // RK4 is stable up to 2.785 on the negative axis. The reaction's own rates are below 10.
  const int stable_steps =
      static_cast<int>(end * (problem.system.op().spectral_radius() + 10) / 2.78) + 1;
  const int steps = count(root, "Steps", stable_steps);
  const double seconds =
      peer == "rk4"
          ? integrate_by_rk4(problem, end, steps, u[0])
          : integrate_by_arkode(problem, end, steps, count(root, "Order", 4),
                                root.number("Benchmark/Solver tolerance", 1e-8, {0, 1}, ""), u[0]);
  save(root, ".final", u[0], problem.system.op().size());
  return {{"seconds", seconds}, {"steps", steps}};
}

Figures run(const std::vector<std::string>& arguments) {
  std::vector<Assignment> assignments = read_parameter_file(arguments.at(1));
  for (std::size_t i = 2; i < arguments.size(); ++i)
    assignments.push_back(parse_override(arguments[i]));
  const Parameters root(std::make_shared<Settings>(assignments));
  set_thread_count(count(root, "Threads", 1));
  const std::string& task = arguments[0];
  if (task == "steps") return time_steps(root);
  if (task == "controlled" || task == "rkc" || task == "cvode klu" || task == "cvode multigrid")
    return time_controlled(task, root);
  if (task == "operator") return time_operator(root);
  if (task == "arrival") return arrival_by_ifrk(Problem(root));
  if (task == "rush larsen") return arrival_by_rush_larsen(Problem(root), count(root, "Steps", 1));
  if (task == "machine") return measure_machine();
  if (task == "arkode" || task == "rk4") return time_peer(task, root);
  throw InputError("", "There is no task " + task + ".", "");
}

}  // namespace
}  // namespace ifrk::benchmark

int main(int argc, char** argv) try {
  // Outside all timings.
  ifrk::deal_library();
  std::vector<std::string> members;
  for (const auto& [name, value] : ifrk::benchmark::run({argv + 1, argv + argc})) {
    members.push_back(ifrk::concat('"', name, "\": ", ifrk::exact(value)));
  }
  if (ifrk::world().rank() == 0) std::cout << '{' << ifrk::join(members, ", ") << "}\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
