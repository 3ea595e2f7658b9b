#include <gmock/gmock.h>

#include "stepper/runs.h"
#include "support/errors.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

using testing::HasSubstr;

const Overrides heat{"Reaction/Model=none", "Time/Tolerance=1e-8"};

double value_at(const Finished& run, const Point& point) {
  const Mesh& mesh = run.problem.domain->mesh;
  for (Index node = 0; node < mesh.n_nodes(); ++node) {
    if (std::hypot(mesh.position(node)[0] - point[0], mesh.position(node)[1] - point[1]) < 1e-9)
      return run.field[0][node];
  }
  return NAN;
}

/// Runs with n, 2 n and 4 n cells converge at second order, and their limit is `value`.
void expect_convergence(const std::function<Overrides(int)>& settings, int cells,
                        const Point& point, double value, double digits) {
  std::vector<double> values;
  for (const int n : {cells, 2 * cells, 4 * cells}) {
    const Finished run("", heat + settings(n));
    EXPECT_TRUE(run.integrator.certificate().certified);
    values.push_back(value_at(run, point));
  }
  EXPECT_NEAR(values[2] + (values[2] - values[1]) / 3, value, digits);
  if (std::abs(values[0] - value) > digits) {
    EXPECT_NEAR(std::log2((values[1] - values[0]) / (values[2] - values[1])), 2, 0.25);
  }
}

// The cases and their values are from NAFEMS, "The Standard NAFEMS Benchmarks" (1990).
TEST(Boundaries, RadiateAsInNafemsT2) {
  expect_convergence(
      [](int n) {
        return Overrides{concat("Mesh/Box/Cells=", n),
                         "Mesh/Box/Upper corner=0.1",
                         "Operator/Diffusivity=55.6",
                         "Initial condition/Expression/Value=1000",
                         "Boundary/Fixed values=xmin: 1000",
                         "Boundary/Flux=xmax: -0.98*5.67e-8*(u^4 - 300^4)",
                         "Time/End=0.01"};
      },
      5, {0.1}, 927.0076, 1e-4);
}

TEST(Boundaries, MoveAsInNafemsT3) {
  expect_convergence(
      [](int n) {
        return Overrides{concat("Mesh/Box/Cells=", n),
                         "Mesh/Box/Upper corner=0.1",
                         "Operator/Diffusivity=35",
                         "Operator/Capacity=7200*440.5",
                         "Initial condition/Expression/Value=0",
                         "Boundary/Fixed values=xmin: 0; xmax: 100*sin(pi*t/40)",
                         "Time/End=32"};
      },
      40, {0.08}, 36.6031, 2e-4);
}

TEST(Boundaries, ConvectAsInNafemsT4) {
  for (const Overrides& model : {Overrides{},
                                 {"Mesh/Box/Simplices=true"},
                                 {"Mesh/Box/Simplices=true", "Operator/Model=voronoi"}}) {
    expect_convergence(
        [&](int n) {
          return model + Overrides{concat("Mesh/Box/Cells=", 3 * n, ", ", 5 * n),
                                   "Mesh/Box/Upper corner=0.6, 1",
                                   "Operator/Diffusivity=52",
                                   "Time/Tolerance=1e-6",
                                   "Initial condition/Expression/Value=0",
                                   "Boundary/Fixed values=ymin: 100",
                                   "Boundary/Flux=xmax, ymax: -750*u",
                                   "Time/End=0.1"};
        },
        8, {0.6, 0.2}, 18.2538, 2e-3);
  }
}

TEST(Coordinates, CoolASphereAndACylinder) {
  const Overrides cooled{"Initial condition/Expression/Value=1", "Boundary/Flux=xmax: -u",
                         "Time/End=0.5"};
  for (const Overrides& model : {Overrides{},
                                 {"Mesh/Box/Simplices=true"},
                                 {"Mesh/Box/Simplices=true", "Operator/Model=voronoi"}}) {
    expect_convergence(
        [&](int n) {
          return cooled + model +
                 Overrides{concat("Mesh/Box/Cells=", n), "Mesh/Coordinates=spherical"};
        },
        20, {}, 0.370777, 2e-6);
    // From the series in Bessel functions, with the roots of z J1(z) = J0(z).
    const Finished cylinder(
        "",
        heat + cooled + model + Overrides{"Mesh/Box/Cells=60, 60", "Mesh/Coordinates=cylindrical"});
    EXPECT_NEAR(value_at(cylinder, {0, 0.5}), 0.548586, 1e-4);
    EXPECT_NEAR(cylinder.problem.mesh.measure, M_PI, 1e-12);
  }
}

