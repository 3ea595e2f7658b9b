#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "algebra/threads.h"
#include "boundary/fixed_values.h"
#include "exponential/krylov/rational.h"
#include "exponential/series/increments.h"
#include "exponential/series/phi.h"
#include "mesh/construction/choose_mesh.h"
#include "operator/rows/choose_operator.h"
#include "plugin/catalogue.h"
#include "support/dense.h"
#include "support/errors.h"
#include "text/text.h"

namespace ifrk {
namespace {

using Vector = std::vector<double>;
using Op = std::unique_ptr<LinearOperator>;

Op build(const Mesh& mesh, const Parameters& root) {
  Domain domain(mesh);
  domain.fixed = FixedValues(root).nodes(mesh);
  return std::make_unique<LinearOperator>(domain, choose_operator(root)->build(domain));
}

Op build(const Parameters& root) { return build(MeshChoice(root).build(), root); }

Op box(const std::string& cells, const std::string& periodic = "", const std::string& fixed = "",
       const std::string& model = "finite difference", const std::string& power = "0.5") {
  return build({{"Mesh/Box/Cells", cells},
                {"Mesh/Box/Periodic", periodic},
                {"Boundary/Fixed values", fixed},
                {"Operator/Model", model},
                {"Operator/Fractional/Power", power}});
}

/// Triangles on a grid of n by n cells, shaken, and graded towards x = 0 by the power `grading`.
Mesh triangles(Index n, double grading) {
  std::mt19937 random(n);
  std::uniform_real_distribution<double> shake(-0.15, 0.15);
  MeshData data;
  data.boundaries = {{"left", 1, {}}};
  for (Index j = 0; j <= n; ++j) {
    for (Index i = 0; i <= n; ++i) {
      const Index here = data.vertices.size();
      data.vertices.push_back({std::pow((i + 0.2 + shake(random)) / n, grading),
                               (j + (grading == 1 ? shake(random) : 0)) / n, 0});
      if (i == 0) data.boundaries[0].members.push_back(here);
      if (i == 0 || j == 0) continue;
      data.cells.push_back({CellType::triangle, {here - n - 2, here - n - 1, here}});
      data.cells.push_back({CellType::triangle, {here - n - 2, here, here - 1}});
    }
  }
  return Mesh(std::move(data));
}

struct Traits {
  bool self_adjoint = true;
  bool fixed = false;
  /// Signs of both kinds off the diagonal, and rows that sum to less than zero.
  bool signs = false;
  double added_to_diagonal = 0;
};

/// A sparse operator whose weights and couplings each span three decades.
Op random_operator(Index size, Traits traits, std::mt19937& random) {
  std::uniform_real_distribution<double> uniform(0, 1);
  const auto spread = [&] { return std::pow(10, -3 * uniform(random)); };
  std::vector<Vector> couplings(size, Vector(size));
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j < i; ++j) {
      if (uniform(random) > 4.0 / size) continue;
      couplings[i][j] = spread() * (traits.signs && random() % 2 == 0 ? -1 : 1);
      couplings[j][i] = traits.self_adjoint ? couplings[i][j] : random() % 2 * spread();
    }
  }
  Vector weights(size);
  SparseRows rows;
  for (Index i = 0; i < size; ++i) {
    weights[i] = spread();
    double diagonal = traits.added_to_diagonal - (traits.signs ? spread() : 0);
    for (Index j = 0; j < size; ++j) {
      if (couplings[i][j] != 0) rows.add(j, couplings[i][j] / weights[i]);
      diagonal -= std::abs(couplings[i][j] / weights[i]);
    }
    rows.add(i, diagonal);
    rows.end_row();
  }
  Domain domain(Mesh::without_cells(size));
  for (Index i = 0; traits.fixed && i < size; i += 7) domain.fixed.push_back(i);
  return std::make_unique<LinearOperator>(domain, Operator{"random", weights, stored(rows)});
}

Vector random_vector(std::size_t size, unsigned seed = 1) {
  std::mt19937 random(seed);
  Vector v(size);
  for (double& value : v) value = std::uniform_real_distribution<double>(-1, 1)(random);
  return v;
}

