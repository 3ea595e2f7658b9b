// Ordinary models on which an estimate of the error can be blind, each with its known answer.

#include <gmock/gmock.h>

#include <cmath>
#include <csignal>
#include <thread>

#include "cli/program.h"
#include "support/paths.h"

namespace ifrk::test {

namespace {

using testing::HasSubstr;
using testing::Not;

/// A model of the zoo, run by the program.
class Model {
 public:
  explicit Model(const std::string& name, const std::vector<std::string>& settings = {})
      : result(ifrk(folder, Arguments{"run", source_path("tests/zoo/models/" + name + ".prm"),
                                      "--output", "o"} +
                                set({"Output/Formats=csv"}) + set(settings))) {
    EXPECT_EQ(result.status, 0) << result.err;
  }

  double operator()(const std::string& key) const {
    return Json(folder.read("o/summary.json")).number("/result/" + key);
  }
  std::vector<double> curve(const std::string& name) const {
    return column(folder.read("o/measures.csv"), name);
  }
  double at(const std::string& name, double time) const {
    const std::vector<double> times = curve("time");
    return curve(name).at(std::find(times.begin(), times.end(), time) - times.begin());
  }

  Scratch folder;
  Result result;
};

/// The most that straight lines between the rows miss a function by.
template <class Function>
double miss_of_lines(const Model& model, const std::string& name, const Function& exact) {
  const std::vector<double> times = model.curve("time");
  const std::vector<double> values = model.curve(name);
  double miss = 0;
  for (std::size_t k = 1; k < times.size(); ++k) {
    for (const double share : {0.05, 0.25, 0.5, 0.75, 1.0}) {
      const double line = values[k - 1] + share * (values[k] - values[k - 1]);
      miss =
          std::max(miss, std::abs(line - exact(times[k - 1] + share * (times[k] - times[k - 1]))));
    }
  }
  return miss;
}

TEST(FaultsInTime, AutoNeverLags) {
  EXPECT_NEAR(Model("frozen_film")("mean"), 301, 1e-3);
  for (const std::string setting : {"Time/Step=1", "Exponential/Model=shift invert"}) {
    const Model foil("frozen_foil", {setting, "Output/Flows=xmin", "Output/Probes=surface: 0"});
    EXPECT_NEAR(foil("measures/flow.xmin"), -2.5e19, 1e16);
    EXPECT_NEAR(foil("measures/surface"), 1.58114e23, 1e19);
  }
  EXPECT_THAT(Model("frozen_foil", {"Time/Step=1"}).result.out, HasSubstr("controlled beneath it"));
  EXPECT_NEAR(Model("frozen_exchange", {"Time/Scheme=auto"})("mean"), 0.003369, 2e-5);
}

TEST(FaultsInTime, ANamedSchemeThatLagsSaysSo) {
  EXPECT_THAT(Model("frozen_exchange", {"Time/Scheme=etdrk2", "Time/End=100"}).result.err,
              HasSubstr("cannot meet the tolerance"));
}

TEST(FaultsInTime, AMovingValueIsFollowedWithinAStep) {
  for (const std::string scheme : {"auto", "bdf"})
    EXPECT_NEAR(
        Model("smooth_switch", {"Output/Probes=p: 0.05", "Time/Scheme=" + scheme})("measures/p"),
        65.61, 0.03);
}

TEST(FaultsInTime, WhatIsSmallGrowsAgain) {
  EXPECT_NEAR(Model("seasons", {"Output/Probes=p: 0.5", "Output/Times=876"}).at("p", 876), 0.5453,
              1e-3);
  const Model cycle("predators", {"Output/Probes=p: 0.5"});
  std::vector<double> prey = cycle.curve("p.a");
  prey.erase(prey.begin(), prey.begin() + prey.size() / 2);
  EXPECT_NEAR(*std::min_element(prey.begin(), prey.end()), 6.8e-9, 3e-10);
  EXPECT_NEAR(*std::max_element(prey.begin(), prey.end()), 0.9956, 2e-3);
}

TEST(FaultsInTime, WhatIsKilledInOnePlaceGrowsAgainThere) {
  // The far end falls to 1e6 (2.2 / 3) exp(-88), and then grows as exp(0.8 t).
  for (const std::string scheme : {"auto", "bdf"}) {
    const Model cull("seasons",
                     {"Mesh/Box/Cells=100", "Mesh/Box/Upper corner=100", "Time/End=200",
                      "Operator/Diffusivity=0.01", "Initial condition/Expression/Value=1e6",
                      "Reaction/Expression/Value=0.8*u*(1 - u/1e6) - 3*(x > 30 and t < 40)*u",
                      "Output/Times=", "Output/Probes=far: 100", "Time/Scheme=" + scheme,
                      "Time/Stop when=t > 40 and far > 5e5"});
    EXPECT_NEAR(cull("time"), 40 + (88 + std::log(3 / 2.2)) / 0.8, 0.5) << scheme;
  }
}

TEST(FaultsInTime, ALateJumpIsFollowedHoweverLongTheRun) {
  const auto total = [](const std::string& start) {
    return Model("smooth_switch", {"Boundary/Fixed values=xmin: t > " + start + " ? 100 : 20",
                                   "Time/End=1e9", "Output/Integrals=all: u - 20",
                                   "Time/Stop when=t >= 5 + " + start})("measures/all");
  };
  EXPECT_NEAR(total("5e8"), total("0"), 1e-3);
}

TEST(FaultsInTime, AJumpOfFIsNeverSteppedOverUnchecked) {
  EXPECT_NEAR(Model("ignition_front", {"Output/Probes=p: 16"}).at("p", 18), 0.560, 0.01);
}

TEST(FaultsInTime, AdamsTakesAFractionalPowerWithFixedValues) {
  const Model staged("fractional_source",
                     {"Exponential/Model=lanczos", "Time/Scheme=etdrk2", "Time/Step=0.01"});
  for (const std::string model : {"auto", "lanczos"})
    EXPECT_NEAR(Model("fractional_source", {"Exponential/Model=" + model})("max"), staged("max"),
                1e-4);
}

TEST(StopWhen, IsLocatedInTime) {
  const std::string core = "Output/Probes=core: 0.5";
  const std::vector<std::string> ways[] = {{}, {"Time/Scheme=bdf"}, {"Time/Step=0.25"}};
  for (std::vector<std::string> way : ways) {
    way.insert(way.end(), {core, "Time/End=10", "Output/Times=", "Time/Stop when=core < 50"});
    const Model quench("quench", way);
    EXPECT_NEAR(quench("time"), 0.0947, 1e-4);
    EXPECT_NEAR(quench("measures/core"), 50, 1e-2);
    EXPECT_LT(quench("measures/core"), 50);
  }
  const auto peak = [&](const std::string& stop) {
    return Model("passing_peak",
                 {core, "Time/End=100", "Output/Times=", "Time/Stop when=" + stop})("time");
  };
  EXPECT_NEAR(peak("core > 0.5"), 0.0102, 2e-5);
  EXPECT_NEAR(peak("core > 0.675"), std::log(9) / (8 * M_PI * M_PI), 2e-3);
  EXPECT_NEAR(peak("t > 0.1 and 0.01 < core < 0.01001"), std::log(100) / (M_PI * M_PI), 3e-4);
  EXPECT_EQ(peak("t >= 0.37"), 0.37);
  EXPECT_EQ(peak("core < 1"), 0);
  EXPECT_EQ(peak("core > 0.68"), 100);
  EXPECT_NEAR(Model("runaway", {core, "Time/End=10", "Time/Stop when=core > 10"})("time"), 0.99995,
              3e-4);
}

TEST(StopWhen, ChangeWaitsForWhatIsStillToAct) {
  for (const std::string scheme : {"auto", "bdf"}) {
    const Model heater("late_heater", {"Output/Probes=hot: 0", "Time/Stop when=change < 1e-8",
                                       "Time/Scheme=" + scheme});
    EXPECT_NEAR(heater("measures/hot"), 30, 1e-6);
    // The slowest mode has the size 80 / pi^2 and the rate pi^2 / 4.
    EXPECT_NEAR(heater("time"), 5 + std::log(20 / 1e-8) / (M_PI * M_PI / 4), 0.1);
  }
}

TEST(Curves, AreWithinOnePerCentOfStraightLines) {
  const auto rate = [](double mode) { return std::pow(200 * std::sin(mode * M_PI / 200), 2); };
  const auto core = [&](double t) { return std::exp(-rate(1) * t) - std::exp(-rate(3) * t); };
  for (const std::string end : {"0.3", "1", "1e4"}) {
    for (const std::string scheme : {"auto", "bdf"}) {
      const Model peak(
          "passing_peak",
          {"Output/Probes=core: 0.5", "Output/Times=", "Time/End=" + end, "Time/Scheme=" + scheme});
      EXPECT_LT(miss_of_lines(peak, "core", core), 0.00675) << end << scheme;
      EXPECT_LT(peak.curve("time").size(), 300U);
    }
  }
  // adams is exact here, and would take the time after the switch in one step.
  const Model late("runaway", {"Reaction/Expression/Value=(t > 50) - 3*u", "Time/End=1000",
                               "Output/Times=", "Output/Integrals=all: u"});
  EXPECT_LT(miss_of_lines(late, "all",
                          [](double t) { return t > 50 ? -std::expm1(150 - 3 * t) / 3 : 0; }),
            0.01 / 3);
}

TEST(Curves, HaveARowAtEachMultipleAndChangeNoStep) {
  const std::vector<std::string> probe{"Output/Probes=p: 0.05", "Output/Measure interval=0.1",
                                       "Time/End=700"};
  for (const std::string scheme : {"adams", "bdf", "etdrk2"}) {
    std::vector<std::string> settings = probe;
    settings.push_back("Time/Scheme=" + scheme);
    const Model sampled("smooth_switch", settings);
    const Model plain("smooth_switch", {"Time/End=700", "Time/Scheme=" + scheme});
    EXPECT_TRUE(sampled.folder.read("o/statistics.csv") == plain.folder.read("o/statistics.csv"));
    const std::vector<double> times = sampled.curve("time");
    EXPECT_TRUE(std::adjacent_find(times.begin(), times.end(), std::greater_equal()) ==
                times.end());
    for (int k = 0; k <= 7000; ++k)
      ASSERT_TRUE(std::binary_search(times.begin(), times.end(), k / 10.0)) << k;
  }
}

TEST(Signals, BreakOffALongStep) {
  const Scratch folder;
  const std::string file = folder.write("long.prm",
                                        "set Mesh/Box/Cells = 300, 300\nset Reaction/Model = none\n"
                                        "set Initial condition/Expression/Value = x\n"
                                        "set Time/End = 1e7\nset Output/Formats = csv\n");
  for (const std::string model : {"chebyshev", "lanczos"}) {
    Process process(
        folder, Arguments{"run", file, "--output", model} + set({"Exponential/Model=" + model}));
    ASSERT_TRUE(process.wait_for_file(model + "/solution-00000.csv"));
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    process.send(SIGTERM);
    EXPECT_EQ(process.wait().status, 143);
    const Json summary(folder.read(model + "/summary.json"));
    EXPECT_EQ(summary.text("/status"), "interrupted");
    EXPECT_EQ(summary.number("/result/steps"), 0);
  }
}

TEST(Steady, IsReportedAndResumed) {
  const Model rest("long_rest", {"Time/End=steady", "Output/Times=", "Output/Probes=p: 0.5"});
  EXPECT_THAT(rest.result.out, HasSubstr("Steady after"));
  EXPECT_THAT(rest.folder.read("o/report.html"), Not(HasSubstr("of inf")));
  EXPECT_GT(rest("factorisations"), 0);
  EXPECT_GE(rest("solves"), rest("steps"));
  const Result again = ifrk(rest.folder, {"run", "o/parameters.prm", "--resume"});
  EXPECT_EQ(again.status, 0) << again.err;
  EXPECT_NEAR(rest("measures/p"), (1 / std::cos(std::sqrt(5) / 2) - 1) / 5, 2e-3);
}

TEST(BdfMpi, AgreesOnAnyNumberOfRanks) {
  const Scratch folder;
  for (const std::string end : {"3", "steady"}) {
    const Arguments run =
        Arguments{"run", source_path("tests/zoo/models/weak_trap.prm")} +
        set({"Mesh/Box/Cells=40, 6", "Time/End=" + end, "Output/Times=", "Output/Flows=xmax",
             "Time/Stop when=flow.xmax.m < -4e18", "Output/Formats="});
    ASSERT_EQ(ifrk(folder, run + Arguments{"--output", "one"}).status, 0);
    const Result result = ifrk(folder, run + Arguments{"--output", "two"}, mpirun(2));
    ASSERT_EQ(result.status, 0) << result.err;
    const std::string flow = "/result/measures/flow.xmax.m";
    EXPECT_NEAR(Json(folder.read("two/summary.json")).number(flow),
                Json(folder.read("one/summary.json")).number(flow), 3e15);
  }
}

}  // namespace

}  // namespace ifrk::test
