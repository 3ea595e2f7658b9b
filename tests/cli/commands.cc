#include <gmock/gmock.h>
#include <sys/resource.h>

#include <cmath>
#include <filesystem>

#include "cli/program.h"
#include "support/paths.h"
#include "text/input_file.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

const Arguments run_interval{"run", case_path("interval.prm")};
const Arguments run_plate{"run", case_path("plate.prm")};
const Arguments run_periodic{"run", case_path("periodic.prm")};

/// With a gigabyte of heap, a refusal that came after its allocation would be a failed run.
Launch with_little_memory() {
#ifdef __SANITIZE_ADDRESS__
  return {};  // The sanitizer reserves terabytes.
#else
  return {{}, {{RLIMIT_DATA, 1 << 30}}};
#endif
}

struct Mistake {
  Arguments arguments;
  std::string message;
};

void expect_bad_input(const Scratch& folder, const std::vector<Mistake>& mistakes) {
  for (const Mistake& mistake : mistakes) {
    SCOPED_TRACE(join(mistake.arguments, " ").substr(0, 300));
    const Result result = ifrk(folder, mistake.arguments, with_little_memory());
    EXPECT_EQ(result.status, 2);
    EXPECT_THAT(result.err, HasSubstr(mistake.message));
    EXPECT_THAT(result.err, StartsWith("error: "));
    EXPECT_THAT(result.err, Not(HasSubstr("Stacktrace")));
    EXPECT_FALSE(fs::exists(folder.path("output")));
  }
}

TEST(CommandLine, MistakesGetASuggestion) {
  expect_bad_input(Scratch(), {{{}, "Usage"},
                               {{"chek", "a.prm"}, "Did you mean \"check\"?"},
                               {run_plate + Arguments{"--resum"}, "Did you mean \"--resume\"?"},
                               {{"run"}, "needs a parameter file"},
                               {run_plate + Arguments{"b.prm"}, "one argument too many"},
                               {run_plate + Arguments{"--threads=0"}, "whole number from 1"},
                               {run_plate + Arguments{"--set"}, "--set"},
                               {run_plate + Arguments{"--levels", "2"}, "converge"},
                               {run_plate + Arguments{"--resume", "--overwrite"}, "contradict"}});
}

TEST(CommandLine, BadInputNamesItsPlaceAndLeavesNoFolder) {
  const Scratch folder;
  folder.write("typo.prm", "subsection Time\n  set Stpe = 1\nend\n");
  folder.write("plain", "");
  expect_bad_input(
      folder,
      {{{"typo.prm"}, "typo.prm:2"},
       {{"typo.prm"}, "Did you mean \"Step\"?"},
       {{"absent.prm"}, "absent.prm"},
       {run_plate + set({"Reaction/Model=cubik"}), "Did you mean \"cubic\"?"},
       {run_plate + set({"Output/Formats=vtu, cvs"}), "\"csv\""},
       {run_plate + set({"Mesh/File/Name=absent.msh"}), "absent.msh"},
       {run_plate + set({"Boundary/Fixed values=ceiling: 1"}), "holes"},
       {run_periodic + set({"Initial condition/Expression/Value=1.5"}), "Initial condition"},
       {run_plate + set({"Operator/Diffusivity=x - 0.5"}), "Operator/Diffusivity"},
       {run_plate + set({"Output/Exact solution=x; y"}), "1 component"},
       {run_plate + set({"Output/Times=-1"}), "negative"},
       {run_plate + set({"Plugins=absent.so"}), "does not exist"},
       {run_periodic + Arguments{"--output", "plain/below"}, "cannot create"}});
}

