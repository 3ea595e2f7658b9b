#include "formula/antiderivative.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "formula/analysis.h"
#include "formula/separation.h"
#include "ifrk/plugin/parameters.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

Expression in_u(const std::string& text) { return Parameters().compile("f", text, {"u"}); }

TEST(Antiderivative, FindsPeaksAndJumpsOfAnyWidthAnywhere) {
  std::mt19937 random(11);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 12; ++trial) {
    const double centre = 2000 * uniform(random) - 300;
    const double width = std::pow(10, -7 * uniform(random));
    const std::string z = concat("(u - ", exact(centre), ")/", exact(width));
    for (const auto& [peak, area] : {std::pair(concat("exp(-(", z, ")^2)"), std::sqrt(M_PI)),
                                     {concat("(abs(", z, ") < 1)"), 2},
                                     {concat("max(0, 1 - abs(", z, "))"), 1},
                                     {concat("(1 - tanh(", z, ")^2)"), 2}}) {
      const Antiderivative table(in_u(concat("4 + 1e-3*u + ", peak, "/", exact(width))), 0, 20);
      const double held = table(centre + 30).integral - table(centre - 30).integral;
      EXPECT_NEAR(held, 60 * (4 + 1e-3 * centre) + area, 1e-4) << peak;
    }
  }
}

TEST(Antiderivative, IsPreciseOverManyDecadesAndEndsWithItsFormula) {
  const Antiderivative langmuir(in_u("1 + 50/(1 + u)^2"), 0, 3);
  for (const double u : {1e-25, 1e-9, 0.3, 7e4, 1e22})
    EXPECT_NEAR(langmuir(u).integral / (u + 50 * u / (1 + u)), 1, 1e-9) << u;
  EXPECT_EQ(langmuir(0).integral, 0);
  const Antiderivative root(in_u("sqrt(700 - u)"), 0, 600);
  EXPECT_NEAR(root(699).integral - root(600).integral, 666, 1e-7);
  EXPECT_TRUE(std::isnan(root(701).integral));
}

TEST(Separation, GivesTermsThatAddUpToTheFormula) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> uniform(0.1, 1);
  for (const auto& [text, is_separable] :
       {std::pair("x*u", true),
        {"(1 + x)*(u + y)/(2 + z) - sin(x)", true},
        {"x < 0.5 ? exp(u) : x < 0.7 ? u/(x - 0.5) : -y", true},
        {"exp(-(x < 0.4 ? 1 : 2)/u) + (y > 0.5 and z > 0.5)*u", true},
        {"x*exp(u*y)", false}}) {
    const Expression formula = Parameters().compile("f", text, {"u", "x", "y", "z", "t"});
    for (const Sums sums : {Sums::whole, Sums::split}) {
      const std::vector<Separated> terms = separate(formula, 1, sums);
      const bool has_space = std::any_of(terms.begin(), terms.end(), [](const Separated& term) {
        return depends_on_space(term.rest, 1);
      });
      EXPECT_TRUE(sums == Sums::whole || has_space != is_separable) << text;
      for (int trial = 0; trial < 50; ++trial) {
        const double u = uniform(random);
        const Point p{uniform(random), uniform(random), uniform(random)};
        double sum = 0;
        for (const auto& [weight, rest] : terms)
          sum += weight({p[0], p[1], p[2]}) * rest({u, p[0], p[1], p[2], 0});
        EXPECT_NEAR(sum, formula({u, p[0], p[1], p[2], 0}), 1e-10) << text;
      }
    }
  }
}

}  // namespace
}  // namespace ifrk::test
