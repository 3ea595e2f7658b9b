#include <gmock/gmock.h>

#include <algorithm>
#include <csignal>
#include <filesystem>

#include "cli/program.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

const Arguments from_random_data =
    set({"Initial condition/Model=random", "Output/Formats=csv, vtu, png", "Time/End=0.5"});
const Arguments plate = Arguments{"run", case_path("plate.prm")} + from_random_data;

std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

/// A ring with chords.
std::string graph_file() {
  constexpr int nodes = 200;
  std::string text = concat("%%MatrixMarket matrix coordinate pattern symmetric\n", nodes, " ",
                            nodes, " ", 2 * nodes, "\n");
  for (int i = 0; i < nodes; ++i) {
    for (const int j : {(i + 1) % nodes, (i + 37) % nodes}) {
      text += concat(std::max(i, j) + 1, " ", std::min(i, j) + 1, "\n");
    }
  }
  return text;
}

void expect_same_fields(const Scratch& folder, const std::string& a, const std::string& b) {
  const std::vector<double> first = column(folder.read(a), "u");
  ASSERT_FALSE(first.empty());
  EXPECT_THAT(column(folder.read(b), "u"), Pointwise(DoubleNear(1e-9), first));
}

class MpiAgreement : public testing::TestWithParam<std::tuple<const char*, const char*>> {};

