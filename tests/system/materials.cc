#include <gmock/gmock.h>

#include <random>

#include "ifrk/stepper/integrator.h"
#include "output/measured.h"
#include "simulation/exact_solution.h"
#include "support/errors.h"
#include "system/edge_fluxes.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

const Overrides line{"Mesh/Box/Cells=40", "Reaction/Model=none"};

Norms error_of(const Finished& run) {
  const System& system = run.problem.system;
  return distance(system, run.field,
                  ExactSolution(run.root).at(system.op(), run.integrator.last().time));
}

Certificate certificate_of(const Overrides& settings) {
  return Problem(case_parameters("", line + settings)).evolution().certificate();
}

std::string objection_to(const Overrides& settings) {
  return message_of([&] { certificate_of(settings); });
}

std::string refusal_of(const Overrides& settings) {
  const Certificate certificate = certificate_of(settings);
  return certificate.certified ? "certified" : certificate.reasons.at(0);
}

TEST(Models, BarenblattSpreadsFromACertifiedZero) {
  const Finished run("models/spreading.prm", {});
  EXPECT_TRUE(run.integrator.certificate().certified);
  EXPECT_EQ(run.integrator.certificate().bounds.lower, 0);
  EXPECT_LT(error_of(run).l2, 5e-4);
  EXPECT_NEAR(run.rows.back().mean / run.rows.front().mean, 1, 1e-10);
}

TEST(Models, AWellGathersItsGaussianAndKeepsItsTotal) {
  const double total = at_start({}, "models/well.prm").at("total");
  EXPECT_NEAR(total, 1, 1e-8);
  for (const std::string change :
       {"Time/Scheme=auto", "Time/Scheme=ifrk4", "Time/End=1e14", "Time/End=steady"}) {
    const Readings found = at_end({change}, "models/well.prm");
    EXPECT_NEAR(found.at("total"), total, 1e-10) << change;
    EXPECT_NEAR(found.at("centre"), 0.39894, 1e-5) << change;
  }
}

TEST(Models, AFrontMeltsAsNeumannFoundHoweverNarrowThePeak) {
  for (const std::string width : {"1e-3", "1e-9"}) {
    const Readings found =
        at_end({"Constants=width = " + width, "Mesh/Box/Cells=100"}, "models/melting.prm");
    EXPECT_NEAR(found.at("front"), 0.620, 0.01) << width;
  }
}

TEST(Models, AMeltingSheetKeepsItsFrontAndItsHeat) {
  const Overrides sheet{"Mesh/Box/Cells=50, 8", "Mesh/Box/Simplices=true",
                        "Output/Integrals=heat: u + (1 + erf(u/width))/2"};
  // With lambda = 0.62006, Neumann's wall has let in 2 sqrt(t / pi) / erf(lambda).
  EXPECT_NEAR(at_end(sheet, "models/melting.prm").at("heat"), 0.9108, 0.01);
  const Overrides heated = sheet + Overrides{"Boundary/Fixed values=", "Boundary/Flux=xmin: 2"};
  EXPECT_NEAR(at_end(heated, "models/melting.prm").at("heat"), 0.5 - 0.005, 1e-6);
}

TEST(Models, TungstenDesorbsAsSciPyFound) {
  const Parameters root = case_parameters("models/desorption.prm", {});
  const Problem problem(root);
  Evolution run = problem.evolution();
  const auto at = [&](double time) {
    run.advance_to(time);
    return readings(root, problem, run.state(), time);
  };
  const auto release_at = [&](double kelvin) {
    const Readings found = at(450 + (kelvin - 293) / 8);
    return -found.at("flow.xmin.m") - found.at("flow.xmax.m");
  };
  EXPECT_NEAR(at(400).at("retention") / 1.053e20, 1, 3e-3);
  EXPECT_NEAR(release_at(430.5) / 4.504e18, 1, 3e-3);
  EXPECT_NEAR(release_at(500) / 3.132e18, 1, 3e-3);
  EXPECT_NEAR(release_at(600) / 1.359e18, 1, 3e-3);
}

