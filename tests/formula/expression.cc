#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "formula/formula.h"
#include "support/errors.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

Expression compiled(const std::string& text) {
  return compile_formula(text, {"u", "x"}, {{{"eps", 0.25}}}, "here");
}

TEST(Expression, FollowsTheRulesOfArithmetic) {
  const std::pair<const char*, double> cases[] = {{"u - u^3", -6},
                                                  {"-u^2", -4},
                                                  {"2^3^2", 512},
                                                  {"u**2 + x**3", 31},
                                                  {"u^-1", 0.5},
                                                  {"u^0.5", std::sqrt(2.0)},
                                                  {"u^5", 32},
                                                  {"x^0", 1},
                                                  {"+u - -x", 5},
                                                  {"1d-4*u", 2e-4},
                                                  {"2.5D+1", 25},
                                                  {"eps^2", 0.0625},
                                                  {"SIN (PI/2)*U", 2},
                                                  {"min(x, u, 7)", 2},
                                                  {"max(u)", 2},
                                                  {"if(u<x, 1, 0)", 1},
                                                  {"u>x ? 1 : x==3 ? 5 : 6", 5},
                                                  {"0.5 && u", 1},
                                                  {"u!=2 || x<=3", 1},
                                                  {"if(u>0,1,0)", 1},
                                                  {"mod(-u, x)", 1},
                                                  {"ln(exp(u))", 2},
                                                  {"pi", M_PI},
                                                  {"if(u>9, ln(-u), 4)", 4}};
  for (const auto& [text, value] : cases) EXPECT_NEAR(compiled(text)({2, 3}), value, 1e-15) << text;
}

TEST(Expression, TakesFormulasAsPeopleTypeThem) {
  const std::pair<const char*, double> cases[] = {
      {"1 < u < 2.5", 1},
      {"3 < u < 5", 0},
      {"4 > x >= u > 1", 1},
      {"(3 < u) < 5", 1},
      {"u == 2 == x", 0},
      {"u < x == 1", 1},
      {"u > 1 and not x > 5", 1},
      {"u > 5 OR x ≤ 3", 1},
      {"log(e)", 1},
      {"2×π", 2 * M_PI},
      {"u²·x³", 108},
      {"u⁻¹", 0.5},
      {"heaviside(u - 2) + heaviside(u) + heaviside(-u)", 1.5},
      {"heaviside(u - 2, 1)", 1}};
  for (const auto& [text, value] : cases) EXPECT_NEAR(compiled(text)({2, 3}), value, 1e-15) << text;
  const Scope own{parse_constants("e = 5, π = 3, not = 2, or = 7, ε₀ = 4, heaviside = 1", "")};
  EXPECT_EQ(compile_formula("e*π + not*or + ε₀*θ + heaviside", {"θ"}, own, "")({10}), 70);
  EXPECT_LT(message_of([] { compiled("wombat"); }).size(), 140U);
}

TEST(Definitions, ServeWhereverTheirVariablesDo) {
  Scope scope{{{"k", 2}}};
  add_definitions("half = k/4; rate = half*u*x; twice = 2*rate", {"u", "x"}, scope, "");
  EXPECT_EQ(compile_formula("twice", {"x", "u"}, scope, "")({3, 5}), 15);
  EXPECT_EQ(evaluate_formula("half", scope, ""), 0.5);
  EXPECT_NE(message_of([&] { compile_formula("twice", {"x"}, scope, ""); }).find("\"u\""),
            std::string::npos);
  for (const char* circle : {"a = b; b = a", "a = a", "a = B; b = a", "a = e; E = a"}) {
    Scope empty;
    EXPECT_NE(message_of([&] { add_definitions(circle, {}, empty, ""); }).find("circle"),
              std::string::npos)
        << circle;
  }
}

TEST(Definitions, KeepTheMeaningOfTheirNames) {
  Scope scope;
  add_definitions("base = e; twice = 2*base", {"u"}, scope, "");
  EXPECT_EQ(compile_formula("twice + e + base", {"e", "base"}, scope, "")({10, 20}), 2 * M_E + 30);
}

