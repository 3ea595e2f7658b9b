#include <gmock/gmock.h>

#include "stepper/runs.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

using testing::HasSubstr;

/// The last row of a run that must be certified.
Statistics outcome(const Overrides& settings) {
  const Finished run("", settings);
  EXPECT_TRUE(run.integrator.certificate().certified);
  return run.rows.back();
}

TEST(ErrorControl, KeepsTheFinalErrorWithinTwentyTimesTheTolerance) {
  const Overrides plate{"Boundary/Fixed values=", "Time/Step=auto", "Time/Scheme=auto",
                        "Initial condition/Model=expression",
                        "Initial condition/Expression/Value=0.5*sin(7*x)*cos(5*y)"};
  const Overrides cases[] = {
      {"Reaction/Model=flory huggins", "Operator/Diffusivity=1e-4", "Time/End=2"},
      {"Reaction/Model=flory huggins", "Operator/Diffusivity=1e-2", "Time/End=2"},
      {"Reaction/Model=cubic", "Boundary/Fixed values=left: -1; holes: 1",
       "Operator/Diffusivity=1e-3", "Time/End=20"},
      {"Reaction/Model=expression", "Reaction/Expression/Value=-u/(0.2 + u)",
       "Boundary/Fixed values=holes: 1", "Initial condition/Expression/Value=0",
       "Operator/Diffusivity=1e-2", "Time/End=4"}};
  for (const Overrides& own : cases) {
    const Field reference =
        Finished("plate.prm", plate + own + Overrides{"Time/Scheme=adams", "Time/Tolerance=1e-11"})
            .field;
    for (const std::string scheme : {"auto", "adams"}) {
      for (const double tolerance : {1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8}) {
        const Finished run(
            "plate.prm",
            plate + own + Overrides{"Time/Scheme=" + scheme, concat("Time/Tolerance=", tolerance)});
        EXPECT_LT(distance(run.field, reference), 20 * tolerance)
            << own[1] << ' ' << scheme << ' ' << tolerance;
      }
    }
  }
}

TEST(ErrorControl, StepsOverNoPulseHoweverShort) {
  EXPECT_NEAR(outcome(typed("-0.01*u + (t > 30 && t < 30.5 ? 1 : 0)", "0", {"Time/End=100"})).mean,
              0.2489144, 1e-6);
  EXPECT_NEAR(outcome(typed("exp(-(t - 37)^2/0.01)", "0", {"Time/End=100"})).mean, 0.1772454, 4e-5);
  // Each adds 1, the last three on top of something larger and slower.
  const std::pair<const char*, double> pulses[] = {
      {"1e7*(61.3 < t < 61.3 + 1e-7)", 1},
      {"1e5*max(0, 1 - 1e5*abs(t - 0.777))", 1},
      {"1e12*t*exp(-1e6*t)", 1},
      {"5e3*(tanh(1e6*(t - 99)) - tanh(1e6*(t - 99.0001)))", 1},
      {"100*(mod(t, 10) > 9.999)", 1},
      {"1e4*(t <= 1e-4)", 1},
      {"0.1 + exp(-((t - 3)/1e-6)^2)/sqrt(pi)*1e6", 11},
      {"t/1000 + exp(-((t - 20 - 50*x)/1e-3)^2)/sqrt(pi)*1e3", 6},
      {"1e-2*cos(pi*t/100) + 1e-5/pi/((t - 50)^2 + 1e-10)", 1}};
  for (const auto& [pulse, total] : pulses) {
    for (const std::string scheme : {"auto", "ssp54"})
      EXPECT_NEAR(outcome(typed(pulse, "0", {"Time/End=100", "Time/Scheme=" + scheme})).mean, total,
                  2e-3 * total)
          << pulse << ' ' << scheme;
  }
}

TEST(ErrorControl, WarnsOfAPulseWithinAFixedStep) {
  EXPECT_THAT(
      Finished("", typed("(0.31 < t < 0.32) - u", "0", {"Time/Step=0.25", "Time/Scheme=etdrk2"}))
          .integrator.warnings(),
      testing::Contains(HasSubstr("pulse")));
}

TEST(ErrorControl, GivesTheSameRelativeAccuracyInAnyUnits) {
  const auto solved = [](const std::string& scheme, double offset, double unit, double tolerance) {
    const std::string v = concat("((u - ", offset, ")/", unit, ")");
    Field field =
        Finished("", typed(concat(unit, "*(", v, " - ", v, "^3)"),
                           concat(offset, " + ", unit, "*0.3*cos(pi*x)"),
                           {"Mesh/Box/Cells=40", "Operator/Diffusivity=0.01", "Time/End=3",
                            "Time/Scheme=" + scheme, concat("Time/Tolerance=", tolerance)}))
            .field;
    for (double& value : field[0]) value = (value - offset) / unit;
    return field;
  };
  const Field reference = solved("ifrk4", 0, 1, 1e-10);
  for (const std::string scheme : {"auto", "adams"}) {
    for (const auto& [offset, unit] : {std::pair{0.0, 1.0}, {0, 1e-12}, {0, 1e19}, {300, 0.01}})
      EXPECT_LT(distance(solved(scheme, offset, unit, 1e-5), reference), 1e-4)
          << scheme << ' ' << offset << ' ' << unit;
    // Small within wide bounds.
    const Statistics last = outcome({"Mesh/Box/Cells=8", "Initial condition/Expression/Value=1e-9",
                                     "Time/End=3", "Time/Scheme=" + scheme});
    EXPECT_NEAR(last.mean / (1e-9 * std::exp(3)), 1, 1e-3);
  }
}

