#include <cvode/cvode.h>
#include <gmock/gmock.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <complex>

#include "stepper/runs.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

using testing::HasSubstr;

struct Described {
  std::string name;
  std::string diffusivity;
  std::string reaction;
  std::string start;
};

Overrides settings_of(const std::vector<Described>& species) {
  Overrides settings{"Reaction/Model=expression", "Mesh/Box/Cells=40"};
  std::vector<std::string> names;
  for (const auto& [name, diffusivity, reaction, start] : species) {
    names.push_back(name);
    const std::string own = "Species/" + name;
    settings = settings + Overrides{concat(own, "/Operator/Diffusivity=", diffusivity),
                                    concat(own, "/Reaction/Expression/Value=", reaction),
                                    concat(own, "/Initial condition/Expression/Value=", start)};
  }
  return settings + Overrides{"Species/Names=" + join(names, ", ")};
}

/// f at one node, written apart from the formulas.
using Kinetics =
    std::function<std::vector<double>(const std::vector<double>& u, double x, double t)>;

/// By SUNDIALS' backward differences, on the same matrices, in a box's own order.
Field by_cvode(const Problem& problem, const Kinetics& kinetics) {
  struct Data {
    const System& system;
    const Kinetics& f;
    std::vector<SparseRows> matrices{};
  } data{problem.system, kinetics};
  std::vector<double> values;
  for (std::size_t c = 0; c < problem.system.width(); ++c) {
    data.matrices.push_back(problem.system.op(c).rows());
    values.insert(values.end(), problem.initial[c].begin(), problem.initial[c].end());
  }
  const auto rate = [](double time, N_Vector state, N_Vector out, void* given) {
    const auto& [system, f, matrices] = *static_cast<Data*>(given);
    const std::size_t rows = system.rows();
    for (std::size_t i = 0; i < rows; ++i) {
      std::vector<double> u;
      for (std::size_t c = 0; c < matrices.size(); ++c) u.push_back(NV_DATA_S(state)[c * rows + i]);
      const std::vector<double> own = f(u, system.op().position(i)[0], time);
      for (std::size_t c = 0; c < matrices.size(); ++c) {
        double& sum = NV_DATA_S(out)[c * rows + i] = own[c];
        for (std::size_t k = 0; k < matrices[c].columns(i).size(); ++k)
          sum += matrices[c].values(i)[k] * NV_DATA_S(state)[c * rows + matrices[c].columns(i)[k]];
      }
    }
    return 0;
  };
  const sundials::Context context;
  const auto length = static_cast<sunindextype>(values.size());
  const std::shared_ptr<_generic_N_Vector> state(N_VMake_Serial(length, values.data(), context),
                                                 N_VDestroy);
  const std::shared_ptr<_generic_SUNMatrix> matrix(SUNDenseMatrix(length, length, context),
                                                   SUNMatDestroy);
  const std::shared_ptr<_generic_SUNLinearSolver> solver(
      SUNLinSol_Dense(state.get(), matrix.get(), context), SUNLinSolFree);
  const std::shared_ptr<void> cvode(CVodeCreate(CV_BDF, context),
                                    [](void* memory) { CVodeFree(&memory); });
  CVodeInit(cvode.get(), rate, 0, state.get());
  CVodeSetUserData(cvode.get(), &data);
  CVodeSStolerances(cvode.get(), 1e-11, 1e-12);
  CVodeSetLinearSolver(cvode.get(), solver.get(), matrix.get());
  CVodeSetMaxNumSteps(cvode.get(), -1);
  CVodeSetMaxStep(cvode.get(), 0.05);
  double reached = 0;
  EXPECT_EQ(CVode(cvode.get(), problem.settings.end.value, state.get(), &reached, CV_NORMAL),
            CV_SUCCESS);
  Field field;
  for (auto first = values.begin(); first != values.end(); first += problem.system.rows())
    field.emplace_back(first, first + problem.system.rows());
  return field;
}

void expect_agreement(const Overrides& settings, const Kinetics& kinetics) {
  const Field reference = by_cvode(Problem(case_parameters("", settings)), kinetics);
  for (const double tolerance : {1e-4, 1e-6}) {
    const Finished run("", settings + Overrides{concat("Time/Tolerance=", tolerance)});
    EXPECT_TRUE(run.integrator.certificate().certified);
    EXPECT_LT(distance(run.field, reference), 20 * tolerance) << tolerance;
  }
}

TEST(Species, FollowTheBrusselator) {
  const Overrides settings = settings_of({{"u", "0.02", "1 + u^2*v - 4*u", "1 + sin(2*pi*x)"},
                                          {"v", "0.02", "3*u - u^2*v", "3"}}) +
                             Overrides{"Time/End=10"};
  expect_agreement(settings, [](const auto& s, double, double) {
    return std::vector{1 + s[0] * s[0] * s[1] - 4 * s[0], 3 * s[0] - s[0] * s[0] * s[1]};
  });
  const Finished run("", settings);
  EXPECT_EQ(run.problem.system.operator_groups().size(), 1U);
  for (const SpeciesBounds& species : run.integrator.certificate().species)
    EXPECT_GE(species.bounds.lower, 0);
}

