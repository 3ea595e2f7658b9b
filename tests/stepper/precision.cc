#include "stepper/precision.h"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include "stepper/runs.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

/// Large enough for single precision.
const Overrides square{"Mesh/Box/Cells=50, 45", "Operator/Diffusivity=0.01",
                       "Exponential/Model=chebyshev", "Reaction/Model=expression", "Time/End=2"};

Overrides one_species(const std::string& f, const std::string& start = "0.5*cos(7*x)*cos(5*y)") {
  return square +
         Overrides{"Reaction/Expression/Value=" + f, "Initial condition/Expression/Value=" + start};
}

Overrides two_species(const std::string& f_of_a, const std::string& f_of_b) {
  return square + Overrides{"Species/Names=a, b",
                            "Species/a/Initial condition/Expression/Value=0.1 + x*y",
                            "Species/a/Reaction/Expression/Value=" + f_of_a,
                            "Species/b/Operator/Diffusivity=0.003",
                            "Species/b/Initial condition/Expression/Value=0.5",
                            "Species/b/Reaction/Expression/Value=" + f_of_b};
}

bool may_conserve(const Overrides& settings) {
  const Problem problem(case_parameters("", settings));
  const PointwiseTerm term(problem.system, problem.system.terms);
  Block u = problem.system.op().to_storage(problem.initial);
  return Precision(problem.system, term).may_conserve_a_total(0, u);
}

TEST(Precision, KnowsWhereATotalMayBeConserved) {
  EXPECT_FALSE(may_conserve(one_species("u - u^3")));
  EXPECT_FALSE(may_conserve(one_species("-x*u")));
  EXPECT_FALSE(may_conserve(one_species("x") + Overrides{"Boundary/Fixed values=xmin: 0"}));
  EXPECT_FALSE(may_conserve(one_species("x") + Overrides{"Boundary/Flux=xmin: -u"}));
  EXPECT_FALSE(may_conserve(two_species("-a*b^2 + 0.04*(1 - a)", "a*b^2 - 0.1*b")));
  EXPECT_TRUE(may_conserve(one_species("x*t")));
  EXPECT_TRUE(may_conserve(one_species("-max(0, u - 1)")));
  EXPECT_TRUE(may_conserve(two_species("b - a^2", "1e-9*(a^2 - b)")));
  EXPECT_TRUE(may_conserve(two_species("(1 + x)*(b - a)", "a - b")));
  // A wall cuts off a piece in which nothing reacts.
  EXPECT_TRUE(may_conserve(one_species("-max(0, 0.8 - x)*u") +
                           Overrides{"Operator/Diffusivity=abs(x - 0.85) < 0.04 ? 0 : 1"}));
}

TEST(Precision, KeepsAConservedTotalToRounding) {
  for (const std::string scheme : {"ssp54", "adams"}) {
    const Finished run("", two_species("b*(1 - a) - a*(1 - b)", "a*(1 - b) - b*(1 - a)") +
                               Overrides{"Species/a/Initial condition/Expression/Value=x*y",
                                         "Time/Scheme=" + scheme});
    const auto total = [](const Statistics& row) {
      return row.species[0].mean + row.species[1].mean;
    };
    EXPECT_NEAR(total(run.rows.back()), total(run.rows.front()), 1e-14) << scheme;
  }
}

TEST(Precision, MeetsTheToleranceInAnyUnits) {
  const Field exact =
      Finished("", one_species("u - u^3") + Overrides{"Time/Scheme=bdf", "Time/Tolerance=1e-11"})
          .field;
  for (const double unit : {1.0, 1e-50, 1e50}) {
    const Overrides scaled =
        one_species(concat("u*(1 - (u/", unit, ")^2)"), concat(unit, "*0.5*cos(7*x)*cos(5*y)"));
    for (const std::string scheme : {"ssp54", "adams"}) {
      for (const double tolerance : {1e-4, 1e-6, 1e-8}) {
        Finished run(
            "", scaled + Overrides{"Time/Scheme=" + scheme, concat("Time/Tolerance=", tolerance)});
        for (double& value : run.field[0]) value /= unit;
        EXPECT_LT(distance(run.field, exact), 3 * tolerance) << unit << ' ' << scheme;
      }
    }
  }
}

