// The verification cases of TMAP8 and FESTIM in prm/verification, against their analytic solutions.

#include <gmock/gmock.h>

#include <cmath>
#include <map>

#include "plugin/parameter_file.h"
#include "simulation/run.h"
#include "support/paths.h"
#include "support/scratch.h"

namespace ifrk::test {
namespace {

constexpr double half_turn = 3.141592653589793;
constexpr double gas_constant = 8.31446261815324;
/// At the times that are tested, the last term of a series is below rounding.
constexpr int terms = 20;

Summary certified_run(const std::string& name, const std::string& change) {
  const Scratch folder;
  const Input input(source_path("prm/verification/" + name + ".prm"),
                    {parse_override(change), parse_override("Output/Directory=" + folder.path()),
                     parse_override("Output/Formats=")});
  Listener listener;
  Summary summary = run_simulation(input, Start::afresh, {}, listener).summary;
  EXPECT_TRUE(summary.certificate.certified) << name << " with " << change;
  return summary;
}

std::map<std::string, double> measures_at(const std::string& name, double time) {
  const Summary summary = certified_run(name, "Time/End=" + std::to_string(time));
  return {summary.measures.begin(), summary.measures.end()};
}

/// The root of x tan x = ratio between n pi and (n + 1/2) pi. For a ratio above 1 the iteration is
/// a contraction.
double root_of_tangent(int n, double ratio) {
  double root = (n + 0.25) * half_turn;
  for (int round = 0; round < 200; ++round) root = n * half_turn + std::atan(ratio / root);
  return root;
}

// The series is Carslaw and Jaeger's, as TMAP8's ver-1a gives it.
TEST(Verification, AnEnclosureEmptiesThroughASlab) {
  constexpr double temperature = 2373;
  constexpr double thickness = 3.3e-5;
  constexpr double first_pressure = 1e6;
  constexpr double solubility = 7.244e22 / temperature;
  // What the slab can hold, over what the enclosure can.
  constexpr double ratio = thickness * 2.16e-6 * solubility * 1.380649e-23 * temperature / 5.2e-11;
  const double diffusivity = 1.58e-4 * std::exp(-308000 / (gas_constant * temperature));
  for (const double time : {10.0, 140.0}) {
    double pressure = 0;
    double outflow = 0;
    for (int n = 0; n < terms; ++n) {
      const double root = root_of_tangent(n, ratio);
      const double decay = std::exp(-diffusivity * time * std::pow(root / thickness, 2));
      const double mode = 2 * first_pressure * ratio * decay / (root * root + ratio * (ratio + 1));
      pressure += mode;
      outflow += mode * solubility * diffusivity / thickness * root / std::sin(root);
    }
    const auto ours = measures_at("enclosure", time);
    EXPECT_NEAR(ours.at("inside.P") / pressure, 1, 5e-4) << time;
    EXPECT_NEAR(-ours.at("flow.xmax.c") / outflow, 1, 5e-4) << time;
  }
}

/// The gas starts in the first, and the second is twice as long.
struct TwoEnclosures {
  double length = 2.5e-4 / 3;
  double diffusivity = 4.31e-6 * std::exp(-2818.0 / 500);
  double start = 1e5 / (gas_constant * 500);
  double total = start * length;
  /// At the joint a = jump b, or jump sqrt(b).
  double jump = 10;
};

// With x in lengths of the first, a mode is cos(k x) there and -cos(k (3 - x)) / (2 cos k) in the
// second, where cos 2k = -1 / (jump + 1). Modes are orthogonal if the second has the weight jump.
double share_of_second_by_henry(const TwoEnclosures& gas, double time) {
  const double lowest = std::acos(-1 / (gas.jump + 1)) / 2;
  double share = 2 / (gas.jump + 2);
  for (int n = 0; n < terms; ++n) {
    for (const double k : {n * half_turn + lowest, (n + 1) * half_turn - lowest}) {
      const double in_first = 0.5 + std::sin(2 * k) / (4 * k);
      const double in_second = (1 + std::sin(4 * k) / (4 * k)) / std::pow(2 * std::cos(k), 2);
      const double decay = std::exp(-gas.diffusivity * time * std::pow(k / gas.length, 2));
      share -= std::pow(std::sin(k) / k, 2) / (in_first + gas.jump * in_second) * decay;
    }
  }
  return share;
}

TEST(Verification, TwoEnclosuresFollowHenrysLaw) {
  const TwoEnclosures gas;
  for (const double time : {0.5, 10.0}) {
    const auto ours = measures_at("henry", time);
    const double second = gas.total * share_of_second_by_henry(gas, time);
    EXPECT_NEAR(ours.at("second") / second, 1, 2e-4) << time;
    EXPECT_NEAR((ours.at("first") + ours.at("second")) / gas.total, 1, 1e-8) << time;
  }
}

/// The b for which a = jump sqrt(b) and a + weight b = start.
double second_by_sieverts(const TwoEnclosures& gas, double weight) {
  const double discriminant = gas.jump * gas.jump + 4 * weight * gas.start;
  return std::pow((std::sqrt(discriminant) - gas.jump) / (2 * weight), 2);
}

TEST(Verification, TwoEnclosuresFollowSievertsLaw) {
  const TwoEnclosures gas;
  // Until the far walls are felt, both profiles are error functions and the joint stands still.
  constexpr double early = 0.05;
  const double crossed =
      2 * second_by_sieverts(gas, 1) * std::sqrt(gas.diffusivity * early / half_turn);
  EXPECT_NEAR(measures_at("sieverts", early).at("second") / crossed, 1, 1e-3);

  const auto rest = measures_at("sieverts", 10);
  EXPECT_NEAR(rest.at("second") / (2 * gas.length * second_by_sieverts(gas, 2)), 1, 1e-4);
  EXPECT_NEAR((rest.at("first") + rest.at("second")) / gas.total, 1, 1e-8);
}

TEST(Verification, ManufacturedSolutionsAreMetToSecondOrder) {
  for (const auto& [name, limit] : {std::pair{"two_materials", 3e-4}, std::pair{"soret", 6e-4}}) {
    const Norms coarse = certified_run(name, "Mesh/Box/Cells=50, 50").error.value();
    const Norms fine = certified_run(name, "Mesh/Box/Cells=100, 100").error.value();
    EXPECT_LT(fine.max, limit) << name;
    EXPECT_NEAR(std::log2(coarse.max / fine.max), 2, 0.05) << name;
    EXPECT_NEAR(std::log2(coarse.l2 / fine.l2), 2, 0.05) << name;
  }
}

}  // namespace
}  // namespace ifrk::test
