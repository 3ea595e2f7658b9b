#include <gtest/gtest.h>

#include <random>

#include "formula/analysis.h"
#include "formula/encloser.h"
#include "formula/formula.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

Expression compiled(const std::string& text) {
  return compile_formula(text, {"V", "c"}, {{{"RTF", 8.314 * 310 / 96.485}, {"VT", -63.1}}}, "");
}

Enclosure over(const Expression& formula, Interval v) {
  return Encloser(formula).value(std::vector<Interval>{v, point(2)});
}

/// The n-th derivative of (e^x - 1)/x, as the integral of s^n e^(x s) by Boole's rule.
double moment(unsigned n, long double x) {
  constexpr int panels = 4000;
  constexpr long double weights[] = {7, 32, 12, 32, 7};
  long double sum = 0;
  for (int panel = 0; panel < panels; ++panel) {
    for (int k = 0; k < 5; ++k) {
      const long double s = (panel + k / 4.0L) / panels;
      sum += weights[k] * (n == 0 ? 1 : n == 1 ? s : s * s) * std::exp(x * s);
    }
  }
  return static_cast<double>(sum / 90 / panels);
}

TEST(Exprel, AndItsDerivativesAreAccurateEverywhere) {
  Expression formula = compiled("exprel(V)");
  for (unsigned n = 0; n < 3; ++n) {
    for (const double size : {0.0, 1e-300, 1e-9, 0.03, 0.999, 1.0, 1.001, 3.0, 25.0}) {
      for (const double x : {size, -size}) {
        const double expected = moment(n, x);
        EXPECT_NEAR(formula({x, 0}), expected, 1e-15 * (1 + n) * expected) << n << " at " << x;
        const Interval range = over(formula, point(x)).range;
        EXPECT_TRUE(range.contains(expected)) << n << " at " << x;
        EXPECT_LT(range.upper - range.lower, 1e-14 * expected);
      }
    }
    EXPECT_EQ(formula({-infinity, 0}), 0);
    EXPECT_EQ(formula({1e4, 0}), infinity);
    formula = derivative(formula, 0);
  }
  EXPECT_DOUBLE_EQ(compiled("expm1(V)")({1e-20, 0}), 1e-20);
  EXPECT_DOUBLE_EQ(compiled("log1p(V)")({1e-20, 0}), 1e-20);
  EXPECT_FALSE(over(compiled("log1p(V)"), {-1, 0}).defined);
}

TEST(Exprel, YieldsItsNameToTheUser) {
  Scope scope;
  add_definitions("exprel = 3*V; log1p = exprel + 1", {"V"}, scope, "");
  EXPECT_EQ(compile_formula("log1p*exprel(0)", {"V"}, scope, "")({2}), 7);
}

struct Rate {
  const char* text;
  double root;
  double value;
  double slope;
};

TEST(RemovableSingularity, IsFoundAsPeopleTypeIt) {
  const double k = 2 * 96.485 / (8.314 * 310);
  const std::vector<Rate> rates{
      {"0.1*(V + 40)/(1 - exp(-(V + 40)/10))", -40, 1, 0.05},
      {"-0.1*(40 + V)/(exp(-0.1*V - 4) - 1)", -40, 1, 0.05},
      {"(0.1 - 0.01*V)/(exp(1 - 0.1*V) - 1)", 10, 0.1, 0.005},
      {"1/(1 - e^(-V/5))*V*c", 0, 10, 1},
      {"V/(3*exp(V) - 3)", 0, 1.0 / 3, -1.0 / 6},
      {"V*(1 - 1/exp(V))^-1", 0, 1, 0.5},
      {"0.32*(13 - V + VT)/(exp(-(V - VT - 13)/4) - 1)", -50.1, 1.28, 0.16},
      {"(exp(0.04*(V + 77)) - 1)/((V + 77)*c)", -77, 0.02, 0.0004},
      {"V*(c - 3*exp(-2*V/RTF))/(1 - exp(-2*V/RTF))", 0, -1 / k, 2.5},
      {"V/c*(1 - exp(-V/c))^(-1)", 0, 1, 0.25},
      {"V/(exp(V) - exp(-V))", 0, 0.5, 0},
      {"(1 - exp(-3*V))/(1 - exp(-V))", 0, 3, -3},
      {"V^2/(exp(V) - 1)^2*exp(V)", 0, 1, 0},
      {"V/expm1(V/2)", 0, 2, -0.5},
      {"V/(10^V - 1)", 0, 1 / M_LN10, -0.5},
      {"V/sinh(2*V) + tanh(V)/V", 0, 1.5, 0},
      {"log(1 + V)/V + log1p(V)/V", 0, 2, -1}};
  for (const auto& [text, root, value, slope] : rates) {
    SCOPED_TRACE(text);
    const Expression formula = compiled(text);
    for (const double offset : {0.0, 1e-13, -1e-9}) {
      EXPECT_NEAR(formula({root + offset, 2}), value + slope * offset, 4e-15 * std::abs(value));
      EXPECT_NEAR(derivative(formula, 0)({root + offset, 2}), slope, 1e-14 + 20 * std::abs(offset));
    }
    const std::vector<Interval> box{{root - 1e-6, root + 1e-6}, point(2)};
    const Enclosure slopes = Encloser(formula, 0).slope(box);
    EXPECT_TRUE(slopes.defined && slopes.range.contains(slope));
    EXPECT_LT(slopes.range.upper - slopes.range.lower, 1e-4);
  }
}

