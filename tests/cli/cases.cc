#include <gmock/gmock.h>

#include <cmath>
#include <filesystem>
#include <set>

#include "cli/program.h"
#include "simulation/input.h"
#include "support/paths.h"
#include "text/input_file.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

namespace fs = std::filesystem;

const Arguments briefly{"--json", "--overwrite", "--set", "Output/Formats="};

/// The names at the top of a JSON document, with "/" for JSON Pointer's "~1".
std::map<std::string, std::string> entries_of(const Json& json) {
  std::map<std::string, std::string> entries;
  for (const auto& value : json.values()) {
    const std::size_t end = value.first.find('/', 1);
    if (end == std::string::npos) continue;
    std::string name = value.first.substr(1, end - 1);
    if (const std::size_t slash = name.find("~1"); slash != std::string::npos)
      name.replace(slash, 2, "/");
    entries[name] = value.first.substr(0, end + 1);
  }
  return entries;
}

void expect_figures(const Json& summary, const Json& expected, const std::string& entry) {
  const std::map<std::string, std::string> sections{{"min", "/result/"},
                                                    {"max", "/result/"},
                                                    {"mean", "/result/"},
                                                    {"energy", "/result/"},
                                                    {"nodes", "/mesh/"},
                                                    {"measure", "/mesh/"},
                                                    {"bounds/0", "/certificate/"},
                                                    {"bounds/1", "/certificate/"},
                                                    {"omega_minus", "/certificate/"},
                                                    {"step_limit", "/certificate/"}};
  for (const auto& value : expected.values()) {
    if (value.first.rfind(entry, 0) != 0) continue;
    const std::string key = value.first.substr(entry.size());
    const double figure = expected.number(value.first);
    EXPECT_NEAR(summary.number(sections.at(key) + key), figure,
                key == "step_limit" ? 1e-4 * figure : 1e-8)
        << key;
  }
  EXPECT_EQ(summary.text("/certificate/certified"), "true");
  EXPECT_LT(summary.number("/result/largest_trim"), 1e-9);
}

class Expected : public testing::TestWithParam<const char*> {};

TEST_P(Expected, EveryEntryHolds) {
  const std::string exponential = GetParam();
  const bool needs_box = exponential == "fft" || exponential == "separable";
  const Json expected(read_bytes(case_path("expected.json"), ""));
  const auto entries = entries_of(expected);
  ASSERT_EQ(entries.size(), 15U);
  const Scratch folder;
  for (const auto& [name, entry] : entries) {
    SCOPED_TRACE(name);
    const std::vector<std::string> parts = split(name, ',');
    const Arguments run =
        Arguments{"run", case_path(parts[0])} + briefly + set({parts.begin() + 1, parts.end()});
    if (expected.has(entry + "exit_status")) {
      if (exponential == "auto") {
        EXPECT_EQ(ifrk(folder, run).status, expected.number(entry + "exit_status"));
      }
      continue;
    }
    const Result result = ifrk(folder, run + set({"Exponential/Model=" + exponential}));
    if ((needs_box && name == "plate.prm") ||
        (exponential == "separable" && name == "interval.prm")) {
      EXPECT_EQ(result.status, 2);
      continue;
    }
    ASSERT_EQ(result.status, 0) << result.err;
    expect_figures(Json(result.out), expected, entry);
  }
}

INSTANTIATE_TEST_SUITE_P(Exponentials, Expected,
                         testing::Values("auto", "chebyshev", "lanczos", "arnoldi", "shift invert",
                                         "fft", "separable"));

TEST(Cases, WideDataRefuseIfrk4) {
  const Result result =
      ifrk(Scratch(), Arguments{case_path("wide_data.prm")} + set({"Time/Scheme=ifrk4"}));
  EXPECT_EQ(result.status, 3);
  EXPECT_THAT(result.err, testing::HasSubstr("ifrk4"));
}

