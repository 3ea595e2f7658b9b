#include <gmock/gmock.h>

#include <cmath>

#include "cli/program.h"

namespace ifrk::test {

namespace {

using testing::HasSubstr;

const std::string duct = R"(
set Mesh/Box/Cells = 24, 12
set Mesh/Box/Simplices = true
set Operator/Diffusivity = 0.05
set Operator/Capacity = 2
set Operator/Velocity = 4*y*(1 - y); 0
set Species/Names = θ, s
set Reaction/Model = expression
set Species/θ/Reaction/Expression/Value = x - θ*s
set Species/s/Reaction/Expression/Value = -s
set Initial condition/Expression/Value = 1
set Species/θ/Boundary/Fixed values = xmin: 1 + sin(3*t)^2
set Species/θ/Boundary/Flux = ymax: -0.3*θ
set Output/Probes = tip: 0.53, 0.41
set Output/Integrals = heat: 2*θ; made: x - θ*s; "=a,<b>": s
set Output/Flows = xmin, xmax, ymax
set Output/Formats = csv, vtu, png
set Output/Interval = 0.5
set Time/Tolerance = 1e-7
set Time/Largest step = 2e-3
)";

TEST(Measures, BalanceFlowsAndSourcesAgainstTheIntegral) {
  const Scratch folder;
  const Result result = ifrk(folder, {"run", folder.write("duct.prm", duct), "--output", "o"});
  ASSERT_EQ(result.status, 0) << result.err;
  const std::string table = folder.read("o/measures.csv");
  EXPECT_THAT(table, HasSubstr("time,tip.θ,tip.s,heat,made,\"'=a,<b>\",flow.xmin.θ,flow.xmin.s,"));
  const std::string plain =
      "time,p,q,heat,made,s,in,i,out,o,wall,w" + table.substr(table.find('\n'));
  const std::vector<double> times = column(plain, "time");
  std::vector<double> rates(times.size());
  for (const char* name : {"made", "in", "out", "wall"}) {
    const std::vector<double> values = column(plain, name);
    std::transform(rates.begin(), rates.end(), values.begin(), rates.begin(), std::plus());
  }
  double gained = 0;
  for (std::size_t k = 1; k < times.size(); ++k)
    gained += (times[k] - times[k - 1]) * (rates[k] + rates[k - 1]) / 2;
  EXPECT_NEAR(column(plain, "heat").back() - 2, gained, 2e-5);
  const Json summary(folder.read("o/summary.json"));
  EXPECT_NEAR(summary.number("/result/measures/tip.s"), std::exp(-0.5), 1e-6);
  EXPECT_NEAR(summary.number("/result/species/s/mean"), std::exp(-0.5), 1e-6);
  EXPECT_EQ(summary.number("/certificate/species/s/bounds/1"), 1);
  EXPECT_THAT(folder.read("o/solution-00001.csv"), testing::StartsWith("x,y,z,weight,θ,s\n"));
  EXPECT_THAT(folder.read("o/report.html"),
              testing::AllOf(HasSubstr("θ against its bounds"), HasSubstr("=a,&#60;b&#62;")));
}

TEST(Measures, AndAdamsResumeToTheSameBytesOnAnyThreads) {
  const Scratch folder;
  const Arguments run{"run", folder.write("duct.prm", duct), "--output"};
  ASSERT_EQ(ifrk(folder, run + Arguments{"whole", "--threads", "1"}).status, 0);
  ASSERT_EQ(ifrk(folder, run + Arguments{"parts"} + set({"Time/Stop when=t >= 0.5"})).status, 0);
  EXPECT_EQ(Json(folder.read("parts/summary.json")).number("/result/time"), 0.5);
  ASSERT_EQ(ifrk(folder, run + Arguments{"parts", "--resume"}).status, 0);
  for (const std::string file :
       {"measures.csv", "statistics.csv", "solution-00002.csv", "solution.pvd"})
    EXPECT_TRUE(folder.read("whole/" + file) == folder.read("parts/" + file)) << file;
  EXPECT_EQ(ifrk(folder, {"run", "whole/parameters.prm", "--output", "again"}).status, 0);
  EXPECT_TRUE(folder.read("whole/measures.csv") == folder.read("again/measures.csv"));
}

TEST(MeasuresMpi, AgreeOnAnyNumberOfRanks) {
  const Scratch folder;
  const Arguments run{"run", folder.write("duct.prm", duct), "--output"};
  ASSERT_EQ(ifrk(folder, run + Arguments{"one"}).status, 0);
  const Result result = ifrk(folder, run + Arguments{"three"}, mpirun(3));
  ASSERT_EQ(result.status, 0) << result.err;
  const Json one(folder.read("one/summary.json"));
  const Json three(folder.read("three/summary.json"));
  for (const std::string name : {"tip.θ", "heat", "flow.xmin.θ", "flow.xmax.θ", "flow.ymax.θ"})
    EXPECT_NEAR(one.number("/result/measures/" + name), three.number("/result/measures/" + name),
                1e-8)
        << name;
}

TEST(Measures, StopARunAndRefuseAProbeOutside) {
  const Scratch folder;
  const Arguments run{"run",
                      folder.write("decay.prm",
                                   "set Mesh/Box/Cells = 8\nset Initial condition/Expression/Value "
                                   "= 0.1\nset Time/End = 100\n"),
                      "--output", "o"};
  ASSERT_EQ(ifrk(folder, run + set({"Output/Probes=p: 0.3", "Time/Stop when=p > 0.5"})).status, 0);
  const std::vector<double> values = column(folder.read("o/measures.csv"), "p");
  EXPECT_GT(values.back(), 0.5);
  EXPECT_LE(values.end()[-2], 0.5);
  ASSERT_EQ(ifrk(folder, run + set({"Time/Stop when=change < 1e-6"})).status, 0);
  EXPECT_NEAR(Json(folder.read("o/summary.json")).number("/result/time"), 9.5, 1);
  const Result outside = ifrk(folder, run + set({"Output/Probes=p: 1.01"}));
  EXPECT_EQ(outside.status, 2);
  EXPECT_THAT(outside.err, HasSubstr("outside the mesh"));
}

}  // namespace

}  // namespace ifrk::test
