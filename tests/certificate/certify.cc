#include "certificate/certify.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "formula/intervals.h"
#include "plugin/catalogue.h"
#include "reaction/term/choose_reaction.h"
#include "support/errors.h"
#include "system/kinetics.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr double flory_huggins_radius = 0.1247349726622656;

double limit_of(const std::string& scheme, double omega_plus, double omega_minus) {
  return step_limit(make_method(scheme, {}), omega_plus, omega_minus);
}

/// A run to certify. By default the operator averages.
struct Case {
  /// The name of a model, or else a formula.
  explicit Case(const std::string& reaction, Interval range = {-0.5, 0.5},
                const std::string& rate = "1")
      : data(range) {
    const std::vector<std::string> models = plugin_names(Reaction::kind);
    const bool is_model = std::count(models.begin(), models.end(), reaction) > 0;
    root = {{"Reaction/Model", is_model ? reaction : "expression"},
            {"Reaction/Expression/Value", is_model ? "u - u^3" : reaction},
            {"Reaction/Rate", rate}};
  }

  System system() const {
    SparseRows rows;
    for (const Index row : {0, 1}) {
      rows.add(row, diagonal);
      rows.add(1 - row, coupling);
      rows.end_row();
    }
    const Operator source{"finite element", {1, 1}, stored(std::move(rows))};
    System built =
        Kinetics(root, compiled)
            .on({std::make_shared<LinearOperator>(Domain(Mesh::without_cells(2)), source)});
    for (Unknown& unknown : built.unknowns) unknown.bounds.value = bounds;
    return built;
  }
  ProblemCheck problem() const {
    const System built = system();
    return check_problem(built, std::vector(built.width(), data), end);
  }
  Certificate with(const std::string& scheme = "ifrk2", std::optional<double> step = {}) const {
    return certify(system(), problem(), {make_method(scheme, root), "Time/Scheme"},
                   {step, "Time/Step"});
  }

  Parameters root;
  std::shared_ptr<const Reaction> compiled;
  Interval data;
  double end = 1;
  /// The entries of an operator on two nodes.
  double diagonal = -1;
  double coupling = 1;
  std::optional<Interval> bounds;
};

void expect_refusal(const Certificate& certificate, const std::vector<std::string>& phrases) {
  EXPECT_FALSE(certificate.certified);
  const std::string reasons = join(certificate.reasons, "\n");
  for (const std::string& phrase : phrases)
    EXPECT_NE(reasons.find(phrase), std::string::npos) << reasons;
}

void expect_bounds(const Certificate& certificate, double lower, double upper) {
  EXPECT_TRUE(certificate.certified) << join(certificate.reasons, "\n");
  EXPECT_EQ(certificate.bounds.lower, lower);
  EXPECT_EQ(certificate.bounds.upper, upper);
}

TEST(StepLimit, AgreesWithASeparateProgramme) {
  const std::vector<std::pair<std::string, double>> limits{
      {"if1", 0.12473},   {"ifrk2", 0.12473}, {"ifrk3", 0.1871},
      {"ifrk4", 0.11882}, {"ifrk5", 0.05943}, {"ssp43", 0.22679},
      {"ssp54", 0.20968}, {"ssp64", 0.28362}, {"ssp104", 0.66106}};
  for (const auto& [scheme, limit] : limits) {
    EXPECT_NEAR(limit_of(scheme, flory_huggins_radius, 1.25), limit, 1e-4 * limit) << scheme;
  }
  EXPECT_NEAR(limit_of("ifrk3", 0.5, 1), 0.74642, 1e-5);
  EXPECT_NEAR(limit_of("ifrk4", 0.5, 1), 0.40263, 1e-5);
  EXPECT_NEAR(limit_of("ifrk5", 0.5, 1), 0.19255, 1e-5);
  EXPECT_NEAR(limit_of("ifrk3", 1, 1), 1.32965, 1e-5);
}