double distance(const Vector& a, const Vector& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    largest = std::isnan(a[i] - b[i]) ? infinity : std::max(largest, std::abs(a[i] - b[i]));
  }
  return largest;
}

double norm(const Vector& v) { return distance(v, Vector(v.size())); }

std::unique_ptr<ExponentialModel> model(const std::string& name) {
  return create<ExponentialModel>(name, {});
}

/// The names of all registered exponentials that apply.
std::vector<std::string> methods_for(const LinearOperator& op) {
  std::vector<std::string> names;
  for (const std::string& name : plugin_names(ExponentialModel::kind)) {
    if (model(name)->assess(op, {1}, 1e-10).obstacle.empty()) names.push_back(name);
  }
  EXPECT_FALSE(names.empty());
  return names;
}

struct Result {
  Vector values;
  ActionReport report;
};

Result act(Exponential& exponential, const LinearOperator& op, const Action& action,
           const Vector& v) {
  Block block = op.make_block(1);
  std::copy(v.begin(), v.end(), block[0]);
  const ActionReport report = exponential.apply(action, block.columns(), block.columns());
  return {{block[0], block[0] + v.size()}, report};
}

Result act(const std::string& name, const LinearOperator& op, const Action& action, const Vector& v,
           double tolerance = 1e-10) {
  return act(*model(name)->build(op, tolerance), op, action, v);
}

Vector times_power(const std::string& name, const LinearOperator& op, const Vector& v) {
  Block block = op.make_block(2);
  std::copy(v.begin(), v.end(), block[0]);
  EXPECT_TRUE(model(name)->build(op, 1e-10)->multiply_by_power(block[0], block[1]));
  return {block[1], block[1] + v.size()};
}

/// Every method's true error is within its report, and the report within tolerance and rounding.
void expect_within_report(const LinearOperator& op, const Action& action, const Vector& v,
                          double tolerance) {
  const Vector exact = test::dense_action(op, action, v);
  const double stiffness = action.t * op.facts().norm;
  for (const std::string& name : methods_for(op)) {
    SCOPED_TRACE(concat(name, ": ", op.size(), " nodes, ||tL|| = ", stiffness, ", phi ", action.phi,
                        ", shift ", action.shift, ", tolerance ", tolerance));
    const Result result = act(name, op, action, v, tolerance);
    // The FFT answers for the exact stencil, of which the matrix is a rounded copy.
    const double copy = name == "fft" || name == "separable" ? 2e-16 * stiffness : 0;
    EXPECT_LE(distance(result.values, exact), (result.report.error + copy) * norm(v));
    EXPECT_LE(result.report.error, tolerance + 2e-15 * stiffness + 1e-12);
  }
}

std::vector<Action> actions_at(double t) {
  return {{t}, {t, 0, 1 / t}, {t, 1, 0}, {t, 1, 3 / t}, {t, 2, 0.1 / t}, {t, 2, 200 / t}};
}

TEST(Rational, ApproximatesActionsOnTheWholeNegativeAxis) {
  Rational g;
  for (const Action& action : actions_at(0.3)) {
    approximate_action(action, 0, g);
    for (int k = -80; k <= 120; ++k) {
      const double eigenvalue = -std::pow(10, k / 10.0);
      ASSERT_NEAR(g(eigenvalue), symbol(action, eigenvalue), rational_error) << action.phi;
    }
  }
}

TEST(Rational, ApproximatesFunctionsOfAnyPower) {
  Rational g;
  for (const double exponent : {1e-4, 0.1, 0.5, 0.75, 1.0}) {
    for (const double t : {1e-3, 1.0, 1e6}) {
      approximate_power([&](Complex power) { return std::exp(-t * power); }, exponent, 7, g);
      for (int k = -100; k <= 0; ++k) {
        const double x = std::pow(10, k / 10.0);
        ASSERT_NEAR(g(-7 * x), std::exp(-t * std::pow(x, exponent)), rational_error)
            << exponent << " " << t << " " << x;
      }
    }
  }
}

