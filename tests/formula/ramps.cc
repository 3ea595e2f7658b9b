#include "formula/ramps.h"

#include <gtest/gtest.h>

#include <random>

#include "ifrk/plugin/parameters.h"

namespace ifrk::test {
namespace {

constexpr double width = 1e-3;

/// Each jumps at u = 0.25, by at most 4.
const char* const jumps[] = {"u < 0.25",
                             "3*(u >= 0.25) + u",
                             "sign(1 - 4*u)",
                             "u^2 > 1/16 ? 2 : v",
                             "not (u > 0.25)",
                             "u > 0.25 and v < 2",
                             "heaviside(u - 0.25)",
                             "u > 0.25 ? 3 : sqrt(0.25 - u)^4"};

TEST(Ramps, ChangeAFormulaOnlyBesideItsJumps) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (const char* text : jumps) {
    const Expression sharp = Parameters().compile("f", text, {"u", "v"});
    const Expression ramped = with_ramps(sharp, std::array{width});
    EXPECT_EQ(ramped({0.25, 0.5}), sharp({0.25, 0.5})) << text;
    for (int trial = 0; trial < 200; ++trial) {
      const double u = uniform(random);
      const double v = uniform(random);
      const bool is_far = std::abs(u - 0.25) > 1.01 * width;
      EXPECT_TRUE(is_far ? ramped({u, v}) == sharp({u, v}) : std::isfinite(ramped({u, v}))) << text;
    }
  }
}

TEST(Ramps, LeaveNoJump) {
  constexpr double step = width / 100;
  for (const char* text : Span<const char* const>(jumps, std::size(jumps) - 1)) {
    const Expression ramped =
        with_ramps(Parameters().compile("f", text, {"u", "v"}), std::array{width});
    for (int k = -200; k < 200; ++k) {
      const double u = 0.25 + k * step;
      ASSERT_NEAR(ramped({u + step, 0.5}), ramped({u, 0.5}), 0.04) << text;
    }
  }
}

}  // namespace
}  // namespace ifrk::test