TEST(Diffusivity, InTimeActsByItsIntegralEvenAsAPulse) {
  for (const auto& [formula, integral] :
       {std::pair("0.1*t", "0.05"), {"50*exp(-((t - 0.7)/1e-3)^2)", "0.05*sqrt(pi)"}}) {
    const Finished run(
        "", line + Overrides{concat("Operator/Diffusivity=", formula),
                             "Initial condition/Expression/Value=cos(pi*x)",
                             concat("Output/Exact solution=cos(pi*x)*exp(-pi^2*", integral, ")")});
    EXPECT_LT(error_of(run).max, 2e-3) << formula;
  }
}

TEST(Diffusivity, CarriesKirchhoffsFlowThroughJumpsInSpaceAndInU) {
  const Overrides wall = line + Overrides{"Boundary/Fixed values=xmin: 1; xmax: 0",
                                          "Time/End=steady", "Output/Flows=xmin"};
  const auto flow = [&](const Overrides& more) { return at_end(wall + more).at("flow.xmin"); };
  EXPECT_NEAR(flow({"Operator/Diffusivity=u > 0.3 ? 5 : 0.1"}), 3.53, 1e-6);
  EXPECT_NEAR(flow({"Operator/Diffusivity=exp(20*u)"}) / (std::expm1(20) / 20), 1, 1e-6);
  // The value at the joint solves 1 - v^2 = v / 10.
  const double joint = (std::sqrt(4.01) - 0.1) / 2;
  EXPECT_NEAR(flow({"Operator/Diffusivity=x < 0.5 ? 2*u : 0.1"}), joint / 5, 1e-6);
  const Readings layers =
      at_end(wall + Overrides{"Mesh/Regions=A: 1; B: x > 0.5", "Output/Flows=A|B",
                              "Operator/Diffusivity=A: 2*u; B: 0.1"});
  EXPECT_NEAR(layers.at("flow.A|B"), joint / 5, 1e-6);
}

TEST(Diffusivity, WorksInAllCoordinatesAndForAllOperators) {
  const Overrides shell{"Mesh/Box/Lower corner=1",
                        "Mesh/Box/Upper corner=2",
                        "Operator/Diffusivity=1 + 2*u",
                        "Boundary/Fixed values=xmin: 1; xmax: 0",
                        "Time/End=steady",
                        "Output/Flows=xmin"};
  for (const std::string mesh : {"Mesh/Box/Simplices=false", "Mesh/Box/Simplices=true"}) {
    for (const std::string model : {"finite element", "voronoi"}) {
      const auto flow = [&](const std::string& coordinates) {
        return at_end(line + shell +
                      Overrides{mesh, "Operator/Model=" + model, "Mesh/Coordinates=" + coordinates})
            .at("flow.xmin");
      };
      EXPECT_NEAR(flow("cylindrical") / (4 * M_PI / std::log(2)), 1, 3e-4);
      EXPECT_NEAR(flow("spherical") / (16 * M_PI), 1, 3e-4);
    }
  }
}

TEST(Capacity, IsCarriedByAVelocity) {
  // c = D = 1 + u makes the heat H obey H' = H'' at rest.
  const Finished run(
      "", line + Overrides{"Operator/Capacity=1 + u", "Operator/Diffusivity=1 + u",
                           "Operator/Velocity=3", "Boundary/Fixed values=xmin: 0; xmax: 1",
                           "Time/End=steady",
                           "Output/Exact solution=sqrt(1 + 3*expm1(3*x)/expm1(3)) - 1"});
  EXPECT_LT(error_of(run).max, 3e-4);
}

