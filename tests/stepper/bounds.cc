#include <gtest/gtest.h>

#include <random>

#include "certificate/certify.h"
#include "reaction/term/choose_reaction.h"
#include "stepper/runs.h"
#include "support/errors.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

class RandomProblems {
 public:
  double uniform(double lower = 0, double upper = 1) {
    return std::uniform_real_distribution(lower, upper)(random_);
  }
  template <class T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[random_() % choices.size()];
  }

  /// The generator of a random walk, with rates over several decades and a fixed node or none.
  std::shared_ptr<const LinearOperator> generator(Index size, bool self_adjoint) {
    std::vector<double> weights(size);
    for (double& weight : weights) weight = uniform(0.1, 1);
    std::vector<std::vector<double>> rates(size, std::vector<double>(size));
    const double scale = std::pow(10, uniform(-3, 3));
    SparseRows rows;
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j < size; ++j) {
        rates[i][j] = self_adjoint && j < i ? rates[j][i]
                      : uniform() < 0.15    ? scale * std::pow(uniform(), 4)
                                            : 0;
        if (j == i) continue;
        rows.add(j, rates[i][j] / weights[i]);
        rows.add(i, -rates[i][j] / weights[i]);
      }
      rows.end_row();
    }
    Domain domain(Mesh::without_cells(size));
    if (uniform() < 0.3) domain.fixed = {0};
    return std::make_shared<LinearOperator>(
        domain, Operator{"random walk", weights, stored(std::move(rows))});
  }

  /// Consistent, with positive entries and rising abscissas.
  std::string tableau() {
    const int stages = one_of({1, 2, 3, 5});
    std::vector<std::string> rows;
    double abscissa = 0;
    for (int i = 1; i <= stages; ++i) {
      abscissa = i == stages ? 1
                             : one_of({abscissa + (abscissa == 0 ? 0.1 : 0),
                                       uniform(abscissa, (1 + abscissa) / 2)});
      std::vector<double> shares(i);
      double total = 0;
      for (double& share : shares) total += share = uniform(0.2, 1);
      std::vector<std::string> entries;
      entries.reserve(i);
      for (const double share : shares) entries.push_back(exact(abscissa * share / total));
      rows.push_back(join(entries, ", "));
    }
    return join(rows, "; ");
  }

  /// Most values lie on the bounds, where a stage is most easily lost.
  Field data(Index size, Interval range) {
    Field field{std::vector<double>(size)};
    for (double& value : field[0])
      value = one_of({range.lower, range.upper, uniform(range.lower, range.upper)});
    return field;
  }

 private:
  std::mt19937 random_{11};
};

TEST(Bounds, HoldOnRandomOperatorsReactionsTableauxAndSteps) {
  RandomProblems random;
  int runs = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const Index size = random.one_of({1, 2, 9, 30});
    const bool self_adjoint = trial % 3 != 0;
    const auto op = random.generator(size, self_adjoint);
    Overrides settings{
        "Reaction/Model=" +
            random.one_of<std::string>({"cubic", "flory huggins", "fisher kpp", "expression"}),
        concat("Reaction/Expression/Value=u*(1 - u)*(u - ", random.uniform(0.1, 0.9), ")"),
        concat("Reaction/Rate=", std::pow(10, random.uniform(-1, 2))),
        "Time/Scheme=" + random.one_of<std::string>({"tableau", "tableau", "tableau", "if1",
                                                     "ifrk2", "ifrk3", "ifrk4", "ifrk5", "ssp43",
                                                     "ssp54", "ssp64", "ssp104", "etd1", "etdrk2"}),
        "Time/Tableau/Rows=" + random.tableau(),
        "Time/Step=limit",
        "Exponential/Model=" +
            (self_adjoint ? random.one_of<std::string>({"chebyshev", "lanczos"}) : "arnoldi")};
    SCOPED_TRACE(join(settings, " | "));
    const auto reaction = ReactionChoice(case_parameters("", settings)).reaction;
    Interval range = reaction->bounds_for({0.01, 0.99});
    if (trial % 4 == 0) range.upper *= 1.02;
    const Field data = random.data(size, range);
    const Certificate certificate =
        Integrator(op, reaction, data, case_parameters("", settings)).certificate();
    if (certificate.step_limit == 0) continue;
    const double step = random.one_of({1.0, 1.0, random.uniform()}) *
                        std::min(certificate.step_limit, 20 * certificate.omega_plus);
    settings.push_back("Time/Step=" + exact(step));
    Integrator integrator(op, reaction, data, case_parameters("", settings));
    // It throws if the run is not certified, or if a stage is outside by more than the allowance.
    integrator.advance_to(4 * step);
    EXPECT_LT(integrator.progress().last.largest_trim, 1e-9);
    ++runs;
  }
  EXPECT_GT(runs, 250);
}