TEST(Collection, EveryMeshRunsCertifiedAndKeepsItsMeasure) {
  const std::string index = shared_data("meshes.json");
  if (index.empty()) GTEST_SKIP() << "The third-party meshes are absent.";
  const Json meshes(read_bytes(index, ""));
  const Scratch folder;
  folder.write("mesh.prm",
               "set Mesh/Model = file\nset Initial condition/Model = random\nset Time/End = 0.1\n");
  ASSERT_FALSE(entries_of(meshes).empty());
  for (const auto& [name, entry] : entries_of(meshes)) {
    SCOPED_TRACE(name);
    const Result result =
        ifrk(folder, Arguments{"mesh.prm", "--json", "--overwrite"} +
                         set({"Mesh/File/Name=" + shared_data("meshes/" + name)}));
    ASSERT_EQ(result.status, 0) << result.err;
    const Json summary(result.out);
    EXPECT_EQ(summary.text("/certificate/certified"), "true");
    EXPECT_NEAR(summary.number("/mesh/measure") / meshes.number(entry + "measure"), 1, 1e-9);
  }
}

TEST(Collection, MatricesAreCertifiedOrRefused) {
  if (shared_data("matrices.json").empty()) GTEST_SKIP() << "The third-party matrices are absent.";
  const Scratch folder;
  folder.write("matrix.prm", "set Operator/Model = matrix\nset Initial condition/Model = random\n");
  const auto status_of = [&](const std::string& name, const std::string& setting) {
    const std::string file = "Operator/Matrix/Name=" + shared_data("matrices/" + name);
    return ifrk(folder, Arguments{"matrix.prm"} + set({file, "Operator/Matrix/" + setting})).status;
  };
  EXPECT_EQ(status_of("airfoil.mtx", "Scale=-1"), 0);
  EXPECT_EQ(status_of("recirc_flow.mtx", "Scale=-1"), 3);
  EXPECT_EQ(status_of("karate.mtx", "Graph=true"), 0);
}

/// Settings that make an example take a moment: a box of at most 128 cells an axis, and a short
/// run.
Arguments shrunk(const std::string& file) {
  const Input input(file, {});
  const double end = input.root().number("Time/End", 1, {}, "");
  std::vector<std::string> changes{"Time/End=" + exact(std::min(end / 20, 1.0)),
                                   "Output/Times=", "Output/Interval=0"};
  if (input.root().is_set("Mesh/Box/Cells")) {
    std::vector<double> cells = input.root().numbers("Mesh/Box/Cells", "", "");
    const double factor = std::min(1.0, 128 / *std::max_element(cells.begin(), cells.end()));
    std::vector<std::string> fewer;
    fewer.reserve(cells.size());
    for (const double count : cells) fewer.push_back(concat(std::ceil(count * factor)));
    changes.push_back("Mesh/Box/Cells=" + join(fewer, ", "));
  }
  return set(changes);
}

TEST(Examples, EachPassesTheCheckAndRunsOrIsRefusedAsItSays) {
  std::set<std::string> files;
  for (const auto& entry : fs::recursive_directory_iterator(source_path("prm"))) {
    if (entry.path().extension() == ".prm") files.insert(entry.path());
  }
  ASSERT_FALSE(files.empty());
  for (const std::string& file : files) {
    SCOPED_TRACE(file);
    const Scratch folder;
    const std::string text = read_bytes(file, "");
    const auto says = [&](const char* words) { return text.find(words) != std::string::npos; };
    const int refusal = says("# Refused with status 3") ? 3 : 0;
    const Result check = ifrk(folder, {"check", file});
    EXPECT_EQ(check.status, refusal) << check.err;
    EXPECT_THAT(check.err, testing::Not(testing::HasSubstr("is ignored")));
    const Result run =
        ifrk(folder, Arguments{"run", file} + (says("status 4") ? Arguments{} : shrunk(file)));
    EXPECT_EQ(run.status, refusal == 0 && says("status 4") ? 4 : refusal) << run.err;
  }
}

}  // namespace
}  // namespace ifrk::test