TEST(Exponentials, AgreeWithTheFftInOneTwoAndThreeDimensions) {
  const std::vector<std::array<std::string, 3>> boxes{
      {"200", "", ""},
      {"101", "x", ""},
      {"64", "", "xmin: 1; xmax: 0"},
      {"32, 24", "x, y", ""},
      {"21, 30", "y", ""},
      {"20, 17", "", "xmin: 1; ymax: 0"},
      {"9, 8, 7", "", ""},
      {"8, 9, 10", "x, y, z", ""},
      {"6, 11, 8", "x", "ymin: 0; ymax: 0; zmin: 1"}};
  for (const auto& [cells, periodic, fixed] : boxes) {
    const Op op = box(cells, periodic, fixed);
    const Vector v = random_vector(op->size());
    for (const double stiffness : {0.01, 20.0, 3000.0}) {
      for (const Action& action : actions_at(stiffness / op->facts().norm)) {
        const Vector exact = act("fft", *op, action, v).values;
        for (const std::string& name : methods_for(*op)) {
          if (name == "fft") continue;
          EXPECT_LE(distance(act(name, *op, action, v).values, exact), 1e-10)
              << name << " on " << cells << ", ||tL|| = " << stiffness << ", phi " << action.phi;
        }
      }
    }
  }
}

TEST(Exponentials, AgreeWithADenseExponentialOnTinyBoxes) {
  const std::vector<std::array<std::string, 3>> boxes{
      {"1", "", ""},       {"1", "x", ""},
      {"2", "x", ""},      {"1", "", "xmin: 1"},
      {"1", "", "all: 1"}, {"2", "", "all: 1"},
      {"1, 1", "", ""},    {"3, 1", "y", "xmax: 0"},
      {"1, 1, 1", "", ""}, {"2, 3, 2", "z", "ymax: 0"}};
  for (const auto& [cells, periodic, fixed] : boxes) {
    SCOPED_TRACE(concat(cells, " periodic ", periodic, " fixed ", fixed));
    const Op op = box(cells, periodic, fixed);
    for (const Action& action : actions_at(0.1))
      expect_within_report(*op, action, random_vector(op->size()), 1e-10);
  }
}

TEST(Exponentials, AgreeWithADenseExponentialOnUnstructuredMeshes) {
  for (const Parameters& root :
       {Parameters{}, Parameters{{"Boundary/Fixed values", "left: 1"}},
        Parameters{{"Operator/Velocity", "30*y; -30*x"}, {"Boundary/Fixed values", "left: 1"}}}) {
    for (const double grading : {1, 3}) {
      const Op op = build(triangles(6, grading), root);
      for (const double stiffness : {5.0, 2e3}) {
        for (const Action& action : actions_at(stiffness / op->facts().norm)) {
          expect_within_report(*op, action, random_vector(op->size()), 1e-10);
        }
      }
    }
  }
}

TEST(Exponentials, NeverReportLessThanTheTrueError) {
  std::mt19937 random(2010);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (unsigned trial = 0; trial < 400; ++trial) {
    SCOPED_TRACE(concat("trial ", trial));
    const Op op = random_operator(1 + random() % 45,
                                  {trial % 3 != 0, trial % 4 == 0, trial % 5 == 0}, random);
    const double t = std::pow(10, 8 * uniform(random) - 3) / (op->facts().norm + 1e-3);
    Vector v = random_vector(op->size(), trial);
    if (trial % 7 == 0) v = test::dense_action(*op, {t}, v);
    if (norm(v) < 1e-200) continue;
    expect_within_report(*op, actions_at(t)[random() % 6], v,
                         std::pow(10, -2 - 11 * uniform(random)));
  }
}

