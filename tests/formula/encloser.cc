#include "formula/encloser.h"

#include <gtest/gtest.h>

#include <random>

#include "formula/analysis.h"
#include "formula/formula.h"
#include "formula/search.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

Expression compiled(const std::string& text) { return compile_formula(text, {"u", "x"}, {}, ""); }

/// Over every function and operator.
std::string random_formula(std::mt19937& random, unsigned depth) {
  if (depth == 0)
    return random() % 4 == 0   ? concat("(", (random() % 17) / 4.0 - 2, ")")
           : random() % 4 == 0 ? "x"
                               : "u";
  const std::string a = random_formula(random, depth - 1);
  const std::string b = random_formula(random, random() % depth);
  const std::vector<std::string> operators{"+",  "-",  "*",  "/",  "^",  "<", "<=", ">",
                                           ">=", "==", "!=", "&&", "||", "+", "*"};
  const std::size_t choice = random() % (function_names().size() + operators.size() + 2);
  if (choice < 2) return choice == 0 ? concat("(-", a, ")") : concat("(not ", a, ")");
  if (choice - 2 < operators.size()) return concat("(", a, operators[choice - 2], b, ")");
  const std::string& name = function_names()[choice - 2 - operators.size()];
  const unsigned arity = find_operation(name) ? find_operation(name)->arity : name == "mod" ? 2 : 1;
  return concat(name, "(", a, arity > 1 ? ", " + b : "",
                arity > 2 ? ", " + random_formula(random, depth - 1) : "", ")");
}

TEST(Encloser, HoldsDenseSamplesOfRandomFormulasAndTheirDifferenceQuotients) {
  std::mt19937 random(1966);
  std::uniform_real_distribution<double> uniform(0, 1);
  unsigned bounded = 0;
  for (unsigned trial = 0; trial < 6000; ++trial) {
    const Expression formula = compiled(random_formula(random, 1 + trial % 4));
    const double start = 6 * uniform(random) - 3;
    const double x = 4 * uniform(random) - 2;
    const std::vector<Interval> box{{start, start + std::pow(10, 0.7 - 3 * uniform(random))},
                                    {x, x + 0.01}};
    Encloser encloser(formula, 0);
    const Enclosure value = encloser.value(box);
    const Interval slope = encloser.slope(box).range;
    bounded += value.defined && is_bounded(slope) ? 1 : 0;
    const double h = (box[0].upper - start) / 101;
    for (int i = 0; i < 100 && value.defined && magnitude(value.range) < 1e12; ++i) {
      const double f = formula({start + i * h, x});
      const double rounding = 1e-13 * (1 + std::abs(f));
      ASSERT_TRUE(f >= value.range.lower - rounding && f <= value.range.upper + rounding)
          << formula.text() << " at " << start + i * h;
      const double rise = formula({start + (i + 1) * h, x}) - f;
      ASSERT_TRUE(rise >= slope.lower * h - 1e3 * rounding &&
                  rise <= slope.upper * h + 1e3 * rounding)
          << formula.text() << " at " << start + i * h;
    }
  }
  EXPECT_GT(bounded, 3000U) << "An enclosure that says nothing would pass.";
}

TEST(Derivative, AgreesWithDifferencesForRandomFormulas) {
  std::mt19937 random(7);
  unsigned compared = 0;
  for (unsigned trial = 0; trial < 3000; ++trial) {
    const Expression formula = compiled(random_formula(random, 1 + trial % 3));
    const double u = std::uniform_real_distribution(-2.0, 2.0)(random);
    const Enclosure slope =
        Encloser(formula, 0).slope(std::vector<Interval>{{u - 1e-5, u + 1e-5}, point(0.3)});
    const double value = derivative(formula, 0)({u, 0.3});
    if (!slope.defined || slope.range.upper - slope.range.lower > 1e-2 || std::isnan(value) ||
        std::abs(formula({u, 0.3})) > 1e3)
      continue;
    ++compared;
    EXPECT_NEAR(value, (formula({u + 1e-6, 0.3}) - formula({u - 1e-6, 0.3})) / 2e-6,
                1e-6 * (1 + std::abs(value)))
        << formula.text();
  }
  EXPECT_GT(compared, 1500U);
}

TEST(Encloser, KeepsRootsExactAndSeesPolesAndJumps) {
  const auto over = [](const char* text, Interval u) {
    return Encloser(compiled(text)).value(std::vector<Interval>{u, {0, infinity}});
  };
  EXPECT_EQ(over("u - u^3", point(1)).range, point(0));
  EXPECT_EQ(over("-u*exp(x)", point(0)).range, point(0));
  EXPECT_FALSE(is_point(over("u/3", point(1)).range));
  for (const char* text : {"1/u", "log(u)", "tan(2*u)", "sqrt(u - 0.5)", "u^-0.5", "atanh(u)"})
    EXPECT_FALSE(over(text, {0, 1}).defined) << text;
  EXPECT_TRUE(over("u < 2 ? sqrt(u) : log(-1)", {0, 1}).defined);
  const std::vector<Interval> box{{0, 1}, {}};
  EXPECT_EQ(Encloser(compiled("(u > 0.3) - u"), 0).slope(box).range, (Interval{-1, infinity}));
  EXPECT_EQ(Encloser(compiled("min(u, 2*u - 0.5)"), 0).slope(box).range, (Interval{1, 2}));
}

TEST(Search, FindsANarrowPeakAmongManyNodes) {
  Encloser encloser(compiled("sin(3*u) + 2*exp(-((u - x)/1e-9)^2)*(x > 0.7)"));
  NodeSets nodes({{0.1, 0.52, 0.9, 0.3}}, {0, 1, 2, 3});
  const Quantity quantity = [&](Span<const Interval> box, Span<const Interval> x) {
    return encloser.value(std::vector{box[0], x[0]}).range;
  };
  const Peak peak = maximise(quantity, {{0, 1}}, {0}, nodes, {{}, 1e-6, 10000});
  EXPECT_GE(peak.bound, 2 + std::sin(2.7));
  EXPECT_NEAR(peak.bound, 2 + std::sin(2.7), 1e-5);
  EXPECT_EQ(peak.member, 2U);
}

}  // namespace

}  // namespace ifrk::test
