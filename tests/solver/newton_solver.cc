// The tests OnRanks.* hold on any number of ranks. One more test starts them on three.

#include "solver/newton_solver.h"

#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "algebra/mpi.h"
#include "algebra/threads.h"
#include "solver/newton_problem.h"
#include "support/ranks.h"

namespace ifrk::test {
namespace {

using testing::HasSubstr;
using Demand = NewtonSolver::Demand;

constexpr Demand no_factor{6, 3e-3, 0};
const Keys still{{"Operator/Diffusivity", "0"}};
const Keys held{{"Boundary/Fixed values", "xmin: 0"}};
const Keys plane{{"Mesh/Box/Cells", "12, 9"}};
const Keys line{{"Mesh/Box/Cells", "40"}};
/// Three pieces, of which a wall can hold only the first.
const Keys strips{{"Mesh/Box/Cells", "16, 6"},
                  {"Mesh/Keep", "abs(x - 0.3) > 0.06 && abs(x - 0.7) > 0.06"}};

Rate constant(std::size_t row, std::size_t column, double value) {
  return {row, column, [=](const Point&) { return value; }};
}

/// The first species turns into the second and back, with rates that differ from node to node.
std::vector<Rate> exchange(std::size_t a, std::size_t b, double forth, double back) {
  const auto times = [](double rate) {
    return [=](const Point& p) { return rate * (1 + p[0] / 3); };
  };
  return {{a, a, times(-forth)}, {b, a, times(forth)}, {a, b, times(back)}, {b, b, times(-back)}};
}

/// With a factor where there is one rank, and without.
void expect_solves(const NewtonProblem& problem, double shift, double tolerance = 1e-7) {
  const Field exact = problem.dense_solution(shift);
  for (const Demand& demand : {Demand(), no_factor}) {
    const NewtonProblem::Solution solution = problem.solve(shift, 1e-10, demand);
    EXPECT_LE(problem.error(solution.x, exact), tolerance) << solution.name << ", shift " << shift;
  }
}

TEST(OnRanks, OneSpeciesAgreesWithADenseSolve) {
  const Keys graded{{"Operator/Diffusivity", "1e-4^x"}, {"Operator/Capacity", "1 + 9*y"}};
  const Keys carried{{"Operator/Velocity", "30; 10*x"}, {"Boundary/Fixed values", "xmin: 0"}};
  const Keys stirred{{"Operator/Velocity", "50*sin(pi*x)*cos(pi*y); -50*cos(pi*x)*sin(pi*y)"}};
  for (const Keys& species : {Keys(), held, graded, carried, stirred}) {
    const NewtonProblem problem(plane, {species},
                                {{0, 0, [](const Point& p) { return -p[1] * 1e-3; }}});
    for (const double shift : {1e5, 10.0, 1e-3}) expect_solves(problem, shift);
  }
}

TEST(OnRanks, TransportMayOutweighDiffusion) {
  const Keys carried{{"Operator/Diffusivity", "1e-5"},
                     {"Operator/Velocity", "1"},
                     {"Boundary/Fixed values", "xmin: 0"}};
  const NewtonProblem problem({{"Mesh/Box/Cells", "400"}}, {carried}, {});
  for (const double shift : {100.0, 1.0, 1e-12}) expect_solves(problem, shift);
}

TEST(OnRanks, GrowthMayMakeTheMatrixIndefinite) {
  const NewtonProblem problem(line, {held}, {constant(0, 0, 40)});
  for (const double shift : {100.0, 39.0, 1.0}) expect_solves(problem, shift);
  if (world().size() > 1) return;
  EXPECT_EQ(problem.solve(100, 1e-3, {}).name, "sparse Cholesky factor");
  EXPECT_EQ(problem.solve(1, 1e-3, {}).name, "sparse LU factor");
}

TEST(OnRanks, RandomSystemsInAnyUnitsAgreeWithADenseSolve) {
  const Keys still_and_held{{"Operator/Diffusivity", "0"}, {"Boundary/Fixed values", "xmax: 0"}};
  const std::vector<Keys> kinds{{},
                                still,
                                held,
                                still_and_held,
                                {{"Operator/Diffusivity", "0.01"}},
                                {{"Operator/Velocity", "5"}}};
  std::mt19937 random(5);
  const auto power = [&](double lower, double upper) {
    return std::pow(10, std::uniform_real_distribution(lower, upper)(random));
  };
  for (int trial = 0; trial < 30; ++trial) {
    SCOPED_TRACE(trial);
    const std::size_t width = 2 + trial % 4;
    std::vector<Keys> species;
    std::vector<double> units;
    for (std::size_t c = 0; c < width; ++c) {
      species.push_back(kinds[random() % kinds.size()]);
      units.push_back(power(-12, 13));
    }
    std::vector<Rate> rates;
    for (std::size_t k = 0; k < width; ++k) {
      const std::size_t a = random() % width;
      const std::size_t b = (a + 1 + random() % (width - 1)) % width;
      const double forth = power(-1, 4);
      for (const Rate& rate : exchange(a, b, forth, forth * power(-1, 1))) {
        const double scale = units[rate.row] / units[rate.column];
        rates.push_back(
            {rate.row, rate.column, [=](const Point& p) { return scale * rate.value(p); }});
      }
    }
    expect_solves(NewtonProblem({{"Mesh/Box/Cells", "20"}}, species, rates, units), power(-2, 3));
  }
}

TEST(OnRanks, SixtyFourSpeciesOnFewerNodesThanRanks) {
  std::vector<Keys> species(64, still);
  species[0] = species[40] = {};
  std::vector<Rate> rates;
  for (std::size_t c = 1; c < species.size(); ++c) {
    for (const Rate& rate : exchange(c % 2 == 0 ? 0 : c - 1, c, 3, 2)) rates.push_back(rate);
  }
  for (const double shift : {100.0, 1e-3})
    expect_solves(NewtonProblem({{"Mesh/Box/Cells", "1"}}, species, rates), shift);
}

TEST(OnRanks, FastTrapsLeaveTheSlowMode) {
  std::vector<Rate> rates = exchange(0, 1, 0x1p50, 0x1p47);
  for (const Rate& rate : exchange(0, 2, 3e14, 7e15)) rates.push_back(rate);
  for (const Keys& mobile : {Keys(), held}) {
    const NewtonProblem problem(line, {mobile, still, still}, rates);
    for (const double shift : {1e3, 1.0, 1e-6}) expect_solves(problem, shift);
  }
}

TEST(OnRanks, PiecesThatNothingHoldsSurviveAShiftBelowRounding) {
  for (const Keys& species : {Keys(), held}) {
    const NewtonProblem problem(strips, {species}, {});
    for (const double shift : {1e-5, 1e-9, 1e-14, 1e-18}) expect_solves(problem, shift, 1e-6);
  }
  const Rate cooling{0, 0, [](const Point& p) { return p[0] == 1 ? -1e-12 : 0; }};
  expect_solves(NewtonProblem(line, {{}}, {cooling}), 1e-13);
  expect_solves(NewtonProblem(strips, {{}, {{"Operator/Diffusivity", "3"}}}, exchange(0, 1, 5, 2)),
                1e-14, 1e-6);
}

TEST(OnRanks, AnInexactSolveKeepsTheTotals) {
  const Keys slow{{"Operator/Diffusivity", "0.1"}};
  for (const Keys& second : {still, slow}) {
    for (const double rate : {1.0, 1e12}) {
      const NewtonProblem problem(strips, {{}, second}, exchange(0, 1, rate, 3 * rate));
      for (const double shift : {1e3, 1.0}) {
        const Field exact = problem.dense_solution(shift);
        const Field x = problem.solve(shift, 0.1, no_factor).x;
        EXPECT_LE(problem.error(x, exact), 0.2);
        for (const Interval piece : {Interval{0, 0.3}, Interval{0.3, 0.7}, Interval{0.7, 1}})
          EXPECT_NEAR(problem.total(x, piece) / problem.total(exact, piece), 1, 1e-12);
      }
    }
  }
}

TEST(OnRanks, AWallThatStopsOneSpeciesKeepsItsTotalOnEitherSide) {
  const Keys walled{{"Operator/Diffusivity", "abs(x - 0.5) > 0.1"}};
  Keys walled_and_held = walled;
  walled_and_held.insert(held.begin(), held.end());
  for (const Keys& first : {walled, walled_and_held}) {
    const NewtonProblem problem({{"Mesh/Box/Cells", "16, 6"}}, {first, held}, {});
    for (const double shift : {10.0, 1e-4, 1e-14}) {
      expect_solves(problem, shift, 1e-6);
      const Field x{problem.solve(shift, 0.1, no_factor).x.at(0)};
      const Field exact{problem.dense_solution(shift)[0]};
      EXPECT_NEAR(problem.total(x, {0.6, 1}) / problem.total(exact, {0.6, 1}), 1, 1e-12);
    }
  }
}

TEST(OnRanks, ASingularMatrixIsReported) {
  for (const Keys& species : {still, Keys{{"Operator/Diffusivity", "x > 0.5"}}}) {
    const NewtonProblem problem(line, {species, still}, {constant(1, 1, 2)});
    EXPECT_FALSE(problem.solve(2, 1e-3, {}).has_converged);
    EXPECT_TRUE(problem.solve(3, 1e-3, {}).has_converged);
  }
}

TEST(OnRanks, MultigridMeetsItsReductionInFewIterations) {
  const NewtonProblem problem({{"Mesh/Box/Cells", "24, 24, 24"}}, {held}, {});
  for (const double shift : {1e4, 30.0, 1e-9}) {
    const Field exact = problem.solve(shift, 1e-12, no_factor).x;
    for (const double reduction : {1e-2, 1e-6}) {
      const NewtonProblem::Solution solution = problem.solve(shift, reduction, {});
      EXPECT_LE(problem.error(solution.x, exact), 2 * reduction);
      // In between, the two methods cost about the same.
      if (shift != 30) {
        EXPECT_LE(solution.matvecs, -15 * std::log10(reduction));
        EXPECT_EQ(solution.name,
                  shift > 1 ? "conjugate gradients" : "conjugate gradients with multigrid");
      }
    }
  }
}

TEST(NewtonSolver, ResultsDependOnNeitherEarlierCallsNorThreads) {
  const NewtonProblem one({{"Mesh/Box/Cells", "90, 90"}}, {{}}, {constant(0, 0, 30)});
  const NewtonProblem two({{"Mesh/Box/Cells", "50, 50"}}, {held, {}}, exchange(0, 1, 50, 20));
  for (const NewtonProblem* problem : {&one, &two}) {
    for (const Demand& demand : {Demand{1000, 1e-13}, no_factor}) {
      set_thread_count(1);
      const Field fresh = problem->solve(31, 1e-3, demand).x;
      set_thread_count(3);
      EXPECT_EQ(problem->solve(31, 1e-3, demand, {1e7, 25, 1e3}).x, fresh);
    }
  }
}

TEST(NewtonSolver, AProductRoundsAtTheSizeOfTheDifferences) {
  const NewtonProblem problem({{"Mesh/Box/Cells", "32"}}, {{{"Operator/Diffusivity", "1/3"}}}, {});
  const LinearOperator& op = *problem.operators()[0];
  Block vectors = op.make_block(2);
  for (std::size_t row = 0; row < op.size(); ++row)
    vectors[0][row] = 0x1p40 + std::pow(op.position(row)[0], 2);
  NewtonSolver({&op}, {}).multiply(std::array{vectors[0]}, std::array{vectors[1]});
  for (std::size_t row = 0; row + 1 < op.size(); ++row)
    EXPECT_NEAR(vectors[1][row], 2.0 / 3, 1e-13);
}

TEST(NewtonSolver, AFractionalPowerHasNoRows) {
  const NewtonProblem problem(line, {{}, {{"Operator/Model", "fractional"}}}, {});
  EXPECT_THAT(NewtonSolver::obstacle(problem.operators()), HasSubstr("no rows"));
  EXPECT_EQ(NewtonSolver::obstacle({problem.operators().data(), 1}), "");
}

TEST(Mpi, ThreeRanksPassTheSameTests) { EXPECT_EQ(run_on_three_ranks("tests/test_solver"), 0); }

}  // namespace
}  // namespace ifrk::test
