// Random rational and exponential kinetics, many with the wrong signs. CVODE follows each, and is
// never clamped. It must keep every proved side until it reaches a watched one.

#include <gtest/gtest.h>

#include <random>

#include "certificate/standing_proof.h"
#include "stepper/runs.h"
#include "text/text.h"
#include "zoo/cvode.h"

namespace ifrk::test {

namespace {

constexpr double end = 4;

/// In the species itself, A, two others, B and C, and a constant K.
const std::vector<std::string> gains{"K",
                                     "B",
                                     "A",
                                     "A^2/B",
                                     "A*B/(A + B + C)",
                                     "B^2/(K + B^2)",
                                     "B/(K + C)",
                                     "exp(-K/B)",
                                     "(1 - A)*(B - K)/(1 - exp(K - B))",
                                     "(1 - A)*exp(B - C)",
                                     "A*log(K/B)",
                                     "(B - A)/C"};
const std::vector<std::string> losses{"A",
                                      "A*B",
                                      "A^2/B",
                                      "A*B/(A + B + C)",
                                      "A/(K + A)",
                                      "A*exp(-K/B)",
                                      "A*B/(exp(2*B) - 1)",
                                      "B*(A - K)/(A + K)",
                                      "(A - 1/(1 + exp(-B)))*cosh(B)",
                                      "K/B",
                                      "B*log(A/K)"};

Overrides random_kinetics(std::mt19937& random) {
  const std::size_t width = 2 + random() % 2;
  const auto number = [&] { return concat(0.1 * (1 + random() % 20)); };
  const auto name = [&](std::size_t k) { return concat("u", k % width); };
  Overrides settings{"Reaction/Model=expression", "Mesh/Box/Cells=3", concat("Time/End=", end)};
  std::vector<std::string> names;
  for (std::size_t k = 0; k < width; ++k) {
    std::string f = "0";
    for (unsigned count = 0; count < 3; ++count) {
      const bool is_gain = count == 0 || (count == 2 && random() % 2 == 0);
      const std::vector<std::string>& terms = is_gain ? gains : losses;
      const bool is_wrong = random() % 10 == 0;
      f += concat(is_gain != is_wrong ? " + " : " - ", number(), "*");
      const std::map<char, std::string> meanings{
          {'A', name(k)}, {'B', name(k + 1)}, {'C', name(k + 2)}, {'K', number()}};
      for (const char letter : terms[random() % terms.size()])
        f += meanings.count(letter) != 0 ? meanings.at(letter) : std::string{letter};
    }
    const std::string own = "Species/" + names.emplace_back(name(k));
    settings.push_back(concat(own, "/Reaction/Expression/Value=", f));
    settings.push_back(concat(own, "/Initial condition/Expression/Value=(0.3 + 0.2*x)*", number()));
    settings.push_back(concat(own, "/Operator/Diffusivity=", random() % 3 * 0.05));
  }
  return settings + Overrides{"Species/Names=" + join(names, ", ")};
}

struct Tally {
  unsigned certified = 0;
  unsigned watched = 0;
  unsigned moves = 0;
  /// Proved sides, of runs with a watched one, that the solution came within 0.05 of.
  unsigned close_sides = 0;
};

bool has_reached_a_watched_side(const Certificate& certificate, const std::vector<Interval>& seen) {
  return std::any_of(
      certificate.watched.begin(), certificate.watched.end(), [&](const WatchedSide& side) {
        const Interval own = seen[side.name[1] - '0'];
        return side.name.find("lower") != std::string::npos ? own.lower <= side.position
                                                            : own.upper >= side.position;
      });
}

void follow(const Overrides& settings, Tally& tally) {
  const Problem problem(case_parameters("", settings));
  zoo::Ode ode(problem);
  std::vector<Interval> seen(ode.width(), {infinity, -infinity});
  const auto see = [&](const double* y) {
    for (std::size_t k = 0; k < ode.initial().size(); ++k)
      seen[k / ode.rows()] = hull(seen[k / ode.rows()], point(y[k]));
  };
  see(ode.initial().data());
  StandingProof proof(problem.system, seen, end, false);
  const ProblemCheck& check = proof.problem();
  tally.certified += check.certificate.certified ? 1 : 0;
  tally.watched += check.certificate.watched.empty() ? 0 : 1;
  zoo::Cvode cvode(ode, [&](const double* y, double* allowed) {
    for (std::size_t k = 0; k < ode.initial().size(); ++k)
      allowed[k] = 1e-10 * std::abs(y[k]) + 1e-13;
  });
  // Towards a blow-up or a pole, the steps and the moves have no end.
  constexpr unsigned most_moves = 3;
  unsigned moves = 0;
  for (unsigned step = 0; step < 1500 && cvode.time() < end && check.certificate.certified;
       ++step) {
    try {
      cvode.step_towards(end, end);
    } catch (const zoo::CvodeFailure&) {
      return;
    }
    see(cvode.state());
    if (has_reached_a_watched_side(check.certificate, seen)) return;
    for (std::size_t c = 0; c < seen.size(); ++c) {
      const double slack = 1e-7 * magnitude(seen[c]);
      ASSERT_GE(seen[c].lower, check.box[c].lower - slack)
          << "u" << c << " at t = " << cvode.time();
      ASSERT_LE(seen[c].upper, check.box[c].upper + slack)
          << "u" << c << " at t = " << cvode.time();
    }
    if (proof.follow(cvode.time(), seen) && ++moves == most_moves) break;
  }
  tally.moves += moves;
  for (std::size_t c = 0; c < check.box.size() && !check.certificate.watched.empty(); ++c) {
    const double gap =
        std::min(seen[c].lower - check.box[c].lower, check.box[c].upper - seen[c].upper);
    tally.close_sides += gap < 0.05 ? 1 : 0;
  }
}

TEST(RandomKinetics, KeepEveryProvedSideUntilTheyReachAWatchedOne) {
  std::mt19937 random(1972);
  Tally tally;
  for (unsigned trial = 0; trial < 20; ++trial) {
    const Overrides settings = random_kinetics(random);
    SCOPED_TRACE(join(settings, "\n"));
    follow(settings, tally);
  }
  // A proof that says nothing would pass.
  EXPECT_GE(tally.certified, 18U);
  EXPECT_GE(tally.watched, 10U);
  EXPECT_GE(tally.moves, 20U);
  EXPECT_GE(tally.close_sides, 8U);
}

}  // namespace

}  // namespace ifrk::test
