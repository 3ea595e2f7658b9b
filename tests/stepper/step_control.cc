#include <gtest/gtest.h>

#include "stepper/runs.h"
#include "support/errors.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

const Overrides automatic{"Time/Step=auto", "Time/Scheme=auto"};

class Tolerance : public testing::TestWithParam<const char*> {};

INSTANTIATE_TEST_SUITE_P(Cases, Tolerance,
                         testing::Values("periodic.prm", "plate.prm", "interval.prm",
                                         "wide_data.prm"));

/// By fixed steps of a scheme that keeps its order there, extrapolated from two step sizes.
Field reference(const std::string& name) {
  const bool off_root = name == "interval.prm";
  const auto run = [&](int steps) {
    return Finished(name, {off_root ? "Time/Scheme=etdrk2" : "Time/Scheme=ssp104",
                           concat("Time/Step=1/", steps), "Exponential/Model=chebyshev",
                           "Exponential/Tolerance=1e-14"})
        .field;
  };
  const Field coarse = run(off_root ? 4096 : 128);
  Field fine = run(off_root ? 8192 : 256);
  EXPECT_LT(distance(coarse, fine), 1e-7);
  for (std::size_t i = 0; i < fine[0].size(); ++i)
    fine[0][i] += (fine[0][i] - coarse[0][i]) / (off_root ? 3 : 15);
  return fine;
}

TEST_P(Tolerance, TheFinalErrorIsWithinTwentyTimesIt) {
  const Field exact_field = reference(GetParam());
  for (const double tolerance : {1e-3, 1e-4, 1e-5, 1e-6, 1e-7}) {
    const Finished run(GetParam(), automatic + Overrides{concat("Time/Tolerance=", tolerance)});
    const Certificate& certificate = run.integrator.certificate();
    EXPECT_TRUE(certificate.certified);
    EXPECT_LT(distance(run.field, exact_field), 20 * tolerance) << tolerance;
    for (const Statistics& row : run.rows) ASSERT_LE(row.step_size, certificate.step_limit);
  }
}

TEST(StepControl, SeesTheErrorThatAStiffOperatorCauses) {
  // The source does not depend on u or t, so all values of f agree and an embedded pair sees
  // nothing. The exact solution at the end is the steady state.
  const Finished run("", {"Mesh/Box/Cells=16", "Mesh/Box/Periodic=x", "Operator/Diffusivity=10",
                          "Reaction/Model=expression",
                          "Reaction/Expression/Value=10*(32*sin(pi/16))^2*cos(2*pi*x)",
                          "Initial condition/Expression/Value=0", "Certificate/Require=false",
                          "Time/Scheme=ifrk4", "Time/Tolerance=1e-5"});
  for (std::size_t i = 0; i < 16; ++i) EXPECT_NEAR(run.field[0][i], std::cos(M_PI * i / 8), 2e-4);
}

TEST(StepControl, DoesNotCrawlAtASingularCorner) {
  const Overrides corner{"Mesh/File/Name=" + source_path("prm/meshes/corner.msh"),
                         "Boundary/Fixed values=notch: -1", "Operator/Diffusivity=0.01",
                         "Time/End=0.25"};
  const Finished run("plate.prm", corner + automatic);
  EXPECT_LT(run.rows.size(), 200U);
  EXPECT_LT(
      distance(run.field, Finished("plate.prm", corner + Overrides{"Time/Step=1/1024"}).field),
      20 * 1e-4);
}

TEST(StepControl, StepsGrowToTheLimitAsARunSettles) {
  const Finished run("periodic.prm",
                     automatic + Overrides{"Initial condition/Model=random",
                                           "Initial condition/Random/Lower=0", "Time/End=12"});
  EXPECT_EQ(run.rows[run.rows.size() - 3].step_size, run.integrator.certificate().step_limit);
  EXPECT_LT(run.rows.front().step_size, run.integrator.certificate().step_limit / 10);
  EXPECT_EQ(run.rows.back().time, 12);
}

TEST(StepControl, WithoutAReactionAnIntervalIsOneStep) {
  const Parameters root =
      case_parameters("periodic.prm", automatic + Overrides{"Reaction/Model=none"});
  Evolution integrator = Problem(root).evolution();
  for (const double time : {0.1, 0.7, 50.0}) integrator.advance_to(time);
  EXPECT_EQ(integrator.progress().last.step, 3U);
  EXPECT_EQ(integrator.progress().last.time, 50);
}