TEST(Limits, EachIsRefusedBeforeItsAllocation) {
  const Scratch folder;
  folder.write("cycle.prm", "include cycle.prm\n");
  for (int i = 0; i < 20; ++i) folder.write(concat(i, ".prm"), concat("include ", i + 1, ".prm\n"));
  folder.write("huge.mtx",
               "%%MatrixMarket matrix coordinate real general\n9 9 1000000000000\n1 1 1\n");
  folder.write("huge.msh",
               "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n1000000000000\n1 0 0 0\n");
  std::string sum = "x";
  while (sum.size() <= 10000) sum += "+x";
  std::string rows = "1";
  for (std::string row = "1"; row.size() < 80; rows += ";" + row) row += ",0";
  expect_bad_input(
      folder,
      {{{"cycle.prm"}, "includes itself"},
       {{"0.prm"}, "limit of depth"},
       {run_interval + set({"Initial condition/Expression/Value=" + sum}), "10000"},
       {run_interval + set({"Time/Scheme=tableau", "Time/Tableau/Rows=" + rows}), "32"},
       {run_interval + set({"Output/Interval=1e-9"}), "snapshots"},
       {run_interval + set({"Time/Step=1e-12"}), "steps"},
       {run_interval +
            set({"Reaction/Model=ginzburg landau", "Reaction/Ginzburg landau/Components=1000000"}),
        "64"},
       {run_periodic + set({"Mesh/Box/Cells=100000, 100000, 100000"}), "Mesh/Box/Cells"},
       {run_periodic + set({"Mesh/Box/Cells=44000, 44000", "Reaction/Model=ginzburg landau",
                            "Reaction/Ginzburg landau/Components=64"}),
        "memory"},
       {run_plate + set({"Mesh/Refinements=20"}), "Mesh/Refinements"},
       {run_periodic + set({"Mesh/Box/Cells=2000, 2000", "Operator/Model=nonlocal",
                            "Operator/Nonlocal/Horizon=0.4"}),
        "Horizon"},
       {run_interval + set({"Operator/Model=matrix", "Operator/Matrix/Name=huge.mtx"}), "huge.mtx"},
       {run_plate + set({"Mesh/File/Name=huge.msh"}), "huge.msh"}});
}

TEST(CommandLine, HelpVersionAndList) {
  const Scratch folder;
  EXPECT_THAT(ifrk(folder, {"run", "--help"}).out, HasSubstr("ifrk converge FILE.prm"));
  EXPECT_THAT(ifrk(folder, {"--version"}).out, StartsWith("ifrk 1."));
  const std::string list = ifrk(folder, {"list"}).out;
  for (const char* line : {"\nreaction\n", "\n  flory huggins ", "\n  voronoi ", "\n  ssp104 "}) {
    EXPECT_THAT(list, HasSubstr(line));
  }
}

TEST(Parameters, TheDefaultsRunWithoutAWarning) {
  const Scratch folder;
  folder.write("defaults.prm", ifrk(folder, {"parameters"}).out);
  const Result result = ifrk(folder, {"defaults.prm", "--quiet"});
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.out + result.err, "");
  EXPECT_TRUE(fs::exists(folder.path("output/defaults/solution.pvd")));
}

TEST(Parameters, TheManualIsCurrent) {
  EXPECT_TRUE(ifrk(Scratch(), {"parameters", "--markdown"}).out ==
              read_bytes(source_path("doc/parameters.md"), ""))
      << "Run: build/ifrk parameters --markdown > doc/parameters.md";
  EXPECT_THAT(read_bytes(source_path("doc/parameters.md"), ""), HasSubstr("holes: x*sin(t)`"));
}

TEST(Parameters, AnIgnoredSettingGetsAWarning) {
  const Result result = ifrk(Scratch(), Arguments{"check", case_path("plate.prm")} +
                                            set({"Reaction/Flory huggins/Theta=0.5"}));
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.err, HasSubstr("Reaction/Flory huggins/Theta is ignored"));
}

TEST(Parameters, AFileThatSetsNothingGetsAWarning) {
  const Scratch folder;
  for (const char* content : {"", "# Only a comment.\n"}) {
    folder.write("blank.prm", content);
    EXPECT_THAT(ifrk(folder, Arguments{"check", "blank.prm"} + set({"Time/End=2"})).err,
                HasSubstr("blank.prm: the file sets nothing"));
  }
  folder.write("short.prm", "set Time/End = 2\n");
  EXPECT_EQ(ifrk(folder, {"check", "short.prm"}).err, "");
}

TEST(Run, FiveKeysAreEnough) {
  const Scratch folder;
  folder.write("five.prm",
               "set Mesh/Box/Cells = 40, 30\nset Operator/Diffusivity = 1e-3\n"
               "set Reaction/Model = flory huggins\n"
               "set Initial condition/Model = random\nset Time/End = 2\n");
  const Result result = ifrk(folder, {"five.prm"});
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_THAT(result.out, testing::Not(HasSubstr(" left ")));
  EXPECT_THAT(result.out, Not(HasSubstr("\r")));
  const Json summary(folder.read("output/five/summary.json"));
  EXPECT_EQ(summary.text("/status"), "finished");
  EXPECT_EQ(summary.text("/certificate/certified"), "true");
  EXPECT_EQ(summary.number("/result/time"), 2);
}

