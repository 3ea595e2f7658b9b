#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "ifrk/algebra/block.h"
#include "plugin/catalogue.h"
#include "reaction/analysis/profile.h"
#include "reaction/term/choose_reaction.h"
#include "support/errors.h"
#include "text/text.h"

namespace ifrk {
namespace {

std::shared_ptr<const Reaction> choose_reaction(const Parameters& root) {
  return ReactionChoice(root).reaction;
}

std::shared_ptr<const Reaction> named(const std::string& model, const std::string& rate = "1") {
  return choose_reaction({{"Reaction/Model", model}, {"Reaction/Rate", rate}});
}

std::shared_ptr<const Reaction> typed(const std::string& formula) {
  return choose_reaction(
      {{"Reaction/Model", "expression"}, {"Reaction/Expression/Value", formula}});
}

double potential_at(const Reaction& reaction, double u) {
  double value = 0;
  EXPECT_TRUE(reaction.potential(1, std::array{&u}, &value));
  return value;
}

void expect_near(Interval actual, Interval expected, double tolerance) {
  EXPECT_NEAR(actual.lower, expected.lower, tolerance);
  EXPECT_NEAR(actual.upper, expected.upper, tolerance);
}

/// More nodes than a batch, with values in the middle of the reaction's own interval.
Block random_state(const Reaction& reaction) {
  const Interval bounds = reaction.bounds_for({0.1, 0.6});
  const double margin = (bounds.upper - bounds.lower) / 50;
  std::mt19937 random(7);
  std::uniform_real_distribution<double> uniform(bounds.lower + margin, bounds.upper - margin);
  Block u(700, reaction.components());
  for (double* component : u.columns())
    std::generate_n(component, u.rows(), [&] { return uniform(random); });
  return u;
}

void expect_gradient_flow(const Reaction& reaction) {
  Block u = random_state(reaction);
  Block f(u.rows(), u.width());
  Block potentials(u.rows(), 2);
  reaction.evaluate({u.rows()}, u.columns(), f.columns());
  const double h = 1e-6 * magnitude(reaction.bounds_for({0.1, 0.6}));
  for (std::size_t c = 0; c < u.width(); ++c) {
    const std::vector<double> centre(u[c], u[c] + u.rows());
    for (const int side : {0, 1}) {
      for (std::size_t i = 0; i < u.rows(); ++i) u[c][i] = centre[i] + (side == 0 ? -h : h);
      ASSERT_TRUE(reaction.potential(u.rows(), u.columns(), potentials[side]));
    }
    std::copy(centre.begin(), centre.end(), u[c]);
    for (std::size_t i = 0; i < u.rows(); ++i) {
      ASSERT_NEAR((potentials[0][i] - potentials[1][i]) / (2 * h), f[c][i],
                  1e-6 * (1 + std::abs(f[c][i])));
    }
  }
}

TEST(Reactions, AreMinusTheGradientOfTheirPotential) {
  for (const std::string& name : plugin_names(Reaction::kind)) {
    SCOPED_TRACE(name);
    expect_gradient_flow(*named(name));
    expect_gradient_flow(*named(name, "-2.5"));
  }
  expect_gradient_flow(*choose_reaction(
      {{"Reaction/Model", "orthogonal matrix"}, {"Reaction/Orthogonal matrix/Size", "3"}}));
  expect_gradient_flow(*typed("0.4*log((1 - u)/(1 + u)) + 1.6*u"));
}

TEST(Reactions, HaveTheSlopesThatSamplesShow) {
  for (const std::string& name : plugin_names(Reaction::kind)) {
    for (const std::string rate : {"1", "-3"}) {
      SCOPED_TRACE(concat(name, " at the rate ", rate));
      const auto reaction = named(name, rate);
      const Interval own = reaction->bounds_for({0.1, 0.6});
      for (const Interval bounds : {own, Interval{(own.lower + 3 * own.upper) / 4, own.upper}}) {
        const Interval range = reaction->slopes(bounds).range;
        expect_near(range, reaction->Reaction::slopes(bounds).range, 2e-5 * magnitude(range));
      }
    }
  }
}

TEST(FloryHuggins, HasThePublishedRootAndRadii) {
  const auto reaction = named("flory huggins");
  const Interval bounds = reaction->bounds_for({0, 0});
  expect_near(bounds, {-0.9575040240772688, 0.9575040240772688}, 3e-16);
  expect_near(reaction->slopes(bounds).range, {-1 / 0.1247349726622656, 1 / 1.25}, 1e-12);
}

TEST(FloryHuggins, HasOnePhaseWhenHotAndIsRefusedWhenTooCold) {
  const auto at = [](const std::string& theta) {
    return choose_reaction(
        {{"Reaction/Model", "flory huggins"}, {"Reaction/Flory huggins/Theta", theta}});
  };
  expect_near(at("1.6")->bounds_for({-0.5, 0.5}), {0, 0}, 0);
  EXPECT_LT(at("0.09")->bounds_for({0, 0}).upper, 1);
  EXPECT_NE(test::message_of([&] { at("0.05"); }).find("above 0.0888"), std::string::npos);
}

TEST(PengRobinson, FindsTheCoexistenceDensities) {
  expect_near(named("peng robinson")->bounds_for({1000, 2000}), {249.0236, 9519.3127}, 1e-4);
  const auto at = [](double kelvin) {
    return choose_reaction({{"Reaction/Model", "peng robinson"},
                            {"Reaction/Peng robinson/Temperature", exact(kelvin)}});
  };
  for (const double kelvin : {150.0, 330.0, 425.0}) {
    const auto fluid = at(kelvin);
    const auto [gas, liquid] = fluid->bounds_for({});
    EXPECT_LT(gas, 0.9 * liquid);
    EXPECT_NEAR(profile_at(*fluid, gas), 0, 1e-8);
    EXPECT_NEAR(profile_at(*fluid, liquid), 0, 1e-8);
    EXPECT_NEAR(potential_at(*fluid, gas), potential_at(*fluid, liquid), 1e-5);
  }
  EXPECT_NE(test::message_of([&] { at(430); }).find("one phase"), std::string::npos);
}

TEST(OrthogonalMatrix, MeasuresTheLargestSingularValue) {
  std::mt19937 random(4);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (const unsigned size : {2, 3, 8}) {
    const auto reaction = choose_reaction({{"Reaction/Model", "orthogonal matrix"},
                                           {"Reaction/Orthogonal matrix/Size", concat(size)}});
    // A diagonal matrix, turned from both sides in neighbouring planes.
    Block u(1, size * size);
    for (unsigned i = 0; i < size; ++i) u[i * size + i][0] = i == 1 ? -1.25 : uniform(random);
    for (unsigned turn = 0; turn < 8 * size; ++turn) {
      const double angle = 3 * uniform(random);
      const unsigned along = turn % 2 == 0 ? 1 : size;
      const unsigned across = size / along;
      const unsigned plane = turn / 2 % (size - 1);
      for (unsigned k = 0; k < size; ++k) {
        double& a = u[plane * across + k * along][0];
        double& b = u[(plane + 1) * across + k * along][0];
        std::tie(a, b) = std::pair(std::cos(angle) * a - std::sin(angle) * b,
                                   std::sin(angle) * a + std::cos(angle) * b);
      }
    }
    double norm = 0;
    reaction->norm(1, u.columns(), &norm);
    EXPECT_NEAR(norm, 1.25, 1e-14);
  }
}

TEST(ExpressionReaction, FindsTheNearestRootsAroundTheData) {
  expect_near(typed("u - u^3")->bounds_for({-0.8, 0.3}), {-1, 1}, 0);
  expect_near(typed("u - u^3")->bounds_for({-1e-12, 1e-12}), {-1, 1}, 0);
  expect_near(typed("u - u^3")->bounds_for({0.1, 0.5}), {0, 1}, 0);
  expect_near(typed("u - u^3")->bounds_for({-1.5, 1}), {-1.5, 1}, 0);
  expect_near(typed("u^2*(1 - u)")->bounds_for({0.2, 0.5}), {0, 1}, 0);
  expect_near(typed("u*(3e6 - u)")->bounds_for({1, 2}), {0, 3e6}, 0);
  expect_near(typed("sin(pi*u)")->bounds_for({0, 1}), {0, 1}, 3e-16);
  expect_near(typed("0.1*log((1 - u)/(1 + u)) + 1.6*u")->bounds_for({-0.1, 0.1}),
              {-0.99999977, 0.99999977}, 1e-8);
}

TEST(ExpressionReaction, TakesNoPoleOrUnderflowForARoot) {
  for (const char* formula : {"1/(u - 2.5)", "exp(-u^2)", "1 + sqrt(3 - u)"}) {
    SCOPED_TRACE(formula);
    expect_near(typed(formula)->bounds_for({0.2, 0.5}), {0.2, 0.5}, 0);
  }
}

TEST(ExpressionReaction, SampledSlopesAreExactForPolynomialsAndSeeSingularities) {
  expect_near(typed("u - u^3")->slopes({-1, 1}).range, {-2, 1}, 0);
  expect_near(typed("(1e5 + u) - 1e5 - u^3")->slopes({-1, 1}).range, {-2, 1}, 1e-3);
  expect_near(typed("-3*u")->slopes({0, 1}).range, {-3, -3}, 0);
  expect_near(typed("u - u^3")->slopes({1, 1}).range, {-2, -2}, 1e-4);
  expect_near(typed("-abs(u - 0.3)")->slopes({0, 1}).range, {-1, 1}, 1e-5);
  EXPECT_EQ(typed("u - u^3 - if(u > 0.123, 1e-6, 0)")->slopes({-1, 1}).range.lower, -infinity);
  EXPECT_EQ(typed("if(u > 0.3, 1, 0) - u")->slopes({0, 1}).range.upper, infinity);
  EXPECT_EQ(typed("-sqrt(u)")->slopes({0, 1}).range.lower, -infinity);
  EXPECT_TRUE(std::isnan(typed("sqrt(u^2 - 1e-4)")->slopes({-1, 1}).range.lower));
}

TEST(ExpressionReaction, IntegratesItsPotentialFromZero) {
  for (const double u : {0.0, -1e-20, 3e-5, 0.7, -1.0, 42.0}) {
    EXPECT_NEAR(potential_at(*typed("u - u^3"), u), u * u * (u * u / 4 - 0.5),
                1e-14 * (1 + u * u * u * u));
    EXPECT_NEAR(potential_at(*typed("sin(u)"), u), std::cos(u) - 1, 1e-8);
  }
  EXPECT_NEAR(potential_at(*typed("-u*log(u)"), 1), -0.25, 1e-14);
  EXPECT_NEAR(potential_at(*typed("sqrt(1 - u)"), 1), -2.0 / 3, 1e-6);
}

TEST(ExpressionReaction, SeesSpaceAndTime) {
  const auto reaction = typed("u + 10*x + 100*z + 1000*t");
  const std::vector<double> line = grid({0, 1}, 599);
  const std::vector<double> ones(line.size(), 1);
  std::vector<double> f(line.size());
  reaction->evaluate({f.size(), {line.data(), ones.data(), ones.data()}, 2},
                     std::array{line.data()}, std::array{f.data()});
  for (std::size_t i = 0; i < f.size(); ++i) ASSERT_NEAR(f[i], 11 * line[i] + 2100, 1e-12);
  EXPECT_FALSE(reaction->autonomous());
  EXPECT_FALSE(reaction->potential(1, std::array{line.data()}, f.data()));
}

TEST(Reactions, VanishOnlyWithoutAModelOrARate) {
  EXPECT_TRUE(vanishes(*named("none", "2")));
  EXPECT_TRUE(vanishes(*named("cubic", "0")));
  EXPECT_FALSE(vanishes(*named("cubic", "2")));
}

}  // namespace
}  // namespace ifrk
