#include <gmock/gmock.h>

#include "cli/program.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

using testing::HasSubstr;

struct FormulaKey {
  /// With @ where the formula goes, and what else the key needs.
  std::string assignment;
  std::string variables;
  std::vector<std::string> needs{};
};

const std::vector<FormulaKey> formula_keys{
    {"Mesh/Keep=@", "x"},
    {"Operator/Diffusivity=@", "uxt"},
    {"Operator/Diffusivity=[@, 1]", "x"},
    {"Operator/Diffusivity=[[@, 0], [0, 1]]", "x"},
    {"Operator/Diffusivity=all: @", "uxt"},
    {"Operator/Capacity=@", "ux"},
    {"Operator/Velocity=@; 0", "x"},
    {"Boundary/Fixed values=xmin: @", "xt"},
    {"Boundary/Flux=xmin: @", "uxt"},
    {"Reaction/Expression/Value=@", "uxt", {"Reaction/Model=expression"}},
    {"Initial condition/Expression/Value=@", "xt"},
    {"Output/Exact solution=@", "xt"},
    {"Output/Integrals=total: @", "uxt"},
    {"Time/Stop when=@ > 9", "t"},
    {"Output/Probes=middle: @, 0.5", ""},
    {"Certificate/Bounds=-1, 2*@", ""},
    {"Mesh/Box/Upper corner=@, 1", ""},
    {"Reaction/Rate=@", ""},
    {"Time/Step=@/4", ""}};

Result check(const std::vector<std::string>& settings) {
  const Scratch folder;
  const std::string file = folder.write("case.prm", "set Mesh/Box/Cells = 2, 2\n");
  return ifrk(folder, Arguments{"check", file, "--threads", "1"} + set(settings));
}

/// The definition is named as its variable is, but for the case, so that the one could be taken
/// for the other.
TEST(Definitions, ServeInEveryKeyThatKnowsTheirVariables) {
  for (const auto& [assignment, variables, needs] : formula_keys) {
    for (const auto& [variable, name] : {std::pair{"u", "U"}, {"x", "X"}, {"t", "T"}}) {
      std::string filled = assignment;
      filled.replace(filled.find('@'), 1, "outer");
      const std::string definitions =
          concat("Definitions=", name, " = 0.5 + sin(", variable, ")/9; outer = ", name);
      const Result result = check(needs + Arguments{definitions, filled});
      const bool is_known = variables.find(variable) != std::string::npos;
      ASSERT_EQ(result.status, is_known ? 0 : 2) << filled << ", " << definitions << result.err;
      if (is_known) continue;
      EXPECT_THAT(result.err, HasSubstr(filled.substr(0, filled.find('='))));
      EXPECT_THAT(result.err, HasSubstr(concat('"', variable, '"')));
    }
  }
}

TEST(Definitions, NeverTakeTheTimeForANumberNamedT) {
  for (const char* setting : {"Operator/Velocity=ramp; 0", "Operator/Capacity=1 + t",
                              "Mesh/Keep=ramp", "Time/End=ramp"}) {
    const Result result = check({"Constants=T = 300", "Definitions=ramp = 1 + t", setting});
    EXPECT_EQ(result.status, 2) << setting;
    EXPECT_THAT(result.err, HasSubstr("varies with \"t\""));
  }
  EXPECT_THAT(check({"Constants=T = 300", "Operator/Diffusivity=1 + t"}).out, HasSubstr("bdf"));
}

}  // namespace

}  // namespace ifrk::test
