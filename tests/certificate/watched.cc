#include <gmock/gmock.h>

#include "certificate/standing_proof.h"
#include "certificate/watch.h"
#include "simulation/json.h"
#include "stepper/runs.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

struct Typed {
  std::string name;
  std::string f;
  double start;
};

/// Species that are the same everywhere.
struct Stirred {
  explicit Stirred(const std::vector<Typed>& species, const Overrides& settings = {})
      : root(case_parameters("", settings_of(species) + settings)), problem(root) {
    for (const Typed& own : species) data.push_back(point(own.start));
  }

  static Overrides settings_of(const std::vector<Typed>& species) {
    Overrides settings{"Reaction/Model=expression", "Mesh/Box/Cells=2"};
    std::vector<std::string> names;
    for (const auto& [name, f, start] : species) {
      names.push_back(name);
      settings.push_back(concat("Species/", name, "/Reaction/Expression/Value=", f));
      settings.push_back(concat("Species/", name, "/Initial condition/Expression/Value=", start));
    }
    return settings + Overrides{"Species/Names=" + join(names, ", ")};
  }

  StandingProof proof(bool is_required = true) const {
    return {problem.system, data, 100, is_required};
  }
  Certificate certificate(const std::string& scheme = "adams") const {
    return certify(problem.system, proof().problem(), {make_method(scheme), "Time/Scheme"}, {});
  }

  Parameters root;
  Problem problem;
  std::vector<Interval> data;
};

std::vector<std::string> watched_in(const Certificate& certificate) {
  std::vector<std::string> names;
  for (const WatchedSide& side : certificate.watched) names.push_back(side.name);
  return names;
}

const std::vector<Typed> gierer_meinhardt{{"a", "a^2/h - a + 0.01", 1.1}, {"h", "2*(a^2 - h)", 1}};

TEST(WatchedSide, IsKeptApartFromTheProvedOnes) {
  const Stirred model(gierer_meinhardt);
  const ProblemCheck problem = model.proof().problem();
  EXPECT_THAT(problem.box, ElementsAre(Interval{0, infinity}, Interval()));
  EXPECT_EQ(problem.repelling[1].lower, 0);
  const Certificate certificate = model.certificate("ifrk2");
  EXPECT_TRUE(certificate.certified);
  EXPECT_EQ(certificate.kept_by, KeptBy::trimming);
  EXPECT_THAT(watched_in(certificate), ElementsAre("h lower"));
  EXPECT_THAT(concat(certificate), HasSubstr("until the solution reaches a watched side"));
  EXPECT_THAT(concat(certificate), HasSubstr("h lower at 0.5, not proved"));
  EXPECT_THAT(check_json({}, certificate), HasSubstr("\"watched\": [\n      \"h lower\"\n"));
}

TEST(WatchedSide, LeavesTheOthersToBeProvedGivenIt) {
  const Stirred tanner({{"u", "u*(1 - u/7) - u*v/(u + 0.1)", 2}, {"v", "v*(1 - v/u)", 1}});
  EXPECT_THAT(tanner.proof().problem().box, ElementsAre(Interval{-infinity, 7}, Interval{0, 7}));
  EXPECT_THAT(watched_in(tanner.certificate()), ElementsAre("u lower"));
  const Stirred epidemic(
      {{"i", "s*i/(s + i + r) - i/4", 0.01}, {"r", "i/4", 0}, {"s", "-s*i/(s + i + r)", 1}});
  EXPECT_THAT(watched_in(epidemic.certificate()), ElementsAre("s lower"));
  EXPECT_EQ(epidemic.proof().problem().box[0].lower, 0);
}

TEST(WatchedSide, IsNotNeededForGatesThatAreTypedInAnyForm) {
  for (const std::string gate : {"am*(1 - m) - bm*m", "(am/(am + bm) - m)*(am + bm)",
                                 "(am*tau - m)/tau", "(0.67/(1 + bm) + 0.33 - m)/tau"}) {
    const Stirred model(
        {{"V", "m*(50 - V) - 0.1*(V + 77)", -65}, {"m", gate, 0.5}},
        {"Definitions=am = (V + 40)/(1 - exp(-(V + 40)/10)); bm = exp(-V/18); tau = 1/(am + bm)"});
    const Certificate certificate = model.certificate();
    EXPECT_TRUE(certificate.certified && certificate.watched.empty()) << gate;
    EXPECT_EQ(certificate.species[1].bounds, (Interval{0, 1})) << gate;
  }
}

