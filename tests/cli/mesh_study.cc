#include <gmock/gmock.h>

#include <cmath>
#include <filesystem>
#include <random>

#include "cli/program.h"
#include "simulation/extrapolation.h"

namespace ifrk::test {
namespace {

using testing::HasSubstr;

const double pi = std::acos(-1.0);

Result converge(const std::vector<std::string>& keys, const Arguments& options = {"--json"}) {
  const Scratch folder;
  folder.write("case.prm", "set Reaction/Model = none\nset Operator/Diffusivity = 1\n");
  folder.write("wedge.csv", "x,u\n0,1\n1,2\n");
  Result result = ifrk(
      folder, Arguments{"converge", "case.prm", "--space", "--threads", "1"} + options + set(keys));
  EXPECT_FALSE(std::filesystem::exists(folder.path("output")));
  return result;
}

Json study(const std::vector<std::string>& keys) {
  const Result result = converge(keys);
  EXPECT_EQ(result.status, 0) << result.err;
  EXPECT_EQ(result.err, "");
  return Json(result.out);
}

/// The bar covers the truth, and is not so wide as to say nothing.
void expect_limit(const Json& json, const std::string& name, double truth, double order) {
  const std::string own = "/measures/" + name;
  ASSERT_EQ(json.text(own + "/verdict"), "converges") << name;
  const double bar = json.number(own + "/error_bar");
  const double error = std::abs(json.number(own + "/values/3") - truth);
  EXPECT_NEAR(json.number(own + "/orders/3"), order, 0.1) << name;
  EXPECT_NEAR(json.number(own + "/extrapolated"), truth, error / 5) << name;
  EXPECT_GT(bar, error) << name;
  EXPECT_LT(bar, 3 * error) << name;
}

const std::vector<std::string> cooling{"Mesh/Box/Cells=8", "Boundary/Fixed values=all: 0",
                                       "Initial condition/Expression/Value=sin(pi*x)"};

TEST(MeshStudy, CoversTheExactMeasures) {
  const Json json = study(cooling + Arguments{"Time/End=0.4", "Output/Probes=middle: 0.5",
                                              "Output/Integrals=heat: u", "Output/Flows=xmin"});
  const double left = std::exp(-0.4 * pi * pi);
  EXPECT_EQ(json.number("/levels/3/nodes"), 65);
  expect_limit(json, "middle", left, 2);
  expect_limit(json, "heat", 2 / pi * left, 2);
  expect_limit(json, "flow.xmin", -pi * left, 2);
}

TEST(MeshStudy, CoversTheTimeOfAStop) {
  const Json json =
      study(cooling + Arguments{"Output/Probes=middle: 0.5", "Time/Stop when=middle < 0.5"});
  expect_limit(json, "time", std::log(2) / (pi * pi), 2);
  EXPECT_NEAR(json.number("/measures/middle/extrapolated"), 0.5, 1e-8);
}

// Ablowitz and Zeppetella's front of Fisher's equation.
TEST(MeshStudy, DoesNotTakeTheErrorInTimeForOneInSpace) {
  const Arguments front{"Definitions=front = (1 + exp((x - 5*t/sqrt(6))/sqrt(6)))^-2",
                        "Mesh/Box/Cells=60",
                        "Mesh/Box/Lower corner=-30",
                        "Mesh/Box/Upper corner=30",
                        "Reaction/Model=expression",
                        "Reaction/Expression/Value=u*(1 - u)",
                        "Initial condition/Expression/Value=(1 + exp(x/sqrt(6)))^-2",
                        "Boundary/Fixed values=all: front",
                        "Time/End=3",
                        "Output/Probes=here: 5"};
  const double truth = std::pow(1 + std::exp(5 / std::sqrt(6) - 2.5), -2);
  for (const Arguments& crude :
       {Arguments{"Time/Tolerance=0.1"}, Arguments{"Time/Scheme=if1", "Time/Step=0.5"}}) {
    const Json json = study(front + crude);
    expect_limit(json, "here", truth, 2);
    EXPECT_LT(json.number("/measures/here/time_errors/3"),
              json.number("/measures/here/error_bar") / 3);
  }
}

TEST(MeshStudy, GivesNoOrderWhereOnlyTimeHasAnError) {
  const Json json = study(
      {"Mesh/Box/Cells=2", "Reaction/Model=fisher kpp", "Initial condition/Expression/Value=0.1"});
  EXPECT_EQ(json.text("/measures/mean/verdict"), "settled");
  EXPECT_EQ(json.text("/measures/mean/orders/3"), "null");
  EXPECT_NEAR(json.number("/measures/mean/extrapolated"), 1 / (1 + 9 * std::exp(-1)),
              json.number("/measures/mean/error_bar"));
  EXPECT_LT(json.number("/measures/mean/error_bar"), 1e-6);
}

TEST(MeshStudy, DataFollowTheRefinementOfASteadyRun) {
  const Json json =
      study({"Mesh/Box/Cells=2", "Mesh/Refinements=1", "Data/Names=wedge",
             "Data/wedge/File=wedge.csv", "Operator/Diffusivity=wedge", "Time/End=steady",
             "Boundary/Fixed values=xmin: 1; xmax: 0", "Output/Flows=xmin"});
  EXPECT_EQ(json.number("/levels/0/nodes"), 5);
  expect_limit(json, "flow.xmin", 1 / std::log(2), 2);
}

TEST(MeshStudy, PiecesAndRegionsFollowTheRefinement) {
  const Json json = study({"Mesh/Box/Pieces=0.25: 3, 1: 2", "Mesh/Regions=thick: 1; thin: x < 0.25",
                           "Operator/Diffusivity=thick: 1 + x; thin: 0.5", "Time/End=steady",
                           "Boundary/Fixed values=xmin: 1; xmax: 0", "Output/Flows=xmin"});
  EXPECT_EQ(json.number("/levels/3/nodes"), 41);
  expect_limit(json, "flow.xmin", 1 / (0.5 + std::log(1.6)), 2);
}

// r^(2/3) sin(2 phi / 3) is harmonic in an L, and 1/2 at the probe.
TEST(MeshStudy, FindsTheLowerOrderOfACutCorner) {
  const Json json =
      study({"Mesh/Box/Cells=16, 16", "Mesh/Box/Lower corner=-1, -1", "Mesh/Keep=x > 0 or y > 0",
             "Boundary/Fixed values=all: (x^2 + y^2)^(1/3)*sin(2/3*(atan2(y - x, x + y) + 3*pi/4))",
             "Time/End=steady", "Output/Probes=inside: 0.25, 0.25", "Output/Integrals=area: 1"});
  expect_limit(json, "inside", 0.5, 4.0 / 3);
  EXPECT_EQ(json.text("/measures/area/verdict"), "settled");
  EXPECT_NEAR(json.number("/measures/area/extrapolated"), 3, 1e-12);
}

TEST(MeshStudy, GivesStairsNoBar) {
  const Arguments stairs{"Mesh/Box/Cells=8", "Mesh/Keep=x < 1/3", "Output/Integrals=length: 1"};
  const Json json(converge(stairs).out);
  EXPECT_EQ(json.text("/measures/length/verdict"), "erratic");
  EXPECT_EQ(json.text("/measures/length/extrapolated"), "null");
  EXPECT_EQ(json.text("/measures/length/error_bar"), "null");
  const std::string table = converge(stairs, {}).out;
  EXPECT_THAT(table, HasSubstr("length has an erratic order"));
  EXPECT_THAT(table, testing::Not(HasSubstr("+-")));
}

TEST(MeshStudy, GivesNoBarWhereAllMeshesMisplaceAJumpAlike) {
  const Arguments wall{"Mesh/Box/Cells=10", "Boundary/Fixed values=xmin: 1; xmax: 0",
                       "Time/End=steady", "Output/Flows=xmin", "Definitions=left = x < joint"};
  for (const Arguments& layers :
       {Arguments{"Operator/Diffusivity=left ? 2 : 1"},
        Arguments{"Mesh/Regions=b: 1; a: left", "Operator/Diffusivity=a: 2; b: 1"}}) {
    const Result off = converge(wall + layers + Arguments{"Constants=joint = 0.696"});
    EXPECT_EQ(Json(off.out).text("/measures/flow.xmin/error_bar"), "null");
    EXPECT_THAT(off.err, HasSubstr("jumps within the cell at (0.69"));
    const Json on = study(wall + layers + Arguments{"Constants=joint = 0.7"});
    EXPECT_NEAR(on.number("/measures/flow.xmin/extrapolated"), 1 / 0.65,
                on.number("/measures/flow.xmin/error_bar"));
  }
}

TEST(MeshStudy, PrintsALimitWithTheDigitsOfItsBar) {
  // The trapezoidal rule gives 1/3 + h^2/6, which is 1/3 + 1.63e-4 on the finest mesh.
  EXPECT_THAT(converge({"Mesh/Box/Cells=4", "Output/Integrals=third: x^2"}, {}).out,
              HasSubstr("third = 0.33333 +- 0.00021, extrapolated at order 2.00\n"));
}

TEST(MeshStudy, RefusesWhatHasNoLimit) {
  EXPECT_THAT(converge({"Initial condition/Model=random"}).err, HasSubstr("no common limit"));
  EXPECT_THAT(converge({}, {"--levels", "1"}).err, HasSubstr("three meshes"));
}

TEST(Extrapolation, ABarCoversTheLimitOfTwoPowersWithNoise) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> unit(-1, 1);
  int bars = 0;
  for (int trial = 0; trial < 5000; ++trial) {
    const double order = 1.25 + 0.75 * unit(random);
    const double second = 3 * unit(random);
    const double noise = std::pow(10, 2 * unit(random) - 4);
    std::vector<MeshValue> values;
    for (const double h : {1.0, 0.5, 0.25, 0.125})
      values.push_back({std::pow(h, order) * (1 + second * h / 4) + noise * unit(random), noise});
    const Extrapolation found = extrapolate(values);
    if (found.verdict == Extrapolation::Verdict::erratic) continue;
    ++bars;
    EXPECT_LE(std::abs(found.limit), found.bar) << trial;
  }
  EXPECT_GT(bars, 3000);
}

// The areas of a disc that was cut from four boxes.
TEST(Extrapolation, DoesNotTrustOrdersThatAreHighByChance) {
  const Extrapolation found =
      extrapolate({{0.269, 0}, {0.28225, 0}, {0.282859375, 0}, {0.28291796875, 0}});
  EXPECT_NEAR(found.limit, 0.283046918, found.bar);
}

TEST(Extrapolation, GivesNoBarToWhatDivergesOrIsNoNumber) {
  for (const std::vector<double>& row : std::vector<std::vector<double>>{
           {1, 2, 3, 4}, {1, 2, 4}, {0, 8, 12, 12.5}, {0, 8, 6, 6.5}, {1, 1, 1, std::nan("")}}) {
    std::vector<MeshValue> values;
    values.reserve(row.size());
    for (const double value : row) values.push_back({value, 1e-9});
    EXPECT_TRUE(std::isnan(extrapolate(values).bar)) << testing::PrintToString(row);
  }
}

}  // namespace
}  // namespace ifrk::test