TEST(Capacity, KeepsTheHeatOfLayersAndOfSumsOfProducts) {
  for (const auto& [capacity, heat] :
       {std::pair("A: 1 + u; B: 3*exp(u)", "a: u + u^2/2 @ A; b: 3*exp(u) @ B"),
        {"2 + cos(7*x)*u", "a: 2*u; b: cos(7*x)*u^2/2"}}) {
    const Overrides body =
        line + Overrides{"Mesh/Regions=A: 1; B: x > 0.5", concat("Operator/Capacity=", capacity),
                         "Initial condition/Expression/Value=x", "Boundary/Flux=xmin: 0.25",
                         concat("Output/Integrals=", heat)};
    const Readings before = at_start(body);
    const Readings after = at_end(body);
    EXPECT_NEAR(after.at("a") + after.at("b") - before.at("a") - before.at("b"), 0.25, 1e-9);
  }
}

TEST(Capacity, LetsTheFlowThroughAJointBalanceTheHeatOnEitherSide) {
  const Parameters root = case_parameters(
      "", line + Overrides{"Mesh/Box/Cells=4, 2", "Mesh/Regions=A: 1; B: x > 0.5",
                           "Operator/Capacity=A: 1 + 8*u; B: 0.5",
                           "Operator/Diffusivity=A: 1; B: 1 + t",
                           "Initial condition/Expression/Value=x*(1 + y)", "Time/Tolerance=1e-11",
                           "Output/Integrals=heat: u + 4*u^2 @ A", "Output/Flows=A|B"});
  const Problem problem(root);
  Evolution run = problem.evolution();
  std::vector<Readings> found;
  for (const double time : {0.0999, 0.1, 0.1001}) {
    run.advance_to(time);
    found.push_back(readings(root, problem, run.state(), time));
  }
  EXPECT_NEAR((found[0].at("heat") - found[2].at("heat")) / 2e-4 / found[1].at("flow.A|B"), 1,
              1e-5);
}

TEST(Capacity, KeepsTheHeatOfInitialValuesByRegion) {
  // A quarter is ice at -1, with the latent heat 2, and the rest is water at 3.
  const Finished run(
      "",
      line + Overrides{"Mesh/Box/Cells=8", "Mesh/Regions=water: 1; ice: x < 0.25",
                       "Operator/Capacity=1 + 1000*(abs(u) < 1e-3)",
                       "Initial condition/Expression/Value=water: 3; ice: -1", "Time/End=steady"});
  EXPECT_NEAR(run.rows.back().mean, 1.5, 1e-7);
}

TEST(Potential, ThatIsFixedHasBothSidesAndKeepsThemByConstruction) {
  const Finished run("",
                     typed("u*(1 - u)", "0.5",
                           {"Operator/Potential=2*x", "Time/Scheme=ssp54", "Mesh/Box/Cells=20"}));
  const Certificate& certificate = run.integrator.certificate();
  EXPECT_EQ(certificate.kept_by, KeptBy::construction);
  // Each node's side must be at least the root 1.
  EXPECT_GE(certificate.bounds.upper, std::exp(2));
  EXPECT_LT(certificate.bounds.upper, 8);
  EXPECT_GT(run.rows.back().max, 1.2);
  EXPECT_EQ(run.rows.back().largest_trim, 0);
}

TEST(Potential, InAnotherSpeciesRestsAtItsExponential) {
  const Finished run(
      "",
      line + Overrides{"Species/Names=c, T", "Species/T/Boundary/Fixed values=xmin: 300; xmax: 600",
                       "Species/T/Initial condition/Expression/Value=300",
                       "Species/c/Operator/Potential=-1800/T",
                       "Species/c/Initial condition/Expression/Value=1", "Time/End=steady"});
  EXPECT_EQ(run.integrator.certificate().species[0].bounds.upper, infinity);
  EXPECT_NEAR(run.field[0].front() / run.field[0].back(), std::exp(3), 1e-4);
  EXPECT_NEAR(run.rows.back().species[0].mean, 1, 1e-10);
}