TEST(StepLimit, WithoutBackwardStepsIsThePublishedSspCoefficient) {
  EXPECT_EQ(limit_of("ifrk2", 1, 0), 1);
  EXPECT_EQ(limit_of("ifrk3", 1, 0), 0.75);
  EXPECT_NEAR(limit_of("ssp43", 1, 0), 20.0 / 11, 1e-12);
  EXPECT_NEAR(limit_of("ssp54", 1, 0), 1.346586417284006, 1e-12);
  EXPECT_NEAR(limit_of("ssp64", 1, 0), 2.273802749301517, 1e-12);
  EXPECT_NEAR(limit_of("ssp104", 1, 0), 5.299700218099245, 1e-12);
  EXPECT_EQ(limit_of("ifrk4", 1, 0), 0);
  EXPECT_EQ(limit_of("ifrk5", 1, 0), 0);
}

TEST(StepLimit, CopesWithExtremeRadii) {
  for (const std::string scheme : {"ifrk3", "ifrk4", "ifrk5", "ssp104"}) {
    SCOPED_TRACE(scheme);
    EXPECT_NEAR(limit_of(scheme, 0.5e-9, 1e-9), 1e-9 * limit_of(scheme, 0.5, 1), 1e-18);
    EXPECT_NEAR(limit_of(scheme, 1e-9, 1), 1e-9 * limit_of(scheme, 1, infinity), 1e-14);
    EXPECT_GT(limit_of(scheme, 1, 1e-9), 0);
    EXPECT_LE(limit_of(scheme, 1, 1e-9), limit_of(scheme, 1, 1));
    EXPECT_EQ(limit_of(scheme, infinity, infinity), infinity);
  }
  EXPECT_EQ(limit_of("etdrk2", 1e-9, 0), infinity);
  EXPECT_EQ(limit_of("shu osher", 1, 1), 0);
}

/// Plays the worst reaction that the radii allow in [-1, 1], at random: each f(u) is an extreme
/// value for which both Euler steps stay inside. Returns the largest stage.
double largest_stage(const Tableau& tableau, double step, double omega_plus, double omega_minus,
                     std::mt19937& random) {
  const double start = std::uniform_real_distribution<double>(-1, 1)(random);
  double u = start;
  double largest = 0;
  std::vector<double> slopes;
  for (const std::vector<double>& row : tableau) {
    const double sign = random() % 2 == 0 ? 1 : -1;
    slopes.push_back(sign * std::min((1 - sign * u) / omega_plus,
                                     omega_minus > 0 ? (1 + sign * u) / omega_minus : infinity));
    u = start + step * std::inner_product(row.begin(), row.end(), slopes.begin(), 0.0);
    largest = std::max(largest, std::abs(u));
  }
  return largest;
}

TEST(StepLimit, NoStageOfARandomTableauLeavesTheBounds) {
  std::mt19937 random(2010);
  std::uniform_real_distribution<double> uniform(0, 1);
  unsigned sharp = 0;
  for (unsigned trial = 0; trial < 150; ++trial) {
    Tableau tableau;
    const unsigned stages = 1 + trial % 6;
    for (unsigned i = 1; i <= stages; ++i) {
      std::vector<double>& row = tableau.emplace_back(i);
      for (double& entry : row) entry = (uniform(random) - 0.15) / stages;
      row.back() += 1.0 * i / stages - std::accumulate(row.begin(), row.end(), 0.0);
    }
    const double omega_minus = trial % 5 == 0 ? 0 : std::pow(10, 3 * uniform(random) - 1);
    const double limit = step_limit(make_method("random", tableau, ""), 1, omega_minus);
    double beyond = 0;
    for (int play = 0; play < 300; ++play) {
      ASSERT_LE(largest_stage(tableau, limit, 1, omega_minus, random), 1 + 1e-13) << trial;
      beyond = std::max(beyond, largest_stage(tableau, 1.5 * limit, 1, omega_minus, random));
    }
    sharp += beyond > 1.001 ? 1 : 0;
  }
  EXPECT_GT(sharp, 75U) << "The game must be able to break a step that is too long.";
}

