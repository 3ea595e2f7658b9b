#include <gtest/gtest.h>

#include "stepper/runs.h"
#include "stepper/spectrum.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

/// A mobile v with a recovery w that does not move, on a line so fine that L is stiff.
Overrides pair_of(const std::string& f_of_v, const std::string& f_of_w) {
  return {"Mesh/Box/Cells=400",
          "Time/Scheme=adams",
          "Time/End=20",
          "Reaction/Model=expression",
          "Species/Names=v, w",
          "Species/v/Operator/Diffusivity=0.01",
          "Species/v/Initial condition/Expression/Value=exp(-20*x^2)",
          "Species/v/Reaction/Expression/Value=" + f_of_v,
          "Species/w/Operator/Diffusivity=0",
          "Species/w/Initial condition/Expression/Value=0.1*x",
          "Species/w/Reaction/Expression/Value=" + f_of_w};
}

TEST(Spectrum, BoundsTheCouplingsAlikeInAnyUnits) {
  const Problem problem(case_parameters("", {"Mesh/Box/Cells=1", "Species/Names=a, b, c, d"}));
  for (const double unit : {1.0, 1e3, 1e-12}) {
    // A cycle of three, whose eigenvalues are the cube roots of 8, and d, which only drives it.
    const std::array sizes{4 * unit, -1 / (unit * unit), 2 * unit, 1e9};
    std::vector<std::array<double, 2>> values;
    values.reserve(sizes.size());
    for (const double size : sizes) values.push_back({size, size / 2});
    const std::vector<Coupling> jacobian{{0, 1, values[0].data()},
                                         {1, 2, values[1].data()},
                                         {2, 0, values[2].data()},
                                         {0, 3, values[3].data()}};
    const double coupling = spectrum_of(problem.system, jacobian).coupling;
    EXPECT_GE(coupling, 2 - 1e-12) << unit;
    EXPECT_LE(coupling, 2.2) << unit;
  }
}

TEST(SplitSeries, SparesWhatDoesNotMoveTheLongSeries) {
  const Overrides nagumo = pair_of("v*(1 - v)*(v - 0.1) - w", "0.01*(0.5*v - w)");
  const Finished split("", nagumo);
  const Finished whole("", nagumo + Overrides{"Species/w/Operator/Diffusivity=1e-30"});
  const Finished exact("", nagumo + Overrides{"Time/Scheme=bdf", "Time/Tolerance=1e-9"});
  EXPECT_LT(distance(split.field, exact.field), 5e-4);
  EXPECT_LT(split.rows.back().matvecs, 0.7 * whole.rows.back().matvecs);
}

TEST(SplitSeries, IsNotTakenWhereItWouldLoseAConservedTotal) {
  const Finished trap("", pair_of("0.01*w - 0.02*v*(1 - w)", "0.02*v*(1 - w) - 0.01*w"));
  const auto total = [](const Statistics& row) {
    return row.species[0].mean + row.species[1].mean;
  };
  EXPECT_NEAR(total(trap.rows.back()), total(trap.rows.front()), 1e-12);
}

TEST(Adams, RaisesItsOrderAfterAStimulusAsIfThereWereNone) {
  const auto steps = [](const std::string& stimulus) {
    const Overrides settings = pair_of("4*w" + stimulus, "-sin(v)");
    return Finished("", settings + Overrides{"Mesh/Box/Cells=4", "Time/Tolerance=1e-6"})
        .rows.size();
  };
  EXPECT_LT(steps(" + 0.01*(t < 0.5)"), 1.5 * steps(""));
}

}  // namespace

}  // namespace ifrk::test