/// The rates of the first species, and their slopes along a direction in all columns.
void expect_right_slopes(const Overrides& settings) {
  const Problem problem(case_parameters("", settings));
  const System& system = problem.system;
  EdgeFluxes fluxes(system, 0);
  std::mt19937 random(7);
  std::uniform_real_distribution<double> uniform(0.5, 1.5);
  Block u = system.make_block(2);
  Block direction = system.make_block(2);
  for (double* column : {u[0], u[1], direction[0], direction[1]})
    std::generate_n(column, system.rows(), [&] { return uniform(random); });
  Block results = system.make_block(3);
  fluxes.take(0.3, u);
  fluxes.rates(results[0]);
  for (const std::size_t argument : fluxes.arguments()) {
    const SparseRows rows = fluxes.slopes(0.3, u, argument, 1e-8, {});
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t k = 0; k < rows.columns(i).size(); ++k)
        results[1][i] += rows.values(i)[k] * direction[argument][rows.columns(i)[k]];
    }
  }
  constexpr double step = 1e-7;
  for (const std::size_t c : {0, 1}) {
    for (std::size_t i = 0; i < system.rows(); ++i) u[c][i] += step * direction[c][i];
  }
  fluxes.take(0.3, u);
  fluxes.rates(results[2]);
  std::array<double, 2> totals{};
  for (std::size_t i = 0; i < system.rows(); ++i) {
    EXPECT_NEAR(results[1][i], (results[2][i] - results[0][i]) / step, 1e-3) << i;
    for (const std::size_t k : {0, 1}) totals[k] += system.op().weights()[i] * results[k][i];
  }
  EXPECT_NEAR(totals[0], 0, 1e-12);
  const bool has_velocity = !system.unknowns[0].conduction->outflows.empty();
  EXPECT_TRUE(has_velocity || std::abs(totals[1]) < 1e-12) << totals[1];
}

TEST(EdgeFluxes, KeepTheTotalAndHaveTheSlopesOfTheirRates) {
  const Overrides pair{"Mesh/Box/Cells=4, 3", "Mesh/Regions=A: 1; B: x > 0.5", "Species/Names=u, v",
                       "Reaction/Model=none", "Initial condition/Expression/Value=1"};
  for (const Overrides& material :
       {Overrides{"Species/u/Operator/Diffusivity=u^2*v + t*x"},
        {"Species/u/Operator/Diffusivity=A: u > 1 ? 2 : 1; B: v", "Mesh/Box/Simplices=true"},
        {"Species/u/Operator/Diffusivity=1 + u", "Species/u/Operator/Potential=3*v*y"},
        {"Species/u/Operator/Diffusivity=0.01*u", "Mesh/Box/Periodic=x",
         "Species/u/Operator/Velocity=1; 0"}}) {
    SCOPED_TRACE(material[0]);
    expect_right_slopes(pair + material);
  }
}

TEST(Laws, AreProvedOnTheBoxOrRefused) {
  const std::string data = "Initial condition/Expression/Value=2*x";
  EXPECT_EQ(refusal_of({data, "Operator/Diffusivity=u*(2 - u)"}), "certified");
  EXPECT_THAT(refusal_of({data, "Operator/Diffusivity=1 - u"}),
              AllOf(HasSubstr("Operator/Diffusivity"), HasSubstr("negative at u = ")));
  EXPECT_THAT(refusal_of({data, "Operator/Diffusivity=cos(3*t)"}), HasSubstr("t = "));
  EXPECT_THAT(refusal_of({data, "Operator/Diffusivity=1/u"}), HasSubstr("not finite"));
  EXPECT_THAT(refusal_of({data, "Operator/Capacity=u"}),
              AllOf(HasSubstr("Operator/Capacity"), HasSubstr("above 0")));
  EXPECT_THAT(refusal_of({data, "Operator/Diffusivity=3 - u", "Certificate/Bounds=0, 4"}),
              HasSubstr("negative"));
  EXPECT_THAT(refusal_of({data, "Operator/Potential=t*x", "Certificate/Bounds=0, 4"}),
              HasSubstr("drift"));
}

TEST(Laws, MakeASideWatchedAndEndARunThatBreaksThem) {
  const Overrides heated = typed("1", "0", {"Operator/Diffusivity=3 - u"});
  EXPECT_NEAR(Finished("", heated + Overrides{"Time/End=2"}).rows.back().max, 2, 1e-9);
  EXPECT_THAT(message_of<RunError>([&] { Finished("", heated + Overrides{"Time/End=5"}); }),
              HasSubstr("diffusivity"));
}