TEST(Boundaries, MoveAtTheOrderOfEtdrk2) {
  const auto error = [](int steps) {
    const Finished run("", {"Mesh/Box/Cells=8", "Reaction/Model=expression",
                            "Reaction/Expression/Value=cos(t) - (u - sin(t))",
                            "Initial condition/Expression/Value=0",
                            "Boundary/Fixed values=all: sin(t)", concat("Time/Step=1/", steps)});
    return distance(run.field, {std::vector(9, std::sin(1.0))});
  };
  EXPECT_NEAR(std::log2(error(64) / error(128)), 2, 0.1);
}

TEST(Boundaries, KeepALinearFieldSteadyUnderItsFluxForATensorOnAnyCells) {
  // Ratio 10 at 30 degrees. The field is x + 2 y.
  const std::string plane = "[7.75, 3.897], [3.897, 3.25]";
  for (const Overrides& mesh :
       {Overrides{"Mesh/Box/Cells=7, 9", "Operator/Diffusivity=[" + plane + "]"},
        {"Mesh/Box/Cells=7, 9", "Mesh/Box/Simplices=true",
         "Operator/Diffusivity=[[7.75, 3.897], [3.897, 3.25]]"},
        {"Mesh/Box/Cells=4, 5, 3",
         "Operator/Diffusivity=[[7.75, 3.897, 0], [3.897, 3.25, 0], [0, 0, 1]]"}}) {
    const Finished run(
        "",
        heat + mesh +
            Overrides{"Initial condition/Expression/Value=x + 2*y",
                      "Boundary/Flux=xmin: -15.544; xmax: 15.544; ymin: -10.397; ymax: 10.397"});
    EXPECT_TRUE(run.integrator.certificate().certified);
    EXPECT_LT(distance(run.field, run.problem.initial), 1e-7) << mesh[0];
  }
}

TEST(Tensors, AreCertifiedAndConvergeOnAnUnstructuredMesh) {
  const std::string solution =
      "exp(-(3.25*(x - 0.5)^2 - 7.794*(x - 0.5)*(y - 0.5) + 7.75*(y - 0.5)^2)/10.000891/(4*(t + "
      "0.002)))/(500*t + 1)";
  std::vector<double> errors;
  for (const int refinements : {1, 2}) {
    const Finished run(
        "plate.prm", heat + Overrides{"Operator/Model=auto",
                                      "Operator/Diffusivity=[[7.75, 3.897], [3.897, 3.25]]",
                                      concat("Mesh/Refinements=", refinements), "Time/Scheme=auto",
                                      "Time/Step=auto", "Time/Tolerance=1e-5", "Time/End=0.004",
                                      "Initial condition/Model=expression",
                                      "Initial condition/Expression/Value=" + solution,
                                      "Boundary/Fixed values=all: " + solution});
    EXPECT_TRUE(run.integrator.certificate().certified);
    const Mesh& mesh = run.problem.domain->mesh;
    const Expression formula = run.root.compile("", solution, {"x", "y", "z", "t"});
    Field exact_field(1);
    for (Index node = 0; node < mesh.n_nodes(); ++node)
      exact_field[0].push_back(formula({mesh.position(node)[0], mesh.position(node)[1], 0, 0.004}));
    errors.push_back(distance(run.field, exact_field));
  }
  EXPECT_GT(std::log2(errors[0] / errors[1]), 1.5) << errors[1];
}