/// Returns whether single precision has changed the result.
bool expect_increments_within_report(const LinearOperator& op, double t, const Vector& v,
                                     const Vector& exact, double tolerance) {
  Increments increments(op);
  const std::array sizes{norm(v)};
  if (!increments.serves(t, sizes)) return false;
  std::vector<Vector> results;
  for (const bool may_be_single : {false, true}) {
    Block block = op.make_block(1);
    std::copy(v.begin(), v.end(), block[0]);
    const ActionReport report =
        increments.apply(t, block.columns(), block.columns(), {tolerance, sizes, may_be_single});
    const double stiffness = t * op.facts().norm;
    EXPECT_LE(distance(results.emplace_back(block[0], block[0] + v.size()), exact),
              report.error * norm(v))
        << stiffness << ' ' << tolerance << ' ' << may_be_single;
    EXPECT_LE(report.error, tolerance + 1e-15 * (4 + stiffness) * (1 + stiffness));
  }
  return results[0] != results[1];
}

TEST(Increments, NeverReportLessThanTheTrueError) {
  std::mt19937 random(2024);
  std::uniform_real_distribution<double> uniform(0, 1);
  unsigned in_single = 0;
  for (unsigned trial = 0; trial < 400; ++trial) {
    SCOPED_TRACE(concat("trial ", trial));
    const Op op =
        random_operator(1 + random() % 45, {true, trial % 4 == 0, trial % 5 == 0}, random);
    const double t = std::pow(10, 6 * uniform(random) - 2) / (op->facts().norm + 1e-3);
    Vector v = random_vector(op->size(), trial);
    if (trial % 3 != 0) v = test::dense_action(*op, {30 * t}, v);
    for (double& value : v) value *= std::pow(10, 20.0 * (trial % 7) - 60);
    in_single += expect_increments_within_report(*op, t, v, test::dense_action(*op, {t}, v),
                                                 std::pow(10, -2 - 7 * uniform(random)));
  }
  EXPECT_GT(in_single, 100U);
}

TEST(Increments, BoundTheRoundingOfLongSeriesOnSmoothFields) {
  for (const char* cells : {"3000", "70, 60", "17, 16, 15"}) {
    const Op op = box(cells);
    Vector v(op->size());
    for (std::size_t i = 0; i < v.size(); ++i) v[i] = std::cos(M_PI * op->position(i)[0]);
    for (const double stiffness : {3.0, 300.0, 3000.0}) {
      const double t = stiffness / op->facts().norm;
      const Vector exact = act("fft", *op, {t}, v).values;
      // The least tolerance at which single precision is taken leaves rounding the least room.
      bool is_single = false;
      for (double tolerance = 1e-11; !is_single && tolerance < 0.1; tolerance *= 4)
        is_single = expect_increments_within_report(*op, t, v, exact, tolerance);
      EXPECT_TRUE(is_single);
    }
  }
}

TEST(Exponentials, CopeWithExtremeStiffness) {
  for (const Op& op : {box("40"), box("5, 6", "x", "ymin: 1"), build(triangles(6, 5), {}),
                       build(triangles(6, 1), {{"Operator/Velocity", "5; 1"}})}) {
    for (const unsigned phi : {0, 1, 2}) {
      expect_within_report(*op, {1e8 / op->facts().norm, phi}, random_vector(op->size()), 1e-10);
    }
  }
}

TEST(Exponentials, KeepZeroAndConstantsAndIgnoreTheScale) {
  const Op op = box("12, 10", "x");
  const Vector v = random_vector(op->size());
  for (const std::string& name : methods_for(*op)) {
    SCOPED_TRACE(name);
    EXPECT_EQ(act(name, *op, {1}, Vector(v.size())).values, Vector(v.size()));
    EXPECT_LE(distance(act(name, *op, {1}, Vector(v.size(), 0.7)).values, Vector(v.size(), 0.7)),
              1e-12);
    EXPECT_LE(distance(act(name, *op, {0}, v).values, v), 1e-14);
    for (const double scale : {1e-200, 1e200}) {
      Vector scaled = v;
      for (double& value : scaled) value *= scale;
      scaled = act(name, *op, {0.01}, scaled).values;
      for (double& value : scaled) value /= scale;
      EXPECT_LE(distance(scaled, act("fft", *op, {0.01}, v).values), 1e-10);
    }
  }
}

