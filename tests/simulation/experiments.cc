// The published experiments, from the files that doc/experiments.md runs at full size.

#include <gmock/gmock.h>

#include <cmath>

#include "plugin/parameter_file.h"
#include "simulation/convergence.h"
#include "simulation/run.h"
#include "support/errors.h"
#include "support/paths.h"
#include "support/scratch.h"

namespace ifrk::test {
namespace {

constexpr double flory_huggins_root = 0.9575040240772688;

Input input(const std::string& file, const std::vector<std::string>& changes) {
  std::vector<Assignment> overrides;
  overrides.reserve(changes.size());
  for (const std::string& change : changes) overrides.push_back(parse_override(change));
  return {source_path(file), overrides};
}

Summary run(const std::string& file, std::vector<std::string> changes) {
  const Scratch folder;
  changes.insert(changes.end(), {"Output/Directory=" + folder.path(), "Output/Formats="});
  Listener listener;
  return run_simulation(input(file, changes), Start::afresh, {}, listener).summary;
}

std::vector<Statistics> every_step(const Input& given, double end) {
  Evolution integrator = Problem(given.root()).evolution();
  integrator.require_certificate();
  std::vector<Statistics> rows{integrator.progress().last};
  while (rows.back().time < end) {
    for (const Statistics& row : integrator.step_towards(end)) rows.push_back(row);
  }
  return rows;
}

TEST(Experiments, EachSchemeShowsItsOrder) {
  unsigned order = 0;
  for (const std::string scheme : {"if1", "ifrk2", "ifrk3", "ifrk4", "ifrk5"}) {
    ++order;
    Listener listener;
    // At the case's own end, t = 2, the error of ifrk5 is down to rounding after one halving.
    const Convergence study = study_convergence(
        input("tests/cases/periodic.prm",
              {"Operator/Diffusivity=1e-4", "Time/End=4", "Time/Scheme=" + scheme}),
        1, {}, listener);
    ASSERT_EQ(study.levels.size(), 2U);
    EXPECT_NEAR(study.levels[1].order, order, 0.3) << scheme;
  }
}

TEST(Experiments, TheFieldReachesTheBoundAndNeverPassesIt) {
  for (const std::string scheme : {"if1", "ifrk2", "ifrk3", "ifrk4", "ifrk5"}) {
    const std::string step = scheme == "ifrk5" ? "limit" : "0.08";
    const std::vector<Statistics> rows =
        every_step(input("prm/paper/bound.prm",
                         {"Mesh/Box/Cells=48, 48", "Time/Scheme=" + scheme, "Time/Step=" + step}),
                   20);
    double largest = 0;
    for (const Statistics& row : rows) largest = std::max({largest, -row.min, row.max});
    EXPECT_NEAR(largest, flory_huggins_root, 1e-8) << scheme;
    EXPECT_LE(largest, flory_huggins_root + 1e-15) << scheme;
    EXPECT_LT(rows.back().largest_trim, 1e-9) << scheme;
  }
}

TEST(Experiments, TheCounterExampleIsRefusedOrFails) {
  const std::string file = "prm/paper/counter_example.prm";
  EXPECT_THAT(message_of<Refusal>([&] { run(file, {"Certificate/Require=true"}); }),
              testing::HasSubstr("abscissas"));
  EXPECT_NE(message_of<RunError>([&] { run(file, {}); }), "no error");
}

TEST(Experiments, TheEnergyOfTheLongRunNeverRises) {
  // A corner of the square, with the full run's spacing.
  const std::vector<Statistics> rows = every_step(
      input("prm/paper/long_run.prm", {"Mesh/Box/Cells=64, 64", "Mesh/Box/Upper corner=1/8, 1/8"}),
      100);
  double largest_rise = -infinity;
  for (std::size_t k = 1; k < rows.size(); ++k) {
    largest_rise = std::max(largest_rise, rows[k].energy - rows[k - 1].energy);
  }
  EXPECT_LT(largest_rise, 1e-13 * std::abs(rows.back().energy));
  EXPECT_LT(rows.back().energy, 0);
  EXPECT_LT(rows.back().largest_trim, 1e-9);
}

TEST(Experiments, Pfhub7aHasThePublishedErrorsAndSecondOrder) {
  const double coarse = run("prm/pfhub/7a.prm", {}).error.value().l2;
  const double fine = run("prm/pfhub/7a.prm", {"Mesh/Box/Cells=400, 200"}).error.value().l2;
  EXPECT_LE(coarse, 1.40e-3);
  EXPECT_LE(fine, 3.4e-4);
  EXPECT_NEAR(std::log2(coarse / fine), 2, 0.1);
}

TEST(Experiments, Pfhub8aHasTheSolidFraction) {
  const Summary summary = run("prm/pfhub/8a.prm", {});
  EXPECT_TRUE(summary.certificate.certified);
  EXPECT_NEAR(summary.last.mean / 1.6416e-2, 1, 1e-3);
}

}  // namespace
}  // namespace ifrk::test
