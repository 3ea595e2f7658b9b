#include "scheme/method/method.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <random>

#include "plugin/catalogue.h"
#include "support/errors.h"

namespace ifrk {
namespace {

Method typed(const std::string& rows) {
  return make_method("tableau", {{"Time/Tableau/Rows", rows}});
}

TEST(Methods, HaveTheirPublishedOrders) {
  const std::map<std::string, unsigned> orders{
      {"if1", 1},   {"ifrk2", 2},  {"ifrk3", 3},   {"ifrk4", 4},  {"ifrk5", 5},
      {"ssp43", 3}, {"ssp54", 4},  {"ssp64", 4},   {"ssp104", 4}, {"shu osher", 3},
      {"etd1", 1},  {"etdrk2", 2}, {"tableau", 4}, {"adams", 6},  {"bdf", 5}};
  for (const std::string& name : plugin_names(Scheme::kind)) {
    const Method method = make_method(name, {});
    EXPECT_EQ(method.order, orders.at(name)) << name;
    EXPECT_EQ(method.family == Family::time_differencing, name == "etd1" || name == "etdrk2")
        << name;
    EXPECT_EQ(std::is_sorted(method.abscissas.begin(), method.abscissas.end()), name != "shu osher")
        << name;
  }
}

TEST(Methods, OrderNeedsEveryTreeAndNotOnlyQuadrature) {
  // Simpson's weights, with stages that are mere Euler steps.
  EXPECT_EQ(typed("1/2; 1, 0; 1/6, 2/3, 1/6").order, 2U);
  // Butcher's method of order six (1964).
  EXPECT_EQ(
      typed("1/3; 0, 2/3; 1/12, 1/3, -1/12; -1/16, 9/8, -3/16, -3/8; 0, 9/8, -3/8, -3/4, 1/2;"
            "9/44, -9/11, 63/44, 18/11, 0, -16/11; 11/120, 0, 27/40, 27/40, -4/15, -4/15, 11/120;")
          .order,
      6U);
}

TEST(Methods, KuttasFamilyHasOrderThree) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(0.1, 0.45);
  for (int trial = 0; trial < 50; ++trial) {
    const double a = uniform(random);
    const double b = 0.5 + uniform(random);
    const double inner = b * (b - a) / (a * (2 - 3 * a));
    const double second = (3 * b - 2) / (6 * a * (b - a));
    const double third = (2 - 3 * a) / (6 * b * (b - a));
    Tableau tableau{{a}, {b - inner, inner}, {1 - second - third, second, third}};
    EXPECT_EQ(make_method("", tableau, "").order, 3U);
    tableau[1] = {b - inner - 1e-6, inner + 1e-6};
    EXPECT_EQ(make_method("", tableau, "").order, 2U);
  }
}

TEST(Methods, AbscissasThatDifferByRoundingAreEqual) {
  const std::vector<double> abscissas = typed("0.3; 0.1, 0.2; 0.7, 0.2, 0.1; 1, 0, 0, 0").abscissas;
  EXPECT_EQ(abscissas, (std::vector<double>{0, 0.3, 0.3, 1, 1}));
}

TEST(Methods, MalformedTableauxAreRefusedAtTheirKey) {
  std::string too_long;
  for (int row = 0; row < 33; ++row) too_long += "1;";
  const std::map<std::string, std::string> causes{{"", "0 stages"},
                                                  {too_long, "33 stages"},
                                                  {"0,5; 0, 1", "row 1 has 2 entries"},
                                                  {"1; 0.33, 0.66", "sums to 0.99"},
                                                  {"1e9; 0, 1", "the entry"},
                                                  {"1;; 0, 0, 1", "row 2 has 0"},
                                                  {"half; 0, 1", "half"}};
  for (const auto& entry : causes) {
    const std::string message = test::message_of([&] { typed(entry.first); });
    EXPECT_EQ(message.find("Time/Tableau/Rows"), 0U) << message;
    EXPECT_NE(message.find(entry.second), std::string::npos) << message;
  }
}

}  // namespace
}  // namespace ifrk