TEST(RemovableSingularity, IsNeverAPole) {
  for (const char* text :
       {"(V + 1e-300)/(1 - exp(-V))", "(V + 40)/(1 - exp(-(V + 40.00000000000001)/10))",
        "V/(1 - exp(-V))^2", "V/(1.0000000000000002 - exp(-V))", "V/(1 - exp(-V^2))",
        "V/(1 - exp(-V*(c - 2)))", "c/(1 - exp(-V))", "(exp(V) - 1)/V^2", "V/(1 - exp(-V - c))",
        "(V + 1)/(exp(V) - exp(2*V))", "V/(exp(V) - 2*exp(-V))", "V/(0*exp(V) - 0)"})
    EXPECT_FALSE(over(compiled(text), {-50, 50}).defined) << text;
}

/// A factor behind `max` is hidden from the search, and so gives the formula as it was typed.
TEST(RemovableSingularity, LeavesRandomProductsAsTheyWereElsewhere) {
  std::mt19937 random(1952);
  const auto pick = [&](const std::vector<std::string>& all) { return all[random() % all.size()]; };
  const auto argument = [&] {
    return pick({"V", "(-V/4)", "(V + 1)", "(0.3*V + 0.3)", "(-2*(V + 1)*c)", "(V*V)", "(V/c)",
                 "(V - c)", "(2*c - 2*V)"});
  };
  unsigned removed = 0;
  for (unsigned trial = 0; trial < 1500; ++trial) {
    std::string typed = "1.5";
    std::string hidden = typed;
    for (unsigned count = 0; count < 2 + trial % 3; ++count) {
      const std::string a = argument();
      const std::string factor = pick(
          {a, a, "(1 - exp(" + a + "))", "(2*exp(" + a + ") - 2)", "sinh(" + a + ")",
           "tanh(" + a + ")", "(exp(" + a + ") - 1/2^" + argument() + ")", "(-expm1(" + a + "))"});
      const std::string operation = pick({"*", "/"});
      const std::string power = pick({"", "", "^2", "^-1"});
      typed += concat(operation, factor, power);
      hidden += concat(operation, "max(", factor, ", -1e300)", power);
    }
    const Expression formula = compiled(typed);
    const Expression plain = compiled(hidden);
    for (const double v : {-2.3, 0.7}) {
      const double expected = plain({v, 1.3});
      ASSERT_NEAR(formula({v, 1.3}), expected, 1e-12 * std::abs(expected)) << typed;
    }
    removed += std::isnan(plain({0, 2})) && std::isfinite(formula({0, 2})) ? 1 : 0;
  }
  EXPECT_GT(removed, 100U);
}

TEST(Saturation, LiesBetweenZeroAndOne) {
  for (const char* text : {"V/(V + c)", "exp(V)/(exp(-V) + exp(V))", "V^2*(1/(c + V^2))",
                           "(V + c)/(V + c + 1)", "-V/(-c - V)"}) {
    const Interval range = over(compiled(text), {0, infinity}).range;
    EXPECT_TRUE(range.lower >= 0 && range.upper == 1) << text;
  }
}

TEST(Saturation, HoldsSamplesWhateverTheSigns) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(-3, 3);
  for (const char* text : {"V*c/(V + c)", "-3*V^2/(c - 2*V)^2", "V^3*c/(1 - V*c - V*c)/(V + 2)"}) {
    const Expression formula = compiled(text);
    for (unsigned trial = 0; trial < 2000; ++trial) {
      const std::array at{uniform(random), uniform(random)};
      const std::vector<Interval> box{hull(point(at[0]), point(trial % 2 * uniform(random))),
                                      hull(point(at[1]), point(uniform(random)))};
      const Interval range = Encloser(formula).value(box).range;
      const double value = formula({at[0], at[1]});
      const double rounding = 1e-11 * std::abs(value);
      ASSERT_TRUE(range.lower - rounding <= value && value <= range.upper + rounding) << text;
    }
  }
}

}  // namespace

}  // namespace ifrk::test