TEST(AutomaticScheme, GoesOverToAdamsWhereTheLimitCostsTooMuch) {
  const Finished fast("",
                      typed("1e6*(1 - u)", "x",
                            {"Mesh/Box/Cells=32, 32", "Operator/Diffusivity=1e-2", "Time/End=10"}));
  EXPECT_LT(fast.rows.size(), 200U);
  EXPECT_NEAR(fast.rows.back().min, 1, 1e-6);
  EXPECT_EQ(fast.integrator.certificate().kept_by, KeptBy::trimming);
  EXPECT_THAT(fast.integrator.certificate().notes.back(), HasSubstr("construction"));
  const Statistics cooled = outcome(typed("-5.67e-11*(u^4 - 300^4)", "1200", {"Time/End=1e5"}));
  EXPECT_LT(cooled.step, 300U);
  EXPECT_NEAR(cooled.max, 300, 1e-3);
  EXPECT_EQ(Finished("", typed("1e3*(1 - u)", "x", {"Time/Scheme=ssp54"}))
                .integrator.certificate()
                .scheme,
            "ssp54");
  EXPECT_EQ(Finished("", typed("u - u^3", "x", {"Time/End=10"})).integrator.certificate().kept_by,
            KeptBy::construction);
}

TEST(Adams, LetsNoErrorAddUpInSlowModes) {
  // Fronts creep between the phases, and a smooth field separates.
  const Overrides square{"Mesh/Box/Cells=64, 64", "Initial condition/Model=expression",
                         "Initial condition/Expression/Value=0.5*sin(7*x)*cos(5*y)"};
  const Overrides cases[] = {
      {"Reaction/Model=cubic", "Boundary/Fixed values=xmin: -1", "Operator/Diffusivity=2e-3",
       "Time/End=10"},
      {"Reaction/Model=flory huggins", "Operator/Diffusivity=1e-2", "Time/End=2"}};
  constexpr double fifth_of_tolerance = 2e-5;
  for (const Overrides& own : cases) {
    const Finished reference("",
                             square + own + Overrides{"Time/Scheme=bdf", "Time/Tolerance=1e-10"});
    const Finished run("", square + own + Overrides{"Time/Scheme=adams"});
    EXPECT_LT(distance(run.field, reference.field), fifth_of_tolerance) << own[0];
  }
}

TEST(Adams, FindsADeadCore) {
  const Finished run(
      "", typed("-100*sqrt(u)", "0", {"Mesh/Box/Cells=200", "Boundary/Fixed values=xmin: 1"}));
  EXPECT_EQ(run.integrator.certificate().bounds, (Interval{0, 1}));
  EXPECT_LT(run.rows.size(), 200U);
  for (std::size_t i = 0; i <= 200; ++i)
    EXPECT_NEAR(run.field[0][i], std::pow(std::max(0.0, 1 - i / 200.0 / std::sqrt(0.12)), 4), 2e-4);
}

TEST(Adams, HeatsASquareAndGrowsWithinMovingBounds) {
  const Finished square("",
                        typed("1", "0", {"Mesh/Box/Cells=64, 64", "Boundary/Fixed values=all: 0"}));
  EXPECT_EQ(square.integrator.certificate().bounds.lower, 0);
  EXPECT_NEAR(square.rows.back().max, 0.07366, 1e-5);
  Finished growth("", typed("u", "x"));
  EXPECT_NEAR(growth.rows.back().mean, M_E / 2, 1e-4);
  EXPECT_THAT(growth.integrator.certificate().bounds.upper,
              testing::AllOf(testing::Ge(M_E), testing::Le(1.05 * M_E)));
  growth.integrator.advance_to(3);
  EXPECT_NEAR(growth.integrator.last().mean / std::exp(3), 0.5, 1e-4);
  EXPECT_GE(growth.integrator.certificate().bounds.upper, std::exp(3));
}

TEST(Adams, ServesEveryOperator) {
  const Overrides operators[] = {{"Operator/Velocity=3*y; -2"},
                                 {"Operator/Velocity=1; 0.3", "Operator/Diffusivity=1e-5"},
                                 {"Operator/Model=fractional"},
                                 {"Operator/Model=nonlocal", "Operator/Nonlocal/Horizon=0.15"},
                                 {"Reaction/Model=ginzburg landau",
                                  "Initial condition/Expression/Value=cos(6*x); sin(6*y)/2"}};
  for (const Overrides& own : operators) {
    const Overrides common =
        Overrides{"Mesh/Box/Cells=24, 24", "Operator/Diffusivity=0.01",
                  "Initial condition/Expression/Value=0.5*sin(7*x)*cos(5*y)", "Time/End=2"} +
        own;
    EXPECT_LT(
        distance(Finished("", common + Overrides{"Time/Scheme=adams", "Time/Tolerance=1e-6"}).field,
                 Finished("", common + Overrides{"Time/Scheme=ssp104", "Time/Step=0.01"}).field),
        2e-5)
        << own[0];
  }
}

}  // namespace

}  // namespace ifrk::test