TEST(Run, RepeatsItsBytesOnAnyThreadsAndFromItsOwnParameters) {
  const Scratch folder;
  const Arguments run = run_plate + set({"Output/Formats=vtu, png, csv", "Time/Step=auto",
                                         "Time/End=1", "Initial condition/Model=random"});
  ASSERT_EQ(ifrk(folder, run + Arguments{"--output", "a #1, é", "--threads", "1"}).status, 0);
  const Result crowded = ifrk(folder, run + Arguments{"--output", "b", "--threads", "3"});
  ASSERT_EQ(crowded.status, 0);
  EXPECT_THAT(crowded.err, testing::Not(HasSubstr("TBB")));
  const Scratch elsewhere;
  const Result again = ifrk(elsewhere, {folder.path("a #1, é/parameters.prm"), "--output", "c"});
  ASSERT_EQ(again.status, 0) << again.err;
  EXPECT_THAT(differences(lasting_files(folder, "a #1, é"), lasting_files(folder, "b")), IsEmpty());
  // The report's title is the parameter file's name.
  EXPECT_THAT(differences(lasting_files(folder, "b"), lasting_files(elsewhere, "c")),
              testing::ElementsAre("report.html"));
}

TEST(Run, SaysWhenADecayEndsBelowItsTolerance) {
  const Scratch folder;
  const std::string decay = folder.write("decay.prm", R"(
set Mesh/Box/Cells = 16
set Reaction/Model = expression
set Reaction/Expression/Value = -u
set Initial condition/Expression/Value = 1e20*(1 + x)
)");
  const auto report = [&](const std::string& end) {
    return ifrk(folder, {"run", decay, "--output", end, "--set", "Time/End=" + end}).out;
  };
  EXPECT_THAT(report("46"), HasSubstr("u ends below"));
  EXPECT_THAT(report("3"), testing::Not(HasSubstr("ends below")));
}

TEST(Run, SnapshotsFallOnTheirTimes) {
  const Scratch folder;
  const Result result =
      ifrk(folder, run_interval + set({"Time/End=0.4", "Output/Interval=0.1",
                                       "Output/Times=0.25, 0.3, 7", "Output/Formats=csv, vtu"}));
  ASSERT_EQ(result.status, 0);
  EXPECT_THAT(result.err, HasSubstr("after the end"));
  const std::vector<double> times = column(folder.read("output/interval/statistics.csv"), "time");
  EXPECT_THAT(times, testing::IsSupersetOf({0.0, 0.1, 0.2, 0.25, 0.3, 0.4}));
  EXPECT_THAT(folder.read("output/interval/solution.pvd"), HasSubstr("timestep=\"0.3\""));
  EXPECT_TRUE(fs::exists(folder.path("output/interval/solution-00005.csv")));
  EXPECT_FALSE(fs::exists(folder.path("output/interval/solution-00006.csv")));
}

TEST(Run, MeasuresTheErrorWithTheNodesWeights) {
  // The field stays zero, so the error is the expression itself: x t on two cells.
  const Result result =
      ifrk(Scratch(), Arguments{"run", case_path("wide_data.prm"), "--json"} +
                          set({"Mesh/Box/Cells=2", "Initial condition/Expression/Value=0",
                               "Time/End=3", "Output/Exact solution=x*t"}));
  const Json summary(result.out);
  EXPECT_EQ(summary.number("/result/error_max"), 3);
  EXPECT_DOUBLE_EQ(summary.number("/result/error_l2"), 3 * std::sqrt(0.5 * 0.25 + 0.25 * 1));
}

TEST(Run, AFailureLeavesASummaryAndItsRows) {
  const Scratch folder;
  const Result result = ifrk(folder, {case_path("counter_example.prm"), "--output", "out"});
  EXPECT_EQ(result.status, 4);
  EXPECT_THAT(result.err, HasSubstr("not certified"));
  const Json summary(folder.read("out/summary.json"));
  EXPECT_EQ(summary.text("/status"), "failed");
  EXPECT_EQ(column(folder.read("out/statistics.csv"), "step").back(),
            summary.number("/result/steps"));
}