TEST(Definitions, MayEachNestAsDeepAsAFormula) {
  const std::string open(limits::expression_depth - 1, '(');
  const std::string close(open.size(), ')');
  std::string text = "d0 = u";
  for (std::size_t k = 1; k < limits::definitions; ++k)
    text += concat("; d", k, " = ", open, "d", k - 1, " + 1", close);
  Scope scope;
  add_definitions(text, {"u"}, scope, "");
  EXPECT_EQ(compile_formula("d199", {"u"}, scope, "")({1}), 200);
}

TEST(Expression, KnowsItsVariables) {
  EXPECT_TRUE(compiled("2*u").uses("u"));
  EXPECT_FALSE(compiled("2*u").uses("x"));
}

TEST(Expression, NamesWhatIsWrong) {
  const std::pair<std::string, const char*> cases[] = {
      {"0,08*u", "decimal point"},
      {"1,5*u", "decimal point"},
      {"u*(1,5)", "decimal point"},
      {"max(0,08, u)", "decimal point"},
      {"tahn(u)", "Did you mean \"tanh\"?"},
      {"2*(u", "parenthes"},
      {"u = 3", "=="},
      {"", "missing"},
      {std::string(limits::expression_length, ' ') + "u", "limit"}};
  for (const auto& entry : cases) {
    const std::string message = message_of([&] { compiled(entry.first); });
    EXPECT_EQ(message.rfind("here: ", 0), 0U) << message;
    EXPECT_NE(message.find(entry.second), std::string::npos) << message;
  }
}

TEST(Expression, RefusesNestingPastTheLimit) {
  std::string text = "u";
  for (std::size_t depth = 1; depth < limits::expression_depth; ++depth)
    text = concat("u*u+(", text, ")");
  EXPECT_EQ(compiled(text)({1, 0}), limits::expression_depth);
  EXPECT_NE(message_of([&] { compiled("u+(" + text + ")"); }).find("limit"), std::string::npos);
}

struct Sample {
  std::string text;
  std::vector<double> values;
};

/// A random formula in u, with its values by the C++ library.
Sample random_formula(std::mt19937& random, const std::vector<double>& u, int depth) {
  if (depth == 0 && random() % 2 == 0) return {"u", u};
  if (depth == 0) {
    const double constant = static_cast<double>(random() % 16) / 8;
    return {exact(constant), std::vector<double>(u.size(), constant)};
  }
  Sample a = random_formula(random, u, depth - 1);
  const Sample b = random_formula(random, u, static_cast<int>(random() % depth));
  const std::size_t kind = random() % 6;
  const std::string forms[] = {
      concat(a.text, "+", b.text),  concat(a.text, "-", b.text),
      concat(a.text, "*", b.text),  concat("tanh(", a.text, ")^3"),
      concat("-cos(", a.text, ")"), concat("min(", a.text, ", ", b.text, ")")};
  for (std::size_t i = 0; i < u.size(); ++i) {
    const double x = a.values[i], y = b.values[i];
    const double results[] = {x + y,        x - y,         x * y, std::pow(std::tanh(x), 3),
                              -std::cos(x), std::min(x, y)};
    a.values[i] = results[kind];
  }
  return {"(" + forms[kind] + ")", a.values};
}

TEST(Expression, RandomFormulasAgreeWithTheLibraryAcrossBatches) {
  std::mt19937 random(1);
  std::vector<double> u(301), values(u.size());
  for (double& value : u) value = std::uniform_real_distribution(-1.0, 1.0)(random);
  for (int trial = 0; trial < 200; ++trial) {
    const Sample sample = random_formula(random, u, trial % 6);
    compiled(sample.text).evaluate(u.size(), std::array<const double*, 2>{u.data()}, values.data());
    for (std::size_t i = 0; i < u.size(); ++i)
      ASSERT_NEAR(values[i], sample.values[i], 1e-13) << sample.text;
  }
}

TEST(Constants, BuildOnEachOther) {
  EXPECT_EQ(parse_constants("a = 2, b = max(a, 3)^2,", ""), (Constants{{"a", 2}, {"b", 9}}));
  EXPECT_NE(message_of([] { parse_constants("a = 0,5", ""); }).find("decimal"), std::string::npos);
  EXPECT_NE(message_of([] { parse_constants("a = 1, a = 2", ""); }).find("twice"),
            std::string::npos);
  EXPECT_NE(message_of([] {
              compile_formula("x", {"x"}, {{{"x", 1}}}, "");
            }).find("Rename"),
            std::string::npos);
}

}  // namespace
}  // namespace ifrk::test