TEST(WatchedSide, IsNeverOneThatTheUserGives) {
  const Certificate given =
      Stirred(gierer_meinhardt, {"Species/h/Certificate/Bounds=0.5, inf"}).certificate();
  EXPECT_FALSE(given.certified);
  EXPECT_THAT(given.reasons, ElementsAre(HasSubstr("does not keep the bounds [0.5, inf] of h")));
  const Certificate other =
      Stirred(gierer_meinhardt, {"Species/a/Certificate/Bounds=0, inf"}).certificate();
  EXPECT_TRUE(other.certified);
  EXPECT_THAT(watched_in(other), ElementsAre("h lower"));
}

TEST(WatchedSide, MovesTowardsItsPoleAndDependsOnlyOnWhatWasSeen) {
  const Stirred model(gierer_meinhardt);
  StandingProof proof = model.proof();
  std::vector<Interval> seen = model.data;
  unsigned moves = 0;
  for (; seen[1].lower > 1e-12; seen[1].lower *= 0.8) {
    moves += proof.follow(1, seen) ? 1 : 0;
    const double position = proof.problem().certificate.watched.at(0).position;
    ASSERT_TRUE(position > 0 && position < seen[1].lower);
  }
  EXPECT_TRUE(moves > 5 && moves < 20) << moves;
  proof.follow(1, seen);
  StandingProof resumed = model.proof();
  EXPECT_TRUE(resumed.follow(1, seen));
  EXPECT_EQ(resumed.problem().leeway, proof.problem().leeway);

  seen[1].lower = -0.1;
  EXPECT_THAT([&] { proof.follow(2, seen); },
              ThrowsMessage<RunError>(
                  HasSubstr("h has reached -0.1, near its watched lower side, which cannot")));
  StandingProof optional = model.proof(false);
  EXPECT_TRUE(optional.follow(2, seen));
  EXPECT_FALSE(optional.problem().certificate.certified);
}

TEST(WatchedSide, ThatAStepHasPassedVoidsATrimThatRestedOnIt) {
  const Stirred pole({{"u", "-1/u", 1}, {"v", "1/u - v", 1}});
  StandingProof proof = pole.proof();
  const double upper = proof.problem().box[1].upper;
  EXPECT_NEAR(upper, 2, 0.01);
  const std::vector<Interval> trimmed{{0.1, 1}, {1, upper}};
  EXPECT_THAT([&] { proof.follow(1, trimmed); },
              ThrowsMessage<RunError>(HasSubstr("Take shorter steps")));
  EXPECT_TRUE(proof.follow(1, std::vector<Interval>{{0.1, 1}, {1, 1.5}}));
  EXPECT_GE(proof.problem().box[1].upper, 10);
}

TEST(Ladder, EndsBeforeAPoleAndBeforeInfinity) {
  EXPECT_FALSE((Ladder{1, -1, 1, 0}.beyond(0)));
  EXPECT_FALSE((Ladder{0, 1, 1, 1}.beyond(1 - 1e-16)));
  EXPECT_FALSE((Ladder{0, 1, 1, 0}.beyond(0)));
  EXPECT_FALSE((Ladder{0, 1, 1, infinity}.beyond(1e308)));
  EXPECT_GT((Ladder{0, 1, 1, infinity}.beyond(1e100)->alarm), 1e100);
}

TEST(Refusal, GivesTheFirstCauseOnceAndEndsWithTheWaysOn) {
  std::vector<Typed> many;
  std::string sum = "0";
  for (int k = 0; k < 30; ++k) sum += concat(" + u", k);
  many.reserve(30);
  for (int k = 0; k < 30; ++k) many.push_back({concat("u", k), "1/(" + sum + ")", 0});
  const std::vector<std::pair<std::vector<Typed>, std::string>> cases{
      {many, "f of u0 is not finite"},
      {{{"a", "sqrt(a) - 1", 0}, {"b", "1/(1 + a) - b", 0}},
       "the lower side of a is not proved: f = -1"},
      {{{"a", "b^3", 2}, {"b", "-a^3", 2}}, "no side of the bounds can be proved"}};
  for (const auto& [species, cause] : cases) {
    const Stirred model(species);
    const Certificate certificate = model.certificate();
    EXPECT_THAT(certificate.reasons, ElementsAre(HasSubstr(cause)));
    const std::string all = concat(certificate, refusal(model.problem.system, certificate));
    EXPECT_LT(all.size(), 800U) << all;
    EXPECT_THAT(all, testing::EndsWith("Certificate/Require = false, to run without a proof."));
  }
}

}  // namespace

}  // namespace ifrk::test