TEST(Check, PrintsOnlyJsonEvenForARefusal) {
  const Scratch folder;
  const std::string name = "caf\xe9 \"1\".prm";
  folder.write(name, "set Time/Scheme = ifrk4\nset Time/Step = 0.5\n");
  const Result result = ifrk(folder, {"check", name, "--json"});
  EXPECT_EQ(result.status, 3);
  EXPECT_THAT(result.err, HasSubstr("0.4026"));
  const Json json(result.out);
  EXPECT_EQ(json.text("/certificate/certified"), "false");
  EXPECT_THAT(json.text("/certificate/reasons/0"), HasSubstr("\"1\".prm:2"));
  EXPECT_FALSE(json.has("/status"));
  EXPECT_FALSE(fs::exists(folder.path("output")));
}

TEST(Check, ShowsTheOffendingNodes) {
  const Scratch folder;
  folder.write("obtuse.obj", "v 0 0 0\nv 1 0 0\nv 0.5 0.1 0\nv 0.5 -0.1 0\nf 1 2 3\nf 1 4 2\n");
  folder.write("obtuse.prm", "set Mesh/Model = file\nset Mesh/File/Name = obtuse.obj\n");
  const Arguments check{"check", "obtuse.prm", "--output", "out"};
  EXPECT_EQ(ifrk(folder, check + set({"Operator/Model=finite element"})).status, 3);
  EXPECT_THAT(folder.read("out/offending-nodes.vtu"), HasSubstr("\"offending\""));
  const Result rescued = ifrk(folder, check);
  EXPECT_EQ(rescued.status, 0);
  EXPECT_THAT(rescued.out, HasSubstr("voronoi"));
}

TEST(Converge, ShowsEachSchemesOrder) {
  const Scratch folder;
  for (const auto& [scheme, order] : std::map<std::string, double>{
           {"if1", 1}, {"ifrk2", 2}, {"ifrk3", 3}, {"ifrk4", 4}, {"ifrk5", 5}}) {
    const Result result =
        ifrk(folder, Arguments{"converge", case_path("periodic.prm"), "--levels", "2", "--json"} +
                         set({"Operator/Diffusivity=1e-4", "Time/Scheme=" + scheme, "Time/Step=0.1",
                              "Certificate/Require=false"}));
    ASSERT_EQ(result.status, 0) << result.err;
    const Json json(result.out);
    EXPECT_EQ(json.text("/levels/0/order"), "null");
    EXPECT_EQ(json.number("/levels/2/step"), 0.025);
    EXPECT_NEAR(json.number("/levels/1/order"), order, 0.3) << scheme;
    EXPECT_NEAR(json.number("/levels/2/order"), order, 0.3) << scheme;
  }
}

TEST(Converge, GivesRoundingNoOrder) {
  const Result result =
      ifrk(Scratch(), Arguments{"converge", case_path("periodic.prm"), "--json"} +
                          set({"Operator/Diffusivity=1e-4", "Time/Scheme=ifrk5"}));
  EXPECT_NEAR(Json(result.out).number("/levels/1/order"), 5, 0.3);
  EXPECT_EQ(Json(result.out).text("/levels/4/order"), "null");
  EXPECT_THAT(result.err, HasSubstr("rounding"));
}

TEST(Converge, EstimatesTheErrorsThatTheExactSolutionShows) {
  const Scratch folder;
  folder.write("logistic.prm",
               "set Mesh/Box/Cells = 2\nset Reaction/Model = fisher kpp\n"
               "set Initial condition/Expression/Value = 0.1\nset Time/Scheme = if1\n");
  const Arguments converge{"converge", "logistic.prm", "--json"};
  const Json estimated(ifrk(folder, converge).out);
  const Json known(ifrk(folder, converge + set({"Output/Exact solution=1/(1 + 9*exp(-t))"})).out);
  for (const char* error : {"/levels/0/error", "/levels/4/error"}) {
    EXPECT_NEAR(estimated.number(error) / known.number(error), 1, 0.03);
  }
  EXPECT_NEAR(estimated.number("/levels/4/order"), 1, 0.01);
}

}  // namespace
}  // namespace ifrk::test