TEST(Precision, LetsAFaintSeedDecideThePhase) {
  // The wave dies, and its symmetry keeps all other errors away from the mean.
  for (const std::string scheme : {"ifrk4", "adams"}) {
    for (const double seed : {1e-10, -1e-10}) {
      const Finished run("", one_species("u - u^3", concat("0.5*sin(8*pi*x) + ", seed)) +
                                 Overrides{"Mesh/Box/Cells=64, 32", "Mesh/Box/Periodic=x, y",
                                           "Time/End=35", "Time/Scheme=" + scheme});
      EXPECT_NEAR(run.rows.back().min, std::copysign(1, seed), 1e-3) << scheme;
      EXPECT_NEAR(run.rows.back().max, std::copysign(1, seed), 1e-3) << scheme;
    }
  }
}

/// Those of a run that is resumed from its `Time/End` of 2, for one step.
std::vector<std::string> warnings_on_resume(const Overrides& settings, const std::string& end) {
  const Finished first("", settings);
  const Problem later(case_parameters("", settings + Overrides{"Time/End=" + end}));
  Evolution resumed = later.evolution();
  resumed.restore(first.integrator.progress(), first.field);
  resumed.step_towards(2.1);
  return resumed.warnings();
}

TEST(Precision, WarnsIfALaterEndLetsItsRoundingGrow) {
  using testing::IsEmpty;
  const auto warns = testing::ElementsAre(testing::HasSubstr("faint seed"));
  for (const std::string scheme : {"ssp54", "adams"}) {
    const Overrides phases = one_species("u - u^3") + Overrides{"Time/Scheme=" + scheme};
    EXPECT_THAT(warnings_on_resume(phases, "35"), warns) << scheme;
    EXPECT_THAT(warnings_on_resume(phases, "2.2"), IsEmpty());
    EXPECT_THAT(warnings_on_resume(phases + Overrides{"Exponential/Tolerance=1e-10"}, "35"),
                IsEmpty());
    EXPECT_THAT(warnings_on_resume(phases + Overrides{"Reaction/Expression/Value=-u - u^3"}, "35"),
                IsEmpty());
    Finished run("", phases);
    run.integrator.advance_to(4);
    EXPECT_THAT(run.integrator.warnings(), warns) << scheme;
  }
}

TEST(Precision, LeavesAUniformStateToItsSeed) {
  // Schnakenberg's model, off its steady state. The pattern grows from the seed alone.
  const auto pattern = [](const std::string& scheme, const std::string& tolerance) {
    return Finished("", {"Mesh/Box/Cells=48, 48", "Mesh/Box/Upper corner=20, 20", "Time/End=60",
                         "Reaction/Model=expression", "Species/Names=a, b",
                         "Species/a/Operator/Diffusivity=0.3", "Species/b/Operator/Diffusivity=12",
                         "Species/a/Reaction/Expression/Value=0.1 - a + a^2*b",
                         "Species/b/Reaction/Expression/Value=0.9 - a^2*b",
                         "Species/a/Initial condition/Expression/Value=1.2 + 1e-9*cos(0.3*pi*x)",
                         "Species/b/Initial condition/Expression/Value=0.9",
                         "Time/Scheme=" + scheme, "Time/Tolerance=" + tolerance})
        .field;
  };
  EXPECT_LT(distance(pattern("adams", "1e-5"), pattern("adams", "1e-9")), 0.01);
}

TEST(Precision, EachVectorWidthGivesTheRunOfTheScalarCode) {
  const auto field_without = [](std::int64_t targets, const std::string& scheme) {
    hwy::DisableTargets(targets);
    const Finished run(
        "", two_species("0.5*a - a^3 - 0.5*b", "0.3*(a - b)") + Overrides{"Time/Scheme=" + scheme});
    hwy::DisableTargets(0);
    return run.field;
  };
  const std::int64_t widest = HWY_AVX3 | HWY_AVX3_DL;
  for (const std::string scheme : {"ssp54", "adams"}) {
    const Field scalar = field_without(widest | HWY_AVX2, scheme);
    EXPECT_LT(distance(field_without(widest, scheme), scalar), 1e-6) << scheme;
    EXPECT_LT(distance(field_without(0, scheme), scalar), 1e-6) << scheme;
  }
}

}  // namespace

}  // namespace ifrk::test
