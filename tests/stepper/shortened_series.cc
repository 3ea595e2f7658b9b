#include "stepper/adams/shortened_series.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "exponential/series/chebyshev_coefficients.h"

namespace ifrk::test {

namespace {

/// Of phi_1 on [top - length, top].
std::vector<double> series_of_phi(double length, double top) {
  std::vector<double> exponential;
  std::vector<double> workspace;
  add_scaled_bessel(length / 2, std::exp(top), exponential, workspace);
  std::vector<double> series;
  divide_series(exponential, 1 - 2 * top / length, length / 2, series);
  for (std::size_t k = 1; k < series.size(); ++k) series[k] *= 2;
  return series;
}

double error_at(const std::vector<double>& series, double length, double top, double z) {
  const double angle = std::acos(std::max(-1.0, 1 - 2 * (top - z) / length));
  double sum = 0;
  for (std::size_t k = 0; k < series.size(); ++k)
    sum += series[k] * std::cos(static_cast<double>(k) * angle);
  return std::abs(sum - (z == 0 ? 1 : std::expm1(z) / z));
}

TEST(ShortenedSeries, IsExactAtZeroAndWithinFiveBudgetsEverywhere) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 300; ++trial) {
    const double length = std::pow(10, 6 * uniform(random) - 2);
    const double top = std::min(length, 6.0) * std::clamp(1.4 * uniform(random) - 0.2, 0.0, 1.0);
    const double budget = std::pow(10, -8 * uniform(random));
    std::vector<double> series = series_of_phi(length, top);
    const std::size_t whole = series.size();
    shorten(series, 1 - 2 * top / length, budget, 1);
    SCOPED_TRACE(testing::Message() << length << ' ' << top << ' ' << budget);
    EXPECT_LT(series.size(), whole);
    EXPECT_LT(error_at(series, length, top, 0), 1e-10 + 1e-6 * budget);
    for (int k = 0; k <= 200; ++k) {
      const double z = top - length * std::pow(std::sin(M_PI_2 * k / 200), 2);
      ASSERT_LT(error_at(series, length, top, z), 5 * budget) << z;
    }
  }
}

TEST(ShortenedSeries, ErrsLittleInSlowModes) {
  constexpr double budget = 1e-4;
  for (const double length : {100.0, 1e3, 1e5}) {
    std::vector<double> series = series_of_phi(length, 0.3);
    shorten(series, 1 - 0.6 / length, budget, 1);
    for (const double z : {-0.3, -0.1, 0.1, 0.3})
      EXPECT_LT(error_at(series, length, 0.3, z), budget / 5) << length << ' ' << z;
  }
}

}  // namespace

}  // namespace ifrk::test