TEST_P(MpiAgreement, OneTwoAndThreeRanksGiveTheSameField) {
  const std::string model = std::get<0>(GetParam());
  const std::string exponential = std::get<1>(GetParam());
  const Scratch folder;
  folder.write("graph.mtx", graph_file());
  const Arguments periodic = Arguments{"run", case_path("periodic.prm")} + from_random_data;
  const std::map<std::string, Arguments> cases{
      {"finite element", plate},
      {"finite difference", periodic},
      {"voronoi", periodic + set({"Mesh/Box/Cells=7, 6, 5", "Mesh/Box/Simplices=true"})},
      {"matrix", periodic + set({"Operator/Matrix/Name=graph.mtx", "Operator/Matrix/Graph=true"})}};
  const Arguments run =
      cases.at(model) + set({"Operator/Model=" + model, "Exponential/Model=" + exponential});
  ASSERT_EQ(ifrk(folder, run + Arguments{"--output", "1"}).status, 0);
  const Json serial(folder.read("1/summary.json"));
  for (const int ranks : {2, 3}) {
    const std::string name = std::to_string(ranks);
    const Result result = ifrk(folder, run + Arguments{"--output", name}, mpirun(ranks));
    ASSERT_EQ(result.status, 0) << result.err;
    EXPECT_EQ(occurrences(result.out, "Finished"), 1U);
    expect_same_fields(folder, "1/solution-00001.csv", name + "/solution-00001.csv");
    const Json summary(folder.read(name + "/summary.json"));
    for (const char* figure : {"/result/mean", "/result/energy", "/mesh/measure", "/mesh/nodes"}) {
      EXPECT_NEAR(summary.number(figure), serial.number(figure), 1e-9) << figure;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Operators, MpiAgreement,
                         testing::Combine(testing::Values("finite element", "finite difference",
                                                          "voronoi", "matrix"),
                                          testing::Values("chebyshev", "lanczos", "arnoldi")));

TEST(MpiSweeps, RanksLargeEnoughToRunAheadOfTheirGhostsAgree) {
  const Scratch folder;
  const Arguments box =
      Arguments{"run", case_path("periodic.prm")} + from_random_data +
      set({"Mesh/Box/Cells=40, 900", "Mesh/Box/Upper corner=1, 20", "Output/Formats=csv"});
  const Arguments runs[] = {box + set({"Exponential/Model=chebyshev"}),
                            plate + set({"Mesh/Refinements=2", "Operator/Model=auto",
                                         "Output/Formats=csv", "Exponential/Model=chebyshev"}),
                            plate + set({"Exponential/Model=shift invert"})};
  for (const Arguments& run : runs) {
    ASSERT_EQ(ifrk(folder, run + Arguments{"--output", "1"}).status, 0);
    ASSERT_EQ(ifrk(folder, run + Arguments{"--output", "2"}, mpirun(2)).status, 0);
    expect_same_fields(folder, "1/solution-00001.csv", "2/solution-00001.csv");
  }
}

TEST(MpiSweeps, InSinglePrecisionAgreeFarWithinTheTolerance) {
  const Scratch folder;
  const Arguments controlled =
      set({"Operator/Model=auto", "Output/Formats=csv", "Time/Step=auto", "Time/End=0.5"});
  const Arguments runs[] = {
      Arguments{"run", case_path("plate.prm")} + set({"Mesh/Refinements=2", "Time/Scheme=adams"}),
      Arguments{"run", case_path("plate.prm")} + set({"Mesh/Refinements=2"})};
  for (const Arguments& run : runs) {
    ASSERT_EQ(ifrk(folder, run + controlled + Arguments{"--output", "1"}).status, 0);
    ASSERT_EQ(ifrk(folder, run + controlled + Arguments{"--output", "2"}, mpirun(2)).status, 0);
    EXPECT_THAT(column(folder.read("2/solution-00001.csv"), "u"),
                Pointwise(DoubleNear(1e-6), column(folder.read("1/solution-00001.csv"), "u")));
  }
}

TEST(MpiResume, OnOtherNumbersOfRanks) {
  const Scratch folder;
  const Arguments run = plate + set({"Output/Interval=0.5", "Time/End=1.5"});
  ASSERT_EQ(ifrk(folder, run + Arguments{"--output", "whole"}).status, 0);
  const Arguments part = run + Arguments{"--output", "parts", "--resume"};
  ASSERT_EQ(ifrk(folder, part + set({"Time/End=0.5"}), mpirun(3)).status, 0);
  ASSERT_EQ(ifrk(folder, part + set({"Time/End=1"})).status, 0);
  EXPECT_THAT(ifrk(folder, part, mpirun(2)).out, HasSubstr("Resuming at t = 1,"));
  expect_same_fields(folder, "whole/solution-00003.csv", "parts/solution-00003.csv");
  EXPECT_EQ(column(folder.read("parts/statistics.csv"), "time"),
            column(folder.read("whole/statistics.csv"), "time"));

  const std::vector<std::string> pieces = split(folder.read("parts/solution.pvd"), ' ');
  std::size_t indexed = 0;
  for (const std::string& piece : pieces) {
    if (piece.rfind("file=\"", 0) != 0) continue;
    const std::string name = piece.substr(6, piece.find('"', 6) - 6);
    EXPECT_TRUE(std::filesystem::exists(folder.path("parts/" + name))) << name;
    ++indexed;
  }
  EXPECT_EQ(indexed, 4U);
}

TEST(MpiResume, ASignalToOneRankStopsAll) {
  const Scratch folder;
  Process process(folder, plate + set({"Time/End=1e7"}),
                  mpirun(2, "echo $$ > pid$OMPI_COMM_WORLD_RANK"));
  ASSERT_TRUE(process.wait_for_file("output/plate/solution-00000.csv"));
  kill(std::stoi(folder.read("pid1")), SIGTERM);
  EXPECT_EQ(process.wait().status, 143);
  EXPECT_EQ(Json(folder.read("output/plate/summary.json")).text("/status"), "interrupted");
  EXPECT_TRUE(std::filesystem::exists(folder.path("output/plate/checkpoint.h5")));
}

void expect_one_error(const Result& result, int status, const std::string& message) {
  EXPECT_EQ(result.status, status) << result.err;
  EXPECT_EQ(occurrences(result.err, "error: "), 1U) << result.err;
  EXPECT_THAT(result.err, HasSubstr(message));
}

TEST(MpiErrors, OnAllRanksGiveOneMessage) {
  const Scratch folder;
  expect_one_error(ifrk(folder, plate + set({"Time/Stpe=1"}), mpirun(3)), 2, "Did you mean");
  expect_one_error(ifrk(folder, plate + set({"Time/Step=0.5"}), mpirun(3)), 3, "0.4026");
  const Arguments fft = Arguments{case_path("periodic.prm")} + set({"Exponential/Model=fft"});
  expect_one_error(ifrk(folder, fft, mpirun(2)), 2, "cannot be distributed");
}

TEST(MpiErrors, OnSomeRanksEndTheOthersThatWait) {
  const auto spoiling = [](const std::string& ranks, const std::string& setting) {
    return mpirun(3, "((OMPI_COMM_WORLD_RANK " + ranks + ")) && set -- \"$@\" --set " + setting);
  };
  expect_one_error(ifrk(Scratch(), plate, spoiling("== 0", "Mesh/File/Name=absent.msh")), 2,
                   "absent.msh");
  expect_one_error(ifrk(Scratch(), plate, spoiling("> 0", "Boundary/Flux=absent:1")), 2, "absent");
}

TEST(MpiErrors, AFailedWriteOnOneRankFailsTheRun) {
  const Scratch folder;
  // A folder with something in it cannot be cleared away, nor opened as a file.
  folder.write("output/plate/.ifrk-draft-solution-00001-rank-00001.vtu/obstacle", "");
  expect_one_error(ifrk(folder, plate, mpirun(2)), 4, "cannot write");
  EXPECT_EQ(Json(folder.read("output/plate/summary.json")).text("/status"), "failed");
  EXPECT_FALSE(std::filesystem::exists(folder.path("output/plate/solution-00001.pvtu")));
}

TEST(MpiThreads, NeverOversubscribe) {
  const Result result = ifrk(Scratch(), {"list", "--threads", "1024"}, mpirun(2));
  EXPECT_THAT(result.err, HasSubstr("would oversubscribe"));
  EXPECT_EQ(occurrences(result.out, "flory huggins"), 1U);
}

}  // namespace
}  // namespace ifrk::test
