// End = steady finds the state that CVODE comes to in a very long run, or says why there is none.

#include <gmock/gmock.h>

#include "algebra/threads.h"
#include "text/text.h"
#include "zoo/run.h"

namespace ifrk::zoo {

namespace {

constexpr double work = 3;
/// A state at rest has no error of phase, so it is held closer than one on the way.
constexpr double allowed_share = 1e-3;
/// By this many times their own end, these models are at rest.
constexpr double long_run = 1e5;

Result run_to_rest(const Model& model) {
  set_thread_count(1);
  return run(Reference(model), {"Time/End=steady"}, work);
}

void expect_rest(const Model& model) {
  const double end = long_run * output_times(model.parameters()).back();
  const Result result =
      run_to_rest(model.with({concat("Time/End=", end), "Output/Times=", "Output/Interval=0"}));
  EXPECT_TRUE(result.ending == Result::Ending::finished) << result;
  EXPECT_LE(result.miss.share, allowed_share) << result;
}

std::string name_of(const testing::TestParamInfo<std::string>& name) { return name.param; }

using Resting = testing::TestWithParam<std::string>;

TEST_P(Resting, IsWhereALongRunEnds) { expect_rest(model_named(GetParam())); }

INSTANTIATE_TEST_SUITE_P(
    Steady, Resting,
    testing::Values("allee_patch", "bacterial_colony", "battery_runaway", "bimetal_thermostat",
                    "bleached_spot", "butane_drop", "bath", "contact", "well", "cardiac_sheet",
                    "carrier_decay", "catalyst_pellet", "column_at_rest", "curing_concrete",
                    "decay_chain", "drying_board", "freezing_front", "frozen_exchange",
                    "frozen_film", "frozen_foil", "fuse_wire", "haystack", "hydrogen_trap",
                    "ignition_front", "iodine_clock", "long_rest", "morphogen_threshold",
                    "oxygen_sag", "pin_fin", "polymer_blend", "premixed_flame", "quench",
                    "radiating_slab", "red_and_grey", "relief_valve", "ring_main", "ripening",
                    "robertson", "seed_dispersal", "shrinking_grain", "spreading_beetle",
                    "stirred_dye", "thermostat", "thin_film", "three_traps", "titration_front",
                    "tubular_reactor", "turing_spots", "weak_trap", "zero_order"),
    name_of);

using RestingAtRandom = testing::TestWithParam<unsigned>;

TEST_P(RestingAtRandom, IsWhereALongRunEnds) { expect_rest(random_model(GetParam())); }

// Fronts and networks, which have no term in t.
INSTANTIATE_TEST_SUITE_P(Steady, RestingAtRandom,
                         testing::Values(1, 2, 5, 6, 9, 10, 13, 14, 17, 18, 21, 22));

void expect_no_rest(const Model& model, const std::string& cause) {
  const Result result = run_to_rest(model);
  EXPECT_THAT(result.error,
              testing::AllOf(testing::HasSubstr("no steady state"), testing::HasSubstr(cause)))
      << model.name << ": " << result;
}

TEST(Steady, SaysThatASolutionCycles) {
  for (const char* name : {"brusselator", "hare_and_lynx", "morris_lecar", "predators",
                           "relaxation_cycle", "tiger_bush"})
    expect_no_rest(model_named(name), "cycles");
}

TEST(Steady, SaysThatASolutionGrows) {
  expect_no_rest(model_named("runaway"), "grows");
  expect_no_rest(model_named("thermal_explosion"), "grows");
  expect_no_rest(model_named("relief_valve").with({"Boundary/Flux="}), "grows");
  expect_no_rest(model_named("fuse_wire").with({"Operator/Diffusivity=10"}), "grows");
  expect_no_rest(model_named("radiating_slab").with({"Boundary/Flux=xmax: 100 + 50*sin(u)"}),
                 "grows");
}

}  // namespace

}  // namespace ifrk::zoo
