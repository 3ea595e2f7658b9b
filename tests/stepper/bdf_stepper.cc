#include <gmock/gmock.h>

#include "stepper/runs.h"
#include "support/errors.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

using testing::HasSubstr;

const Overrides bdf{"Time/Scheme=bdf"};

Finished model(const std::string& name, const Overrides& overrides = {}) {
  return {"../zoo/models/" + name + ".prm", overrides};
}

TEST(Bdf, ErrsInProportionToTheTolerance) {
  // x^2 has an exact second difference, so only the error in time is left.
  const Overrides forced = typed("-2*sin(t) + x^2*cos(t) + (x^2*sin(t))^3 - u^3", "0",
                                 {"Time/End=5", "Boundary/Fixed values=all: x^2*sin(t)"}) +
                           bdf;
  for (const double tolerance : {1e-3, 1e-5, 1e-7, 1e-9}) {
    const Finished run("", forced + Overrides{concat("Time/Tolerance=", tolerance)});
    for (std::size_t i = 0; i <= 8; ++i)
      EXPECT_NEAR(run.field[0][i], i * i / 64.0 * std::sin(5), 3 * tolerance) << tolerance;
    EXPECT_LT(run.rows.size(), 40 + 15 * std::pow(tolerance, -1.0 / 6)) << tolerance;
  }
}

TEST(Bdf, ServesEveryOperatorWithRows) {
  const Overrides own_cases[] = {{"Operator/Velocity=3*y; -2"},
                                 {"Operator/Model=nonlocal", "Operator/Nonlocal/Horizon=0.15"},
                                 {"Reaction/Conserve mass=true"},
                                 {"Reaction/Model=flory huggins", "Mesh/Box/Periodic=x, y"},
                                 {"Reaction/Model=ginzburg landau",
                                  "Initial condition/Expression/Value=cos(6*x); sin(6*y)/2"}};
  const Overrides common{"Mesh/Box/Cells=16, 16", "Operator/Diffusivity=0.01", "Time/End=2",
                         "Initial condition/Expression/Value=0.1 + 0.5*sin(7*x)*cos(5*y)"};
  for (const Overrides& own : own_cases) {
    const Finished run("", common + own + bdf + Overrides{"Time/Tolerance=1e-7"});
    const Finished staged("", common + own + Overrides{"Time/Scheme=ssp104", "Time/Step=0.01"});
    EXPECT_LT(distance(run.field, staged.field), 1e-5) << own[0];
  }
  EXPECT_THAT(message_of<InputError>(
                  [&] { Finished("", common + bdf + Overrides{"Operator/Model=fractional"}); }),
              HasSubstr("needs linear solves"));
}

TEST(Bdf, KeepsTotalsToRounding) {
  for (const Overrides& scheme : {Overrides{}, bdf}) {
    for (const Statistics& row : model("robertson", scheme).rows)
      ASSERT_NEAR(3 * row.mean, 0.75, 1e-10);
  }
  const Finished phases(
      "", bdf + Overrides{"Mesh/Box/Cells=64", "Operator/Diffusivity=1e-3", "Time/End=1e4",
                          "Reaction/Conserve mass=true",
                          "Initial condition/Expression/Value=0.2 + 0.3*cos(pi*x)"});
  EXPECT_NEAR(phases.rows.back().mean, 0.2, 1e-12);
  EXPECT_LT(phases.rows.size(), 300U);
}

TEST(Bdf, ResumesToTheSameBytesFromAnyStep) {
  const std::pair<const char*, Overrides> cases[] = {{"weak_trap", {}},
                                                     {"zero_order", {}},
                                                     {"late_heater", bdf},
                                                     {"long_rest", {"Time/End=steady"}}};
  for (const auto& [name, overrides] : cases) {
    const Finished whole = model(name, overrides);
    const double end = whole.problem.settings.end.value;
    for (std::size_t stop = 1; stop < whole.rows.size(); stop += whole.rows.size() / 5) {
      Evolution first = whole.problem.evolution();
      while (first.last().step < stop) first.step_towards(end);
      Evolution second = whole.problem.evolution();
      second.restore(first.progress(), first.field());
      second.advance_to(end);
      ASSERT_EQ(second.field(), whole.field) << name << " from step " << stop;
      EXPECT_EQ(second.last().solves, whole.rows.back().solves);
      EXPECT_EQ(second.certificate().notes, whole.integrator.certificate().notes);
    }
  }
}

TEST(StiffModels, TakeFewSteps) {
  EXPECT_LT(model("column_at_rest").rows.size(), 1500U);
  EXPECT_LT(model("long_rest").rows.size(), 500U);
  EXPECT_NEAR(model("thin_film").rows.back().mean, 400, 1e-2);
  const Finished thermostat = model("thermostat");
  EXPECT_LT(thermostat.rows.size(), 2000U);
  EXPECT_NEAR(thermostat.rows.back().min, 20, 1e-3);
  const Finished uptake = model("zero_order");
  EXPECT_LT(uptake.rows.size(), 2000U);
  for (std::size_t i = 0; i <= 50; ++i)
    EXPECT_NEAR(uptake.field[0][i], 0.2 * std::pow(std::max(0.0, 1 - i / 20.0), 2), 2e-5);
}

