#include "stepper/tableau/step_plan.h"

#include <gtest/gtest.h>

#include <atomic>
#include <cstdlib>

#include "scheme/method/method.h"
#include "stepper/runs.h"
#include "support/dense.h"
#include "text/text.h"

#ifndef __SANITIZE_ADDRESS__  // The sanitizer has its own operator new.
namespace {
std::atomic<std::size_t> allocations{0};
}

[[gnu::noinline]] void* operator new(std::size_t size) {
  ++allocations;
  if (void* memory = std::malloc(size)) return memory;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

TEST(Stepping, AllocatesNothingOnceItIsUnderWay) {
  using namespace ifrk::test;
  for (const char* name : {"plate.prm", "periodic.prm"}) {
    Finished run(name, {});
    const std::size_t before = allocations;
    run.integrator.advance_to(6);
    EXPECT_EQ(allocations, before) << name;
  }
}
#endif

namespace ifrk::test {
namespace {

using Vector = std::vector<double>;

void add(Vector& sum, double factor, const Vector& term) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
}

/// One step of the cubic equation by the formulas as they are written, with dense exponentials.
Vector textbook_step(const LinearOperator& op, const Method& method, double tau, const Vector& u) {
  const auto f = [&](Vector v) {
    for (double& value : v) value -= value * value * value;
    for (const Index row : op.fixed_rows()) v[row] = 0;
    return v;
  };
  if (method.family == Family::time_differencing) {
    const double k = 2;
    Vector n = f(u);
    add(n, k, u);
    Vector v = dense_action(op, {tau, 0, k}, u);
    add(v, tau, dense_action(op, {tau, 1, k}, n));
    Vector change = f(v);
    add(change, k, v);
    add(change, -1, n);
    if (method.order == 2) add(v, tau, dense_action(op, {tau, 2, k}, change));
    return v;
  }
  const Vector& c = method.abscissas;
  std::vector<Vector> stages{u};
  for (const Vector& row : method.tableau) {
    const double here = c[stages.size()];
    Vector stage = dense_action(op, {here * tau}, u);
    for (std::size_t j = 0; j < row.size(); ++j)
      add(stage, tau * row[j], dense_action(op, {(here - c[j]) * tau}, f(stages[j])));
    stages.push_back(stage);
  }
  return stages.back();
}

class Schemes : public testing::TestWithParam<std::string> {
 protected:
  static Overrides scheme() {
    return {"Time/Scheme=" + GetParam(), "Time/Step=0.125",
            "Time/Tableau/Rows=1/3; 0, 2/3; 1/4, 0, 3/4",
            concat("Certificate/Require=", GetParam() == "shu osher" ? "false" : "true")};
  }
};

INSTANTIATE_TEST_SUITE_P(All, Schemes,
                         testing::Values("if1", "ifrk2", "ifrk3", "ifrk4", "ifrk5", "ssp43",
                                         "ssp54", "ssp64", "ssp104", "shu osher", "tableau", "etd1",
                                         "etdrk2"));

TEST_P(Schemes, TakeTheTextbookStepOnAnUnstructuredMesh) {
  const Overrides disc{"Mesh/Model=generator",
                       "Mesh/Generator/Name=hyper_ball",
                       "Mesh/Generator/Arguments=0, 0 : 1 : false",
                       "Mesh/Refinements=1",
                       "Operator/Diffusivity=0.2 + 0.1*x",
                       "Boundary/Fixed values=all: 0.5*y",
                       "Initial condition/Model=random",
                       "Time/End=0.125"};
  for (const std::string exponential : {"chebyshev", "lanczos", "arnoldi"}) {
    const Finished run("", disc + scheme() + Overrides{"Exponential/Model=" + exponential});
    const LinearOperator& op = run.problem.system.op();
    const Block start = op.to_storage(run.problem.initial);
    const Vector expected = textbook_step(op, make_method(GetParam(), run.root), 0.125,
                                          {start[0], start[0] + op.size()});
    EXPECT_LT(distance(run.field, op.to_field(std::array{expected.data()})), 1e-9) << exponential;
  }
}

TEST_P(Schemes, AgreeWithTheFftInOneTwoAndThreeDimensions) {
  for (const std::string cells : {"50", "20, 11", "9, 6, 7"}) {
    const Overrides box = scheme() + Overrides{"Mesh/Box/Cells=" + cells, "Mesh/Box/Periodic=x",
                                               "Operator/Diffusivity=0.003",
                                               "Initial condition/Model=random", "Time/End=0.5"};
    const Field reference = Finished("", box + Overrides{"Exponential/Model=fft"}).field;
    for (const std::string exponential : {"chebyshev", "lanczos", "arnoldi", "separable"}) {
      EXPECT_LT(distance(Finished("", box + Overrides{"Exponential/Model=" + exponential}).field,
                         reference),
                1e-9)
          << cells << ", " << exponential;
    }
  }
}

TEST(Plans, Ifrk4IsTwoHalfStepsOfTwoVectors) {
  const StepPlan plan = plan_step(make_method("ifrk4", Parameters()), 0);
  std::vector<std::pair<double, std::size_t>> carries;
  for (const StepPlan::Phase& phase : plan.phases) {
    for (const StepPlan::Carry& carry : phase.carries)
      carries.emplace_back(carry.fraction, carry.from.size());
  }
  EXPECT_EQ(carries, (decltype(carries){{0.5, 2}, {0.5, 2}}));
}

TEST(Fields, OfVectorsAndMatricesAgreeWithTheFft) {
  for (const std::string model : {"ginzburg landau", "orthogonal matrix"}) {
    const Overrides field{"Reaction/Model=" + model,
                          "Initial condition/Model=random",
                          "Initial condition/Random/Lower=-0.5",
                          "Initial condition/Random/Upper=0.5",
                          "Operator/Diffusivity=1e-3",
                          "Time/Step=limit"};
    const Field reference =
        Finished("periodic.prm", field + Overrides{"Exponential/Model=fft"}).field;
    for (const std::string exponential : {"chebyshev", "lanczos", "separable"}) {
      EXPECT_LT(
          distance(
              Finished("periodic.prm", field + Overrides{"Exponential/Model=" + exponential}).field,
              reference),
          1e-9);
    }
  }
}

TEST(TimeDifferencing, HoldsASteadyStateWithFixedValues) {
  for (const std::string scheme : {"etd1", "etdrk2"}) {
    // With the front in the middle nothing creeps, so the steady state is soon reached.
    const Finished run(
        "interval.prm",
        {"Boundary/Fixed values=xmin: 0.5; xmax: -0.5", "Initial condition/Expression/Value=0.5",
         "Operator/Diffusivity=0.1", "Time/Scheme=" + scheme, "Time/Step=100", "Time/End=1e5"});
    const Vector& u = run.field[0];
    for (std::size_t i = 1; i + 1 < u.size(); ++i) {
      ASSERT_NEAR(0.1 * 256 * 256 * (u[i - 1] - 2 * u[i] + u[i + 1]) + u[i] - u[i] * u[i] * u[i], 0,
                  1e-7);
    }
    Integrator again(run.problem.system.unknowns[0].op.value, run.problem.system.terms[0].reaction,
                     run.field, {{"Time/Scheme", scheme}, {"Time/Step", "0.3"}});
    again.advance_to(30);
    EXPECT_LT(distance(again.field(), run.field), 1e-8);
  }
}

TEST(Sources, AreEvaluatedAtEachStagesOwnTime) {
  // Simpson's rule, which ifrk4 becomes, is exact for a cubic in t.
  const Finished run(
      "", {"Mesh/Box/Cells=4", "Operator/Diffusivity=0", "Reaction/Model=expression",
           "Reaction/Expression/Value=4*x*t^3", "Initial condition/Expression/Value=0",
           "Time/Scheme=ifrk4", "Time/Step=0.7", "Time/End=2", "Certificate/Require=false"});
  EXPECT_LT(distance(run.field, {{0, 4, 8, 12, 16}}), 1e-13);
}

}  // namespace
}  // namespace ifrk::test