TEST(Exponentials, CopeWithAZeroMatrix) {
  const Op op = build({{"Mesh/Box/Cells", "5, 4"}, {"Operator/Diffusivity", "0"}});
  for (const Action& action : actions_at(2))
    expect_within_report(*op, action, random_vector(op->size()), 1e-10);
}

TEST(Exponentials, RunBackwardsInTime) {
  for (const Op& op : {box("6, 5", "y"), box("30", "", "xmin: 0"),
                       build(triangles(5, 1), {{"Operator/Velocity", "9; 1"}})}) {
    const Action action{-8 / op->facts().norm};
    const Vector v = random_vector(op->size());
    const Vector exact = test::dense_action(*op, action, v);
    for (const std::string& name : methods_for(*op)) {
      const Result result = act(name, *op, action, v);
      EXPECT_LE(distance(result.values, exact), result.report.error) << name;
      EXPECT_LE(result.report.error, 1e-9) << name;
    }
  }
}

TEST(Exponentials, ServeOperatorsThatFailTheCheck) {
  std::mt19937 random(3);
  for (const bool self_adjoint : {true, false}) {
    const Op op = random_operator(40, {self_adjoint, false, false, 2}, random);
    ASSERT_GT(op->facts().expanding.rows, 0U);
    const Vector v = random_vector(op->size());
    for (const Action& action : actions_at(2)) {
      const Vector exact = test::dense_action(*op, action, v);
      for (const std::string& name : methods_for(*op)) {
        EXPECT_LE(distance(act(name, *op, action, v).values, exact), 1e-9) << name;
      }
    }
    for (const std::string& name : methods_for(*op)) {
      EXPECT_NE(test::message_of<RunError>([&] { act(name, *op, {1000}, v); }), "no error") << name;
    }
  }
}

TEST(Exponentials, CostLessAtALooserTolerance) {
  const Op op = box("48, 48");
  const Vector v = random_vector(op->size());
  for (const std::string& name : methods_for(*op)) {
    if (name == "fft") continue;
    EXPECT_LT(act(name, *op, {0.01}, v, 1e-4).report.matvecs,
              act(name, *op, {0.01}, v, 1e-10).report.matvecs)
        << name;
  }
}

TEST(Exponentials, GiveTheSameBytesWhateverTheThreadsTheHistoryAndTheOtherColumns) {
  const Op op = box("160, 150", "x");
  const Vector v = random_vector(op->size());
  const unsigned threads = thread_count();
  for (const std::string& name : methods_for(*op)) {
    for (const Action& action : {Action{2e-4}, Action{2e-4, 1, 2}}) {
      set_thread_count(1);
      const Vector alone = act(name, *op, action, v).values;
      set_thread_count(3);
      const auto exponential = model(name)->build(*op, 1e-10);
      act(*exponential, *op, {1e-3, 2, 1}, random_vector(v.size(), 5));
      Block in = op->to_storage({random_vector(v.size(), 2), Vector(v.size()), v});
      Block out = op->make_block(3);
      exponential->apply(action, in.columns(), out.columns());
      EXPECT_EQ(distance(op->to_field(out.columns())[2], alone), 0) << name;
    }
  }
  set_thread_count(threads);
}

TEST(Lanczos, MakesALongBasisAgainInASecondPass) {
  const Op op = box("3000");
  const Vector v = random_vector(op->size());
  const Action action{1e6 / op->facts().norm};
  const Result result = act("lanczos", *op, action, v);
  EXPECT_GT(result.report.matvecs, 2000U);
  EXPECT_LE(distance(result.values, act("fft", *op, action, v).values), 1e-10);
}

TEST(ShiftInvert, NeedsFewSolvesHoweverStiff) {
  const Op op = build(triangles(40, 4), {});
  for (const double stiffness : {1e4, 1e8}) {
    EXPECT_LE(act("shift invert", *op, {stiffness / op->facts().norm}, random_vector(op->size()))
                  .report.matvecs,
              40U);
  }
}

