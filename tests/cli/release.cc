#include <gmock/gmock.h>

#include <filesystem>
#include <sstream>

#include "cli/program.h"
#include "support/paths.h"
#include "text/input_file.h"

namespace ifrk::test {

namespace {

namespace fs = std::filesystem;

std::string frozen(const std::string& name) { return source_path("tests/release/" + name); }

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

  const std::string expected = read_bytes(frozen(name + ".csv"), "");
  const std::string found = folder.read("out/solution-00002.csv");
  const std::string header = expected.substr(0, expected.find('\n'));
  ASSERT_EQ(found.substr(0, found.find('\n')), header);
  // Error control may choose other steps, and owes only its tolerance of 1e-6.
  const double tolerance = name == "error_control" ? 2e-5 : 1e-12;
  std::istringstream names(header);
  for (std::string heading; std::getline(names, heading, ',');) {
    EXPECT_THAT(column(found, heading),
                testing::Pointwise(testing::DoubleNear(tolerance), column(expected, heading)));
  }
  if (name == "plugins") {
    EXPECT_EQ(folder.read("out/total.txt").substr(1),
              read_bytes(frozen("total.txt"), "").substr(1));
  }
}

TEST(ReleasedProgram, PrintsWhatItPrinted) {
  const Scratch folder;
  const Result result = ifrk(folder, {}, {{build_path("tests/released_program")}});
  ASSERT_EQ(result.status, 0) << result.err;
  std::istringstream expected(read_bytes(frozen("program.txt"), "")), found(result.out);
  std::string name, found_name;
  for (double value = 0, found_value = 0; expected >> name >> value;) {
    ASSERT_TRUE(found >> found_name >> found_value);
    EXPECT_EQ(found_name, name);
    EXPECT_NEAR(found_value, value, 1e-12) << name;
  }
  EXPECT_EQ(name, "refusal");
}

}  // namespace

}  // namespace ifrk::test