TEST(Laws, MoveASideAsFastAsTheLeastCapacityAllows) {
  // The heat rises at the rate 1, and is (u + 1) / 10 in the end.
  const Finished run("", typed("1", "0", {"Operator/Capacity=0.1 + exp(-10*u)"}));
  EXPECT_NEAR(run.rows.back().max, 9, 1e-3);
  EXPECT_GE(run.integrator.certificate().bounds.upper, run.rows.back().max);
  EXPECT_EQ(run.rows.back().largest_trim, 0);
}

TEST(Materials, ThatCannotBeSteppedGetTheirCause) {
  EXPECT_THAT(objection_to({"Operator/Diffusivity=[1 + u]"}), HasSubstr("tensor"));
  EXPECT_THAT(objection_to({"Operator/Velocity=t"}), HasSubstr("cannot change in time"));
  EXPECT_THAT(objection_to({"Operator/Capacity=1 + t"}), HasSubstr("varies with \"t\""));
  EXPECT_THAT(objection_to({"Operator/Capacity=exp(u*x)"}), HasSubstr("sum of products"));
  EXPECT_THAT(objection_to({"Operator/Potential=u"}), HasSubstr("diffusivity"));
  EXPECT_THAT(objection_to({"Operator/Potential=x", "Mesh/Box/Periodic=x"}), HasSubstr("periodic"));
  EXPECT_THAT(objection_to({"Operator/Diffusivity=1 + u", "Operator/Model=fractional"}),
              HasSubstr("no rows"));
  EXPECT_THAT(objection_to({"Operator/Diffusivity=1 + t", "Time/End=steady"}), HasSubstr("on t"));
  EXPECT_THAT(objection_to({"Operator/Diffusivity=1 + u", "Time/Scheme=ifrk4"}),
              AllOf(HasSubstr("ifrk4 cannot step a diffusivity"), HasSubstr("bdf")));
}

TEST(Velocity, GetsAWarningIfItWillChangeTheTotal) {
  const auto warnings = [](const std::string& velocity) {
    return Problem(case_parameters("", {"Mesh/Box/Cells=20, 20", "Operator/Velocity=" + velocity}))
        .warnings;
  };
  EXPECT_THAT(warnings("-x; 0"), testing::ElementsAre(HasSubstr("Operator/Potential")));
  EXPECT_THAT(warnings("x < 0.52; 0"), testing::SizeIs(1));
  EXPECT_THAT(warnings("sin(pi*x)*cos(pi*y); -cos(pi*x)*sin(pi*y)"), testing::IsEmpty());
}

TEST(Integrator, TakesAChangingDiffusivityAsAFactorOnItsRows) {
  const Overrides settings =
      line + Overrides{"Operator/Diffusivity=1 + u*t", "Operator/Capacity=2 + u",
                       "Boundary/Fixed values=xmin: 1", "Time/Tolerance=1e-8"};
  const Finished whole("", settings);
  const Problem plain(case_parameters("", line + Overrides{"Boundary/Fixed values=xmin: 1"}));
  Integrator integrator(plain.system.unknowns[0].op.value, nullptr, plain.initial,
                        case_parameters("", settings));
  integrator.advance_to(1);
  EXPECT_LT(distance(integrator.field(), whole.field), 1e-6);
}

TEST(PlugIns, TakeAFactorInTime) {
  const Overrides spread =
      line + Overrides{"Operator/Model=nonlocal", "Operator/Nonlocal/Horizon=0.2",
                       "Initial condition/Expression/Value=x", "Time/Tolerance=1e-7"};
  EXPECT_LT(distance(Finished("", spread + Overrides{"Operator/Diffusivity=0.2*t"}).field,
                     Finished("", spread + Overrides{"Operator/Diffusivity=0.1"}).field),
            1e-5);
}

}  // namespace
}  // namespace ifrk::test