TEST(Fractional, HasItsFourierSymbol) {
  const Op op = box("32, 16", "x, y", "", "fractional", "0.3");
  const double eigenvalue =
      std::pow(64 * std::sin(3 * M_PI / 32), 2) + std::pow(32 * std::sin(M_PI / 16), 2);
  Vector v(op->size());
  Vector exact(op->size());
  for (std::size_t i = 0; i < v.size(); ++i) {
    const double wave =
        std::cos(6 * M_PI * op->position(i)[0]) * std::sin(2 * M_PI * op->position(i)[1]);
    v[i] = 0.5 + wave;
    exact[i] = 0.5 + std::exp(-0.2 * std::pow(eigenvalue, 0.3)) * wave;
  }
  EXPECT_EQ(methods_for(*op), (std::vector<std::string>{"fft", "lanczos"}));
  for (const std::string& name : methods_for(*op))
    EXPECT_LE(distance(act(name, *op, {0.2}, v).values, exact), 1e-12) << name;
}

TEST(Fractional, KrylovPathAgreesWithTheFftWithinItsReport) {
  for (const std::string power : {"0.05", "0.5", "0.8", "1"}) {
    for (const Op& op :
         {box("150", "", "", "fractional", power), box("32, 24", "x, y", "", "fractional", power),
          box("9, 8, 7", "x", "zmin: 1", "fractional", power)}) {
      Vector nearly_constant = random_vector(op->size());
      for (double& value : nearly_constant) value = 1 + 1e-9 * value;
      for (const Vector& v :
           {random_vector(op->size()), nearly_constant, Vector(op->size(), 0.3)}) {
        for (const Action& action :
             {Action{1e-3}, Action{1}, Action{0.1, 1, 2}, Action{100, 2, 2}}) {
          SCOPED_TRACE(concat("power ", power, ", ", op->size(), " nodes, t = ", action.t));
          const Result exact = act("fft", *op, action, v);
          const Result result = act("lanczos", *op, action, v);
          EXPECT_LE(distance(result.values, exact.values),
                    std::min(1e-10, result.report.error + exact.report.error));
          EXPECT_LE(result.report.error, 1e-9);
        }
      }
    }
  }
}

TEST(Fractional, TheSquareRootTwiceIsTheLaplacian) {
  const Parameters root{{"Operator/Model", "fractional"}};
  for (const Op& op : {build(triangles(12, 2), root), box("10, 12", "x", "", "fractional")}) {
    const Vector v = random_vector(op->size());
    Block block = op->make_block(2);
    std::transform(v.begin(), v.end(), block[0], std::negate<>());
    op->multiply({block.columns().data(), 1}, {block.columns().data() + 1, 1});
    for (const std::string& name : methods_for(*op)) {
      EXPECT_LE(distance(times_power(name, *op, times_power(name, *op, v)),
                         {block[1], block[1] + v.size()}),
                1e-10 * op->facts().norm)
          << name;
    }
  }
}

TEST(Assessments, FavourTheRightMethod) {
  const auto cheapest = [](const Op& op, double stiffness) {
    const std::vector<std::string> names = methods_for(*op);
    const auto cost = [&](const std::string& name) {
      return model(name)->assess(*op, {stiffness / op->facts().norm}, 1e-10).cost;
    };
    return *std::min_element(names.begin(), names.end(),
                             [&](const auto& a, const auto& b) { return cost(a) < cost(b); });
  };
  EXPECT_EQ(cheapest(box("128, 128", "x, y"), 1e4), "fft");
  EXPECT_EQ(cheapest(box("64, 64", "", "", "fractional"), 1), "fft");
  EXPECT_EQ(cheapest(build(triangles(40, 4), {}), 1e3), "chebyshev");
  EXPECT_EQ(cheapest(build(triangles(40, 4), {}), 1e8), "shift invert");
  EXPECT_EQ(cheapest(build(triangles(10, 1), {{"Operator/Velocity", "1; 0"}}), 10), "arnoldi");
}

}  // namespace
}  // namespace ifrk
