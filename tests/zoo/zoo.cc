// No run is wrong in silence: it is within 1% of each species' range at every output time, or it
// warns or fails. With default settings it is the first, unless CVODE misses too.

#include <gtest/gtest.h>

#include <regex>

#include "algebra/threads.h"
#include "text/text.h"
#include "zoo/run.h"

namespace ifrk::zoo {

void PrintTo(const Model& model, std::ostream* stream) {
  for (const Assignment& line : model.assignments)
    *stream << "\nset " << line.key << " = " << line.value;
}

namespace {

constexpr double allowed_share = 0.01;
constexpr double default_tolerance = 1e-4;
/// Defaults must finish within this work. A named scheme may be hopeless for a model, so it is
/// stopped early, and judged by the times that it has reached.
constexpr double work_for_defaults = 3;
constexpr double work_for_others = 0.1;
/// At a given step: far too few for most models, and enough for many.
constexpr double few_steps = 20;
constexpr double many_steps = 200;

/// A warning about something else excuses no error.
bool names_a_cause(const std::string& warning) {
  return std::regex_search(warning, std::regex("Time/|[Ss]tep|[Tt]olerance"));
}

class Zoo : public testing::TestWithParam<Model> {
 protected:
  static void SetUpTestSuite() { set_thread_count(1); }

  void expect_right_by_default() const {
    const Result result = run(reference_, {}, work_for_defaults);
    EXPECT_TRUE(result.ending == Result::Ending::finished) << "With defaults, " << result;
    if (result.miss.share <= allowed_share) return;
    const double peer = reference_.own_miss(default_tolerance).share;
    EXPECT_GT(peer, allowed_share)
        << "With defaults, " << result << "\nCVODE is off by " << 100 * peer << "%.";
  }

  /// Returns the scheme's step limit.
  double expect_right_or_said(const Overrides& overrides) const {
    const Result result = run(reference_, overrides, work_for_others);
    const bool is_said = result.ending == Result::Ending::error ||
                         std::any_of(result.warnings.begin(), result.warnings.end(), names_a_cause);
    EXPECT_TRUE(result.miss.share <= allowed_share || is_said)
        << "With " << join(overrides, " and ") << ", " << result;
    // CVODE has reached the end, so that is not the cause.
    EXPECT_EQ(result.error.find("without bound"), std::string::npos) << result;
    return result.step_limit;
  }

  void expect_right_or_said_at(const std::string& scheme, double steps,
                               double limit = infinity) const {
    const double step = std::min(limit, reference_.times().back() / steps);
    expect_right_or_said({"Time/Scheme=" + scheme, "Time/Step=" + exact(step)});
  }

 private:
  Reference reference_{GetParam()};
};

TEST_P(Zoo, IsNeverWrongInSilence) {
  expect_right_by_default();
  expect_right_or_said_at("auto", few_steps);
  for (const std::string& scheme : named_schemes()) {
    const double limit = expect_right_or_said({"Time/Scheme=" + scheme});
    if (!(limit > 0)) continue;
    if (scheme == "ssp54") expect_right_or_said_at(scheme, few_steps, limit);
    if (scheme == "etdrk2") expect_right_or_said_at(scheme, many_steps);
  }
}

TEST(Reference, GivesKnownAnswers) {
  const auto value = [](const std::string& name, std::size_t output, std::size_t node) {
    return Reference(model_named(name)).fields()[output][0][node];
  };
  const double decay = std::pow(M_PI, 2) * 0.01;
  EXPECT_NEAR(value("passing_peak", 0, 50), std::exp(-decay) - std::exp(-9 * decay), 4e-4);
  EXPECT_NEAR(value("frozen_exchange", 0, 0), std::exp(-5) / 2, 1e-6);
  EXPECT_NEAR(value("seasons", 0, 2), 0.5453, 1e-4);
  EXPECT_NEAR(value("smooth_switch", 0, 10), 65.61, 1e-2);
  EXPECT_NEAR(value("ignition_front", 8, 80), 0.560, 2e-3);
  EXPECT_NEAR(value("frozen_film", 0, 0), 301, 1e-3);
}

std::string name_of(const testing::TestParamInfo<Model>& model) { return model.param.name; }

INSTANTIATE_TEST_SUITE_P(Models, Zoo, testing::ValuesIn(all_models()), name_of);

}  // namespace

}  // namespace ifrk::zoo