TEST(Certificate, AcceptsTheExactLimitAndNothingAbove) {
  for (const std::string reaction : {"cubic", "u - u^3"}) {
    EXPECT_TRUE(Case(reaction).with("ifrk2", 0.5).certified);
    EXPECT_FALSE(Case(reaction).with("ifrk2", 0.5 + 1e-12).certified);
  }
  EXPECT_TRUE(Case("cubic", {-1.5, 1.5}).with("ifrk3", 0.75 / 5.75).certified);
  EXPECT_EQ(join(Case("flory huggins").with("ifrk4", 0.2).reasons, ""),
            "Time/Step = 0.2 is above the certified limit 0.1188 of ifrk4 for flory huggins.\n"
            "  Use Step = limit, or Scheme = auto, which takes any step.");
}

TEST(Certificate, WidensTheBoundsToTheDataAndThenAllowsNoBackwardStep) {
  const Case wide("cubic", {-1.5, 1.5});
  expect_bounds(wide.with("ifrk2"), -1.5, 1.5);
  EXPECT_EQ(wide.with("ifrk2").omega_minus, 0);
  EXPECT_EQ(wide.with("ifrk2").step_limit, 0.17391304347826086);
  expect_refusal(wide.with("ifrk4"), {"no certified step", "Scheme = auto"});
  expect_refusal(wide.with("shu osher"), {"fall, from 1 to 0.5"});
  EXPECT_TRUE(wide.with("etd1", 100).certified);
}

TEST(Certificate, EveryBuiltInReactionHasRootsForBounds) {
  for (const std::string& name : plugin_names(Reaction::kind)) {
    for (const std::string rate : {"1", "1e9", "1e-9"}) {
      const Certificate certificate =
          Case(name, name == "peng robinson" ? Interval{300, 9000} : Interval{0.1, 0.6}, rate)
              .with("ifrk4");
      EXPECT_TRUE(certificate.certified) << name << " " << rate << join(certificate.reasons, "\n");
    }
  }
}

TEST(Certificate, FindsRootsAtEveryTemperature) {
  for (const double share : {0.3, 0.5, 0.7, 0.9, 0.99, 0.999, 0.9995}) {
    for (const std::string model : {"flory huggins", "peng robinson"}) {
      Case run(model);
      run.root = {{"Reaction/Model", model},
                  {"Reaction/Flory huggins/Theta", exact(1.6 * share * share)},
                  {"Reaction/Peng robinson/Temperature", exact(425.18 * share)}};
      run.data = ReactionChoice(run.root).reaction->bounds_for({});
      EXPECT_TRUE(run.with("ifrk4").certified) << share << join(run.with("ifrk4").reasons, "\n");
    }
  }
}

TEST(Certificate, MovesASideThatCannotStandStill) {
  expect_bounds(Case("cubic", {-0.5, 1}, "-1").with("ifrk4"), -1, 1);
  const Certificate tangent = Case("1 + u^2").with("adams");
  EXPECT_EQ(tangent.kept_by, KeptBy::trimming);
  EXPECT_EQ(tangent.bounds.lower, -0.5);
  EXPECT_GE(tangent.bounds.upper, std::tan(1 + std::atan(0.5)));
  EXPECT_LT(tangent.bounds.upper, 12);
  expect_bounds(Case("u^2", {0, 2}).with("adams"), 0, infinity);
  expect_refusal(Case("u^3", {-2, 2}).with("adams"), {"no side", "f = 8 points out at u = 2"});
  // A plug-in that gives slopes alone says nothing of an unbounded interval.
  expect_bounds(Case("cubic", {-1.5, 1}, "-1").with("adams"), -infinity, 1);
}

TEST(Certificate, ProvesFormulasInSpaceAndTime) {
  expect_bounds(Case("x - u").with("etd1"), -0.5, 1);
  expect_bounds(Case("2*sin(9*t) - u").with(), -2, 2);
  // The nodes lie at 0 and 1, and between them this has a pole.
  expect_bounds(Case("(1 - u)/(x - 0.5)^2").with(), -0.5, 1);
}

