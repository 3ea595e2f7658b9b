#include <gmock/gmock.h>

#include <filesystem>
#include <regex>
#include <sstream>

#include "cli/program.h"
#include "support/paths.h"
#include "text/input_file.h"

namespace ifrk::test {

namespace {

namespace fs = std::filesystem;

std::string frozen(const std::string& name) { return source_path("tests/release/" + name); }

std::string stored(const std::string& name) { return read_bytes(frozen(name), ""); }

constexpr double rounding = 1e-12;

void expect_field(const std::string& found, const std::string& name, double tolerance) {
  const std::string expected = stored(name + ".csv");
  const std::string header = expected.substr(0, expected.find('\n'));
  ASSERT_EQ(found.substr(0, found.find('\n')), header);
  std::istringstream names(header);
  for (std::string heading; std::getline(names, heading, ',');) {
    EXPECT_THAT(column(found, heading),
                testing::Pointwise(testing::DoubleNear(tolerance), column(expected, heading)));
  }
}

class ReleasedCheckpoint : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Cases, ReleasedCheckpoint,
                         testing::Values("fixed_step", "error_control", "etdrk2", "components",
                                         "plugins"));

TEST_P(ReleasedCheckpoint, ResumesToTheFieldOfThatRelease) {
  const std::string name = GetParam();
  const Scratch folder;
  fs::copy(frozen(name), folder.path("out"));
  std::vector<std::string> settings{"Time/End=2", "Output/Formats=csv"};
  if (name == "plugins") {
    settings = {"Time/End=2", "Output/Formats=csv, total",
                "Plugins=" + build_path("tests/libreleased_plugins.so")};
  }
  const Result result =
      ifrk(folder,
           Arguments{"run", frozen(name + ".prm"), "--output", "out", "--resume"} + set(settings));
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_THAT(result.out, testing::HasSubstr("Resuming at t = 1,"));
  EXPECT_THAT(folder.read("out/statistics.csv"), testing::HasSubstr("\n1,"));

  // Error control may choose other steps, and owes only its tolerance of 1e-6.
  expect_field(folder.read("out/solution-00002.csv"), name,
               name == "error_control" ? 2e-5 : rounding);
  if (name == "plugins") {
    EXPECT_EQ(folder.read("out/total.txt").substr(1), stored("total.txt").substr(1));
  }
}

struct SecondCase {
  std::string name;
  /// Twenty times Time/Tolerance under error control, which may choose other steps.
  double tolerance;
};

void PrintTo(const SecondCase& given, std::ostream* stream) { *stream << given.name; }

class SecondRelease : public testing::TestWithParam<SecondCase> {
 protected:
  /// To twice the stored time.
  Result run(const std::string& file, const Arguments& more) const {
    std::vector<std::string> settings{"Time/End=2", "Output/Times=1", "Output/Formats=csv"};
    if (GetParam().name == "plugins") {
      settings.back() += ", index";
      settings.push_back("Plugins=" + build_path("tests/libsecond_plugins.so"));
    }
    return ifrk(folder, Arguments{"run", frozen(file), "--output", "out"} + more + set(settings));
  }

  void expect_stored_result() const {
    expect_field(folder.read("out/solution-00002.csv"), name, GetParam().tolerance);
    const Json expected(stored(name + ".json"));
    const Json found(folder.read("out/summary.json"));
    const std::regex is_of_the_solution(
        "/mesh/.*|/result/(time|min|max|mean|species/.*|measures/.*)");
    for (const auto& [path, value] : expected.values()) {
      if (path.rfind("/certificate/notes", 0) == 0) continue;
      ASSERT_TRUE(found.has(path)) << path;
      if (!std::regex_match(path, is_of_the_solution)) continue;
      EXPECT_NEAR(found.number(path), expected.number(path), GetParam().tolerance) << path;
    }
    EXPECT_EQ(found.text("/certificate/certified"), "true");
  }

  const Scratch folder;
  const std::string name = "second/" + GetParam().name;
};

// `linear` is exact but for its actions. The step of `given_step` leaves its mean off by 3e-3.
INSTANTIATE_TEST_SUITE_P(Cases, SecondRelease,
                         testing::ValuesIn(std::vector<SecondCase>{{"adams", 2e-5},
                                                                   {"species", 2e-5},
                                                                   {"changed", 2e-3},
                                                                   {"stages", 2e-5},
                                                                   {"measures", rounding},
                                                                   {"given_step", 1e-2},
                                                                   {"linear", 1e-6},
                                                                   {"plugins", 2e-5}}),
                         testing::PrintToStringParamName());

TEST_P(SecondRelease, ResumesToItsResultAndKeepsItsRows) {
  fs::copy(frozen(name), folder.path("out"));
  const Result result = run(name + ".prm", {"--resume"});
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_THAT(result.out, testing::HasSubstr("Resuming at t = 1,"));
  EXPECT_THAT(result.err, testing::Not(testing::ContainsRegex("checkpoint|\\.csv")));
  expect_stored_result();
  for (const std::string table : {"/statistics.csv", "/measures.csv"}) {
    if (!fs::exists(frozen(name + table))) continue;
    const std::string found = folder.read("out" + table);
    EXPECT_THAT(found, testing::StartsWith(stored(name + table)));
    EXPECT_EQ(column(found, "time").back(), 2);
  }
}

TEST_P(SecondRelease, RunsFromTheStartToItsResult) {
  const std::string as_written = name + "/parameters.prm";
  const Result result = run(fs::exists(frozen(as_written)) ? as_written : name + ".prm", {});
  ASSERT_EQ(result.status, 0) << result.err;
  expect_stored_result();
  if (GetParam().name == "plugins") {
    EXPECT_EQ(folder.read("out/index.txt"), stored("second/index.txt"));
  }
}

void expect_stored_lines(const std::string& program, const std::string& file) {
  const Scratch folder;
  const Result result = ifrk(folder, {}, {{build_path("tests/" + program)}});
  ASSERT_EQ(result.status, 0) << result.err;
  std::istringstream expected(stored(file)), found(result.out);
  std::string name, found_name;
  for (double value = 0, found_value = 0; expected >> name >> value;) {
    ASSERT_TRUE(found >> found_name >> found_value);
    EXPECT_EQ(found_name, name);
    // That one is under error control, with a tolerance of 1e-8.
    EXPECT_NEAR(found_value, value, name == "controlled_a" ? 2e-7 : rounding) << name;
  }
  EXPECT_FALSE(found >> found_name) << found_name;
}

TEST(ReleasedProgram, PrintsWhatItPrinted) {
  expect_stored_lines("released_program", "program.txt");
  expect_stored_lines("second_program", "second/program.txt");
}

}  // namespace

}  // namespace ifrk::test