/// A spike that is too narrow for the samples of f.
class Spiked : public ScalarReaction<Spiked> {
 public:
  static double value(double u) {
    return u - u * u * u + (std::abs(u - 0.912345) < 1e-12 ? 50 : 0);
  }
  Interval bounds() const override { return {-1, 1}; }
};

TEST(Bounds, ALargeExcessEndsTheRunAndKeepsTheLastState) {
  const Field data{{0.5, 0.912345}};
  Integrator integrator(RandomProblems().generator(2, true), std::make_shared<Spiked>(), data,
                        {{"Time/Scheme", "if1"}, {"Time/Step", "0.25"}});
  EXPECT_NE(message_of<RunError>([&] { integrator.advance_to(1); }).find("bound was lost"),
            std::string::npos);
  EXPECT_EQ(integrator.field(), data);
}

const Overrides front{"Mesh/Box/Cells=2000", "Mesh/Box/Upper corner=400",
                      "Reaction/Model=fisher kpp", "Initial condition/Expression/Value=x < 5"};

TEST(Bounds, TheRegionFarAheadOfAFisherFrontStaysAtZero) {
  const Finished run("", front + Overrides{"Time/End=60"});
  EXPECT_TRUE(run.integrator.certificate().certified);
  // The front travels at speed 2, less Bramson's delay of 1.5 ln t.
  EXPECT_NEAR(400 * run.rows.back().mean, 5 + 120 - 1.5 * std::log(60), 4);
  EXPECT_LT(*std::max_element(run.field[0].begin() + 1500, run.field[0].end()), 1e-100);
}

TEST(Bounds, TrimsAreCountedAndAnUncertifiedRunHasNone) {
  const Overrides noisy =
      front + Overrides{"Exponential/Model=fft", "Time/Scheme=ifrk2", "Time/End=1.01"};
  const Statistics certified = Finished("", noisy + Overrides{"Time/Step=0.5"}).rows.back();
  EXPECT_GT(certified.trimmed, 0U);
  EXPECT_GT(certified.largest_trim, 0);
  EXPECT_EQ(certified.min, 0);
  const Statistics uncertified =
      Finished("", noisy + Overrides{"Time/Step=1.01", "Certificate/Require=false"}).rows.back();
  EXPECT_EQ(uncertified.trimmed, 0U);
  EXPECT_LT(uncertified.min, 0);
}

TEST(Bounds, TimeDifferencingKeepsThemAtAStepOfAHundred) {
  for (const std::string scheme : {"etd1", "etdrk2"}) {
    const Finished run("plate.prm", {"Time/Scheme=" + scheme, "Time/Step=100", "Time/End=1000",
                                     "Initial condition/Model=random"});
    EXPECT_TRUE(run.integrator.certificate().certified);
    EXPECT_LT(run.rows.back().largest_trim, 1e-9);
  }
}

TEST(Bounds, VectorsAndMatricesStayInTheirBallsOnAnUnstructuredMesh) {
  const Overrides plate{"Boundary/Fixed values=", "Time/Step=limit", "Time/End=12"};
  const Overrides fields[] = {
      {"Reaction/Model=ginzburg landau",
       "Initial condition/Expression/Value=cos(atan2(y - 0.5, x - 0.4) - atan2(y - 0.5, x - 0.6)); "
       "sin(atan2(y - 0.5, x - 0.4) - atan2(y - 0.5, x - 0.6))"},
      {"Reaction/Model=orthogonal matrix",
       "Initial condition/Expression/Value=cos(5*x); -sin(5*x)*sign(y - 0.5); sin(5*x); "
       "cos(5*x)*sign(y - 0.5)"}};
  for (const Overrides& field : fields) {
    const Finished run("plate.prm", plate + field);
    EXPECT_TRUE(run.integrator.certificate().certified);
    for (const Statistics& row : run.rows) EXPECT_LE(row.max, 1 + 1e-15);
    EXPECT_GT(run.rows.back().max, 0.98);
    EXPECT_LT(run.rows.back().largest_trim, 1e-9);
  }
}

}  // namespace
}  // namespace ifrk::test