TEST(Certificate, SeesWhatSamplesMiss) {
  expect_refusal(
      Case("u - u^3 + 50*exp(-((u - 0.70003)/2e-6)^2)", {0.70003, 0.70003}).with("ifrk4", 0.3),
      {"above the certified limit 3.19"});
  expect_refusal(Case("1e-30/(u - 0.123456) - u").with("adams"), {"not finite", "u = 0.123456"});
  expect_refusal(Case("-u*sqrt(u^2 - 0.01)").with(), {"not finite"});
  expect_refusal(Case("if(u > 0.1, -1, 1)").with(), {"jump", "Scheme = auto"});
  expect_bounds(Case("if(u > 0.1, -1, 1)").with("adams"), -0.5, 0.5);
  expect_bounds(Case("(u < 0.1)*(1 - u) - (u >= 0.1)*(u - 1)*t").with("adams"), -0.5, 1);
  for (const std::string joined :
       {"u > 0.3 ? 0.3 - u : 0", "(u > 0.3)*(0.3 - u)", "min(0, 0.3 - u)"})
    EXPECT_EQ(Case(joined).with().omega_plus, 1) << joined;
  EXPECT_TRUE(Case("u > 0 ? -u*log(u) : 0", {0, 1}).with("ifrk2", 0.9).certified);
}

TEST(Certificate, CopesWithConstantDataAndSlopesOfOneSign) {
  expect_bounds(Case("none", {0.3, 0.3}).with("ifrk4", 1e9), 0.3, 0.3);
  expect_bounds(Case("u - u^3", {0, 0}).with("ifrk4"), 0, 0);
  expect_bounds(Case("u - u^3", {1, 1}).with("ifrk4"), 1, 1);
  expect_bounds(Case("0", {-1, 2}).with("ifrk5", 1e9), -1, 2);
  expect_bounds(Case("-u", {0.2, 1}).with("ifrk2", 1), 0, 1);
  expect_bounds(Case("if(u > 0.3, 1, 0) - u", {0, 1}).with("ifrk3", 0.75), 0, 1);
}

TEST(Certificate, ChecksRequestedBounds) {
  Case run("flory huggins");
  run.bounds = {-0.99, 0.98};
  expect_bounds(run.with(), -0.99, 0.98);
  run.bounds = {-0.9, 0.9};
  expect_refusal(run.with(), {"Certificate/Bounds", "points out"});
  run.bounds = {-1, 1};
  expect_refusal(run.with(), {"strictly inside [-1, 1]"});
  run.bounds = {0, 0.99};
  expect_refusal(run.with(), {"do not hold the initial"});
}

TEST(Certificate, DataOutsideTheDomainAreBadInput) {
  EXPECT_NE(test::message_of([] {
              Case("flory huggins", {0, 1}).with();
            }).find("outside the domain"),
            std::string::npos);
  EXPECT_NE(test::message_of([] {
              Case("-log(u)", {-1, 1}).with();
            }).find("f(-1) is not finite"),
            std::string::npos);
}

TEST(Certificate, AsksOfTheOperatorWhatTheBoundsNeed) {
  const auto signed_entries = [](Case run) {
    run.coupling = -1;
    return run.with();
  };
  expect_bounds(signed_entries(Case("cubic")), -1, 1);
  expect_bounds(signed_entries(Case("none", {0.2, 0.7})), -0.7, 0.7);
  expect_bounds(signed_entries(Case("ginzburg landau", {0.2, 1.5})), 0, 1.5);
  expect_refusal(signed_entries(Case("fisher kpp", {0, 1})), {"negative off-diagonal"});
  expect_bounds(signed_entries(Case("cubic", {0, 2})), -2, 2);

  const auto leaking = [](Case run) {
    run.coupling = 0.5;
    return run.with();
  };
  expect_bounds(leaking(Case("fisher kpp", {0, 1})), 0, 1);
  expect_bounds(leaking(Case("none", {0.2, 0.7})), 0, 0.7);
  expect_refusal(leaking(Case("peng robinson", {300, 900})), {"a sum other than zero"});

  Case expanding("cubic");
  expanding.coupling = 13.5;
  expect_refusal(expanding.with("etd1"), {"node 0", "2 of 2 rows", "by 12.5", "voronoi"});
}

