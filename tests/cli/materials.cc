#include <gmock/gmock.h>

#include <cmath>

#include "cli/program.h"
#include "support/paths.h"

namespace ifrk::test {
namespace {

/// Heat with a latent peak, a solute that it drives, a surface species and a bath.
constexpr const char* everything = R"(
set Mesh/Box/Cells = 24, 12
set Mesh/Box/Simplices = true
set Mesh/Regions = A: 1; B: x > 0.5
set Definitions = stick = 2*c - s; leak = 100*(c - m)
set Reaction/Model = expression
set Reaction/Expression/Value = 0
subsection Species
  set Names = T, c, s, m
  set T/Operator/Diffusivity = A: 1 + T; B: 0.5
  set T/Operator/Capacity = 1 + 2*exp(-((T - 0.5)/0.2)^2)
  set T/Boundary/Fixed values = xmin: 1 - exp(-20*t)
  set c/Lives on = A
  set c/Operator/Potential = 2*T
  set c/Initial condition/Expression/Value = 1 + y
  set c/Boundary/Flux = A|B: -stick; xmin: -leak
  set s/Lives on = A|B
  set s/Reaction/Expression/Value = stick
  set m/Lives on = xmin
  set m/Operator/Model = well mixed
  set m/Reaction/Expression/Value = leak
end
set Time/End = 0.2
set Output/Interval = 0.1
set Output/Flows = xmin, A|B
set Output/Probes = inner: 0.25, 0.5
set Output/Integrals = free: c; stuck: s; bath: m
set Output/Formats = csv, vtu, png
)";

TEST(Materials, GiveTheSameBytesOnAnyThreadsAndAfterAResume) {
  const Scratch folder;
  const Arguments run{"run", folder.write("case.prm", everything), "--output"};
  ASSERT_EQ(ifrk(folder, run + Arguments{"one", "--threads", "1"}).status, 0);
  ASSERT_EQ(ifrk(folder, run + Arguments{"two", "--threads", "2"} + set({"Time/End=0.1"})).status,
            0);
  ASSERT_EQ(ifrk(folder, run + Arguments{"two", "--resume"}).status, 0);
  EXPECT_EQ(folder.read("one/solution-00002.csv"), folder.read("two/solution-00002.csv"));
}

TEST(Materials, WriteNaNWhereASpeciesDoesNotLiveAndStartFromThat) {
  const Scratch folder;
  const Arguments run{"run", folder.write("case.prm", everything), "--output"};
  ASSERT_EQ(ifrk(folder, run + Arguments{"first"}).status, 0);
  const std::string table = folder.read("first/solution-00002.csv");
  const std::vector<double> x = column(table, "x");
  const std::vector<double> s = column(table, "s");
  const std::vector<double> weights = column(table, "weight.s");
  double stuck = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    EXPECT_EQ(std::isnan(s[i]), x[i] != 0.5);
    stuck += x[i] == 0.5 ? weights[i] * s[i] : weights[i];
  }
  const Json first(folder.read("first/summary.json"));
  EXPECT_NEAR(stuck, first.number("/result/measures/stuck"), 1e-13);
  EXPECT_EQ(first.text("/result/measures/inner.s"), "null");

  const Result again =
      ifrk(folder, run + Arguments{"second"} +
                       set({"Initial condition/Model=file", "Time/End=0",
                            "Initial condition/File/Name=first/solution-00002.csv"}));
  ASSERT_EQ(again.status, 0) << again.err;
  EXPECT_EQ(Json(folder.read("second/summary.json")).number("/result/measures/free"),
            first.number("/result/measures/free"));
}

TEST(Materials, WarnOfAFlowThatRoundingBlurs) {
  const Scratch folder;
  const Arguments run{"run",
                      folder.write("case.prm",
                                   "set Mesh/Box/Cells = 200\nset Reaction/Model = none\n"
                                   "set Boundary/Fixed values = xmin: 15; xmax: 1\n"
                                   "set Time/End = steady\nset Output/Flows = xmin, xmax\n"),
                      "--overwrite"};
  const auto warnings = [&](const std::string& height) {
    return ifrk(folder, run + set({"Operator/Potential=" + height + "*exp(-50*(x - 0.5)^2)"})).err;
  };
  EXPECT_THAT(warnings("35"), testing::HasSubstr("rounding blurs the flows"));
  EXPECT_THAT(warnings("15"), testing::Not(testing::HasSubstr("rounding")));
}

TEST(MaterialsMpi, AgreeWithOneRankOnWholeMeshesAndOnPieces) {
  const std::string on_pieces =
      "set Mesh/Model = file\nset Mesh/File/Name = " + source_path("prm/plate.msh") +
      "\nset Operator/Diffusivity = 0.01*(1 + u)\nset Operator/Capacity = 1 + u^2\n"
      "set Operator/Potential = x*t\nset Reaction/Model = none\n"
      "set Boundary/Fixed values = holes: 1\nset Output/Flows = holes\n"
      "set Output/Integrals = total: u\nset Output/Formats = csv\n";
  for (const std::string& text : {std::string(everything), on_pieces}) {
    const Scratch folder;
    const Arguments run{"run", folder.write("case.prm", text), "--output"};
    ASSERT_EQ(ifrk(folder, run + Arguments{"one"}).status, 0);
    const Result shared = ifrk(folder, run + Arguments{"three"}, mpirun(3));
    ASSERT_EQ(shared.status, 0) << shared.err;
    const Json one(folder.read("one/summary.json"));
    const Json three(folder.read("three/summary.json"));
    for (const auto& [path, value] : one.values()) {
      if (path.rfind("/result/measures/", 0) != 0 || value == "null") continue;
      EXPECT_NEAR(three.number(path), one.number(path), 1e-3 * std::abs(one.number(path))) << path;
    }
  }
}

}  // namespace
}  // namespace ifrk::test