TEST(StiffModels, SlideAlongAnyFormOfAJump) {
  for (const std::string f : {"u < 0.5 ? 3 : -1", "-sign(u - 0.5)", "2*heaviside(0.5 - u) - 1",
                              "(u^2 <= 0.25 and x > -1) - u"}) {
    const Finished run("", typed(f, "x", {"Time/End=100", "Operator/Diffusivity=1e-3"}));
    EXPECT_LT(run.rows.size(), 1000U) << f;
    EXPECT_NEAR(run.rows.back().min, 0.5, 1e-4) << f;
    EXPECT_NEAR(run.rows.back().max, 0.5, 1e-4) << f;
  }
}

TEST(AutomaticScheme, ChangesInBothDirections) {
  // Stiff until t = 1, and then an oscillation that adams follows in far longer steps.
  const Finished run("",
                     typed("(t < 1 ? 1e12 : 1)*(sin(20*t) - u)", "0",
                           {"Mesh/Box/Cells=48, 48", "Operator/Diffusivity=1e-4", "Time/End=60"}));
  EXPECT_GT(run.rows.back().factorisations, 0U);
  EXPECT_EQ(run.integrator.certificate().scheme, "adams");
  EXPECT_NEAR(run.rows.back().mean, (std::sin(1200) - 20 * std::cos(1200)) / 401, 1e-3);
}

TEST(AutomaticScheme, SaysWhatMakesARunLong) {
  const auto cause = [](const Overrides& settings) {
    Evolution evolution = Problem(case_parameters("", settings)).evolution();
    for (int step = 0; step < 30; ++step) evolution.step_towards(1e3);
    return evolution.bottleneck();
  };
  EXPECT_THAT(cause(typed("1e3*(1 - u)", "1", {"Time/Scheme=ssp54", "Time/End=1e3"})),
              HasSubstr("certified limit"));
  EXPECT_THAT(cause(typed("-u", "1", {"Time/Step=1e-3", "Time/End=1e3"})), HasSubstr("Time/Step"));
  EXPECT_THAT(cause(typed("sin(1e3*t)", "1", {"Time/End=1e3"})), HasSubstr("Time/Tolerance"));
}

const Overrides steady{"Time/End=steady"};

TEST(Steady, SolvesALinearProblemAtOnce) {
  const Finished wall("", steady + typed("2", "0", {"Boundary/Fixed values=all: 0"}));
  EXPECT_EQ(wall.rows.size(), 1U);
  for (std::size_t i = 0; i <= 8; ++i) EXPECT_NEAR(wall.field[0][i], i / 8.0 * (1 - i / 8.0), 1e-9);
  EXPECT_NEAR(model("thin_film", steady).rows.back().mean, 400, 1e-4);
}

TEST(Steady, KeepsTheIntegralOfWhatNothingHolds) {
  const Finished closed("", steady + typed("0", "x^2 > 0.3", {"Mesh/Box/Cells=20, 20"}));
  EXPECT_NEAR(closed.rows.back().min, 0.475, 1e-7);
  EXPECT_NEAR(closed.rows.back().max, 0.475, 1e-7);
  const Finished through(
      "", steady + typed("0", "5",
                         {"Boundary/Flux=xmin: 0.3; xmax: -0.3", "Certificate/Require=false"}));
  EXPECT_NEAR(through.rows.back().max, 5.15, 1e-5);
  const Finished mixed = model("robertson", steady);
  EXPECT_NEAR(mixed.rows.back().max, 0.75, 1e-3);
  EXPECT_NEAR(3 * mixed.rows.back().mean, 0.75, 1e-6);
}

TEST(Steady, FindsASlowLeakBehindAFastTransient) {
  const Finished leak(
      "",
      steady + typed("0", "1 + x", {"Operator/Diffusivity=1e9", "Boundary/Flux=xmax: -1e-7*u"}));
  EXPECT_NEAR(leak.rows.back().max, 0, 1e-5);
}

TEST(Steady, IsTheStateThatTheDataLeadTo) {
  const auto rest = [](const std::string& f, const std::string& start) {
    return Finished("", steady + typed(f, start)).rows.back().mean;
  };
  EXPECT_NEAR(rest("u*(1 - u)*(u - 0.3)", "0.301"), 1, 1e-8);
  EXPECT_NEAR(rest("u*(1 - u)*(u - 0.3)", "0.299"), 0, 1e-8);
  EXPECT_NEAR(rest("u*(1 - u)", "1e-30*x"), 1, 1e-8);
  EXPECT_NEAR(rest("u*(1 - u)", "0"), 0, 1e-8);
  EXPECT_NEAR(rest("-u^2", "1"), 0, 1e-4);
  EXPECT_NEAR(rest("5*(u < 20) - 0.1*(u - 10)", "10"), 20, 1e-3);
}

TEST(Steady, SaysWhyThereIsNone) {
  const auto failure = [](const Overrides& settings) {
    return message_of<RunError>([&] { Finished("", steady + settings); });
  };
  for (const std::string f : {"1", "u", "u^2", "1/(1 + u^2)"})
    EXPECT_THAT(failure(typed(f, "1 + x")),
                testing::AllOf(HasSubstr("no steady state"), HasSubstr("grows")))
        << f;
  EXPECT_THAT(message_of<RunError>([] { model("predators", steady); }), HasSubstr("cycles"));
  EXPECT_THAT(message_of<InputError>([] { Finished("", steady + typed("t - u", "0")); }),
              HasSubstr("depends on t"));
}

}  // namespace

}  // namespace ifrk::test