TEST(Certificate, KnowsAnUnstableBound) {
  EXPECT_TRUE(Case("fisher kpp", {0, 1}).problem().unstable_bound);
  EXPECT_TRUE(Case("-u*(1 - u)", {0, 1}).problem().unstable_bound);
  EXPECT_FALSE(Case("cubic").problem().unstable_bound);
  EXPECT_FALSE(Case("none").problem().unstable_bound);
}

TEST(Certificate, KnowsTheRootsThatRepel) {
  const auto repelling = [](const std::string& f) {
    return Case(f, {0.1, 0.2}).problem().repelling;
  };
  EXPECT_EQ(repelling("fisher kpp")[0], (Interval{0, infinity}));
  EXPECT_EQ(repelling("(0.02 - sin(9*t))*u - u^2")[0], (Interval{0, infinity}));
  EXPECT_EQ(repelling("-u*(1 - u)*(t - 0.5)*1e3")[0], (Interval{0, 1}));
  EXPECT_EQ(repelling("u*(1 - u)*(u - 0.15)")[0], Interval());
  EXPECT_EQ(repelling("-u")[0], Interval());
  EXPECT_EQ(repelling("1 - u")[0], Interval());
}

TEST(Certificate, MovesNoSideWithoutAnEnd) {
  Case run("1 + u^2");
  run.end = infinity;
  expect_bounds(run.with("adams"), -0.5, infinity);
}

TEST(Certificate, CatchesAPluginWhoseSlopesAreWrong) {
  struct Mistaken : ScalarReaction<Mistaken> {
    static double value(double u) { return u - u * u * u; }
    Interval bounds() const override { return {-1, 1}; }
    Slopes slopes(Interval /*bounds*/) const override { return {{-1.9, 1}, false}; }
  };
  Case run("none", {0, 0});
  run.compiled = std::make_shared<Mistaken>();
  expect_refusal(run.problem().certificate, {"outside the [-1.9, 1]"});
}

TEST(Certificate, TakesAPluginsEnclosures) {
  struct Driven : Reaction {
    bool autonomous() const override { return false; }
    void evaluate(const Patch& patch, ConstColumns u, Columns f) const override {
      for (std::size_t i = 0; i < patch.size; ++i) f[0][i] = 3 * patch.time - u[0][i];
    }
    Interval bounds_for(Interval data) const override { return data; }
  };
  struct Enclosed : Driven {
    std::optional<ReactionEnclosure> enclosure(unsigned /*component*/,
                                               const ReactionBox& box) const override {
      return ReactionEnclosure{point(3) * box.time - box.u[0], point(-1)};
    }
  };
  Case run("none");
  run.compiled = std::make_shared<Driven>();
  expect_refusal(run.with(), {"Reaction::enclosure"});
  run.compiled = std::make_shared<Enclosed>();
  expect_bounds(run.with(), -0.5, 3);
}

TEST(Certificate, SaysWhenItRestsOnSamples) {
  struct Plain : ScalarReaction<Plain> {
    static double value(double u) { return u - u * u * u; }
    Interval bounds() const override { return {-1, 1}; }
  };
  Case run("none");
  run.compiled = std::make_shared<Plain>();
  EXPECT_NE(concat(run.with()).find("sampled"), std::string::npos);
  EXPECT_EQ(concat(Case("u - u^3").with()).find("sampled"), std::string::npos);
  EXPECT_EQ(concat(Case("peng robinson", {300, 9000}).with()).find("sampled"), std::string::npos);
  EXPECT_EQ(concat(Case("cubic").with()).find("sampled"), std::string::npos);
  EXPECT_EQ(concat(Case("cubic").with("ifrk2", 1)).find("Not certified"), 0U);
}

}  // namespace
}  // namespace ifrk