TEST(StepControl, ABlowUpEndsTheRun) {
  EXPECT_NE(message_of<RunError>([] {
              Finished("", {"Mesh/Box/Cells=2", "Reaction/Model=expression",
                            "Reaction/Expression/Value=u^2", "Initial condition/Expression/Value=2",
                            "Certificate/Require=false"});
            }).find("t = 0.5"),
            std::string::npos);
}

TEST(FixedSteps, AreShortenedOnlyToLand) {
  const Parameters root = case_parameters("wide_data.prm", {"Time/Step=0.1"});
  Evolution integrator = Problem(root).evolution();
  const auto expect_landing = [&](double time, std::uint64_t step, double size) {
    integrator.advance_to(time);
    EXPECT_EQ(integrator.progress().last.time, time);
    EXPECT_EQ(integrator.progress().last.step, step);
    EXPECT_NEAR(integrator.progress().last.step_size, size, 1e-15);
  };
  expect_landing(0.3, 3, 0.1);
  expect_landing(0.45, 5, 0.05);
  expect_landing(100.45, 1005, 0.1);
}

TEST(FixedSteps, WarnWhenFarTooLongWithAStepThatWouldDo) {
  const auto run = [](const std::string& step) {
    return Finished(
        "", typed("-u^3", "2*(1 + x)", {"Time/End=4", "Time/Scheme=etdrk2", "Time/Step=" + step}));
  };
  const std::vector<std::string> warnings = run("0.2").integrator.warnings();
  ASSERT_EQ(warnings.size(), 1U);
  EXPECT_NE(warnings[0].find("far too long"), std::string::npos);
  const std::size_t advice = warnings[0].find("Take ") + 5;
  const Finished advised = run(warnings[0].substr(advice, warnings[0].find(' ', advice) - advice));
  EXPECT_TRUE(advised.integrator.warnings().empty());
  EXPECT_LT(distance(advised.field, run("1e-4").field), 0.002 * 4);
}

TEST(FixedSteps, WarnWhereAStabiliserHoldsAllChangeBelowRounding) {
  const Overrides frozen{"Species/Names=a, b", "Species/a/Reaction/Expression/Value=-1e20*(a - 1)",
                         "Species/b/Reaction/Expression/Value=-b", "Time/Scheme=etdrk2"};
  for (const std::string step : {"0.1", "auto"}) {
    const Finished run("", typed("0", "1", frozen + Overrides{"Time/Step=" + step}));
    EXPECT_EQ(run.integrator.warnings().size(), 1U) << step;
  }
}

TEST(AutomaticScheme, KnowsWhereIfrk4Fails) {
  const auto chosen = [](const char* name, const Overrides& overrides) {
    const Parameters root = case_parameters(name, overrides + Overrides{"Time/Scheme=auto"});
    const Evolution integrator = Problem(root).evolution();
    EXPECT_TRUE(integrator.certificate().certified);
    EXPECT_TRUE(integrator.warnings().empty());
    return integrator.certificate().scheme;
  };
  EXPECT_EQ(chosen("periodic.prm", {}), "ifrk4");
  EXPECT_EQ(chosen("plate.prm", {}), "ifrk4");
  EXPECT_EQ(chosen("periodic.prm", {"Time/Step=0.5"}), "ssp104");
  EXPECT_EQ(chosen("periodic.prm", {"Time/Step=5"}), "ifrk4");  // With steps of its own.
  EXPECT_EQ(chosen("wide_data.prm", {}), "ssp54");
  EXPECT_EQ(chosen("interval.prm", {"Time/Step=1/64"}), "etdrk2");
  EXPECT_EQ(chosen("interval.prm", {}), "adams");  // There etdrk2 would lag by 0.4%.
}

TEST(AutomaticScheme, AnIntegratingFactorAtAFixedValueOffTheRootsGetsOneWarning) {
  const std::vector<std::string> warnings = Finished("interval.prm", {}).integrator.warnings();
  ASSERT_EQ(warnings.size(), 1U);
  EXPECT_NE(warnings[0].find("loses order"), std::string::npos);
}

}  // namespace
}  // namespace ifrk::test