TEST(Species, FollowGrayAndScott) {
  const Overrides settings =
      settings_of({{"u", "2e-4", "-u*v^2 + 0.04*(1 - u)", "1"},
                   {"v", "1e-4", "u*v^2 - 0.1*v", "0.4 < x < 0.6 ? 0.5 : 0"}}) +
      Overrides{"Time/End=200"};
  expect_agreement(settings, [](const auto& s, double, double) {
    return std::vector{0.04 * (1 - s[0]) - s[0] * s[1] * s[1], s[0] * s[1] * s[1] - 0.1 * s[1]};
  });
  const std::vector<SpeciesBounds> species =
      Finished("", settings).integrator.certificate().species;
  EXPECT_EQ(species[0].bounds, (Interval{0, 1}));
  EXPECT_EQ(species[1].bounds, (Interval{0, infinity}));
}

TEST(Species, FollowFitzHughAndNagumoWithAStimulus) {
  expect_agreement(
      settings_of({{"v", "1e-3", "v*(1 - v)*(v - 0.1) - w + (x < 0.11 and 2 < t < 3)", "0"},
                   {"w", "0", "0.01*(0.5*v - w)", "0"}}) +
          Overrides{"Time/End=40"},
      [](const auto& s, double x, double t) {
        return std::vector{s[0] * (1 - s[0]) * (s[0] - 0.1) - s[1] + (x < 0.11 && t > 2 && t < 3),
                           0.01 * (0.5 * s[0] - s[1])};
      });
}

TEST(Species, BindFastAndKeepTheirTotals) {
  const Overrides settings = settings_of({{"a", "1e-2", "-rate", "x < 0.5"},
                                          {"b", "1e-3", "-rate", "0.3 + 0.5*x"},
                                          {"c", "0", "rate", "0"}}) +
                             Overrides{"Definitions=rate = 1e4*(a*b - c)", "Time/End=5"};
  expect_agreement(settings, [](const auto& s, double, double) {
    const double rate = 1e4 * (s[0] * s[1] - s[2]);
    return std::vector{-rate, -rate, rate};
  });
  const Finished run("", settings);
  EXPECT_LT(run.rows.size(), 500U);
  const std::vector<SpeciesStatistics> first = run.problem.evolution().last().species;
  const std::vector<SpeciesStatistics> last = run.rows.back().species;
  for (const std::size_t k : {0, 1}) EXPECT_NEAR(last[k].mean + last[2].mean, first[k].mean, 1e-9);
}

TEST(Species, AgreeWithFourierModesOnAPeriodicBox) {
  const Overrides settings =
      settings_of({{"p", "0.03", "q - p", "cos(2*pi*x)"}, {"q", "0.01", "p - 2*q", "0"}}) +
      Overrides{"Mesh/Box/Periodic=x", "Time/Tolerance=1e-8"};
  // The exponential of a symmetric matrix of two rows.
  const double eigenvalue = std::pow(80 * std::sin(M_PI / 40), 2);
  const double a = -1 - 0.03 * eigenvalue;
  const double d = -2 - 0.01 * eigenvalue;
  const double root = std::hypot((a - d) / 2, 1);
  const double growth = std::exp((a + d) / 2);
  for (const Overrides& steps :
       {Overrides{},
        {"Time/Scheme=adams"},
        {"Time/Scheme=ssp104", "Time/Step=0.02", "Exponential/Model=fft"}}) {
    const Finished run("", settings + steps);
    EXPECT_NEAR(run.field[0][0], growth * (std::cosh(root) + (a - d) / 2 / root * std::sinh(root)),
                1e-7);
    EXPECT_NEAR(run.field[1][0], growth * std::sinh(root) / root, 1e-7);
    EXPECT_EQ(run.integrator.certificate().kept_by == KeptBy::construction,
              run.integrator.certificate().scheme != "adams");
  }
}

TEST(Species, ShowTheFaceOfASignError) {
  const Overrides wrong = settings_of({{"a", "1", "-a*b", "1"}, {"b", "1", "-a", "1"}});
  EXPECT_THAT(Problem(case_parameters("", wrong)).evolution().certificate().notes,
              testing::Contains(testing::AllOf(HasSubstr("lower side of b"), HasSubstr("b = 0"))));
  EXPECT_THAT(Problem(case_parameters("", wrong + Overrides{"Certificate/Bounds=0, 1"}))
                  .evolution()
                  .certificate()
                  .reasons,
              testing::Contains(
                  testing::AllOf(HasSubstr("of b"), HasSubstr("points out at a = 1, b = 0"))));
}

}  // namespace

}  // namespace ifrk::test