TEST(Materials, GiveANodeBetweenRegionsTheShareOfEach) {
  for (const std::string model : {"finite element", "voronoi"}) {
    // With no diffusion, c m u is the heat that the node's part of the right half has made.
    const Finished run(
        "", {"Mesh/Model=file", "Mesh/File/Name=" + source_path("tests/system/halves.msh"),
             "Operator/Model=" + model, "Operator/Diffusivity=0",
             "Operator/Capacity=left: 1; right: 3", "Reaction/Model=expression",
             "Reaction/Expression/Value=all: 0; right: 6", "Initial condition/Expression/Value=0"});
    EXPECT_NEAR(value_at(run, {0, 0}), 0, 1e-12);
    EXPECT_NEAR(value_at(run, {1, 0}), 1.5, 1e-12);
    EXPECT_NEAR(value_at(run, {2, 1}), 2, 1e-12);
    EXPECT_NEAR(run.problem.mesh.measure, 2, 1e-14);
  }
}

TEST(Transport, KeepsTheMassOfAStirredFieldOnEveryMesh) {
  const Overrides stirred{"Reaction/Model=none", "Operator/Diffusivity=1e-4",
                          "Initial condition/Expression/Value=exp(-40*((x - 0.3)^2 + (y - 0.2)^2))",
                          "Time/End=20"};
  const std::string flow = "Operator/Velocity=sin(pi*x)*cos(pi*y); -cos(pi*x)*sin(pi*y)";
  for (const Overrides& mesh : {Overrides{flow},
                                {flow, "Mesh/Box/Simplices=true"},
                                {flow, "Operator/Diffusivity=[[2e-4, -1e-4], [-1e-4, 1e-4]]"},
                                {flow + "; 0", "Mesh/Box/Cells=8, 8, 3", "Mesh/Box/Simplices=true",
                                 "Operator/Model=voronoi"}}) {
    const Finished run("", stirred + mesh);
    EXPECT_TRUE(run.integrator.certificate().certified);
    EXPECT_NEAR(run.rows.back().mean / run.problem.evolution().last().mean, 1, 1e-6) << mesh.back();
  }
}

TEST(ConservedMass, StaysWithinTheBounds) {
  for (const Overrides& steps : {Overrides{},
                                 {"Time/Step=limit"},
                                 {"Time/Scheme=adams"},
                                 {"Time/Scheme=etdrk2", "Time/Step=1"}}) {
    const Finished run(
        "",
        steps + Overrides{"Reaction/Conserve mass=true", "Operator/Diffusivity=1e-3", "Time/End=30",
                          "Initial condition/Expression/Value=-0.3 + 0.6*sin(9*x)*cos(7*y)"});
    EXPECT_TRUE(run.integrator.certificate().certified);
    for (const Statistics& row : run.rows) ASSERT_NEAR(row.mean, run.rows[0].mean, 1e-12);
    EXPECT_NEAR(run.rows.back().mean, run.problem.evolution().last().mean, 1e-10);
    EXPECT_THAT(run.rows.back().max, testing::AllOf(testing::Gt(0.9), testing::Le(1)));
  }
}

TEST(Equations, NameTheCauseOfBadInput) {
  const std::pair<Overrides, const char*> cases[] = {
      {{"Species/Names=x, b"}, "coordinate"},
      {{"Species/Names=sin"}, "function"},
      {{"Species/Names=a, A"}, "differ only in case"},
      {{"Species/Names=a", "Reaction/Model=expression", "Reaction/Expression/Value=-b"}, "\"b\""},
      {{"Definitions=p = q; q = p"}, "circle"},
      {{"Operator/Model=auto", "Certificate/Bounds=1"}, "no interval"},
      {{"Operator/Capacity=0"}, "capacity is zero"},
      {{"Operator/Capacity=x"}, "capacity is zero"},
      {{"Operator/Diffusivity=[[1, 0.3], [0.2, 1]]"}, "not symmetric"},
      {{"Operator/Diffusivity=[[1, 2], [2, 1]]"}, "not positive"},
      {{"Mesh/Coordinates=cylindrical", "Mesh/Box/Lower corner=-1, 0"}, "negative radius"},
      {{"Species/Names=a", "Definitions=d = a^2", "Species/a/Operator/Diffusivity=[d, 1]"},
       "cannot depend on a species"},
      {{"Operator/Model=fractional", "Boundary/Flux=xmin: 1"}, "cannot take a flux"},
      {{"Time/Scheme=adams", "Time/Step=0.1"}, "its own steps"}};
  for (const auto& entry : cases)
    EXPECT_THAT(message_of([&] { Finished("", entry.first); }), HasSubstr(entry.second));
}

}  // namespace

}  // namespace ifrk::test
