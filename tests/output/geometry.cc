#include <gmock/gmock.h>

#include <numeric>
#include <random>

#include "output/measured.h"
#include "support/errors.h"
#include "support/scratch.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const Overrides steady{"Reaction/Model=none", "Time/End=steady"};

/// Ten cells along x, in every kind of cell that a box has, and for every operator.
std::vector<Overrides> bars() {
  std::vector<Overrides> all;
  for (const std::string across : {"", "; 1: 2", "; 1: 2; 1: 1"}) {
    for (const std::string model : {"auto", "voronoi"}) {
      for (const std::string along : {"1: 10", "0.4: 4, 1: 6"}) {
        const Overrides bar{concat("Mesh/Box/Pieces=", along, across), "Operator/Model=" + model};
        all.push_back(bar);
        all.push_back(bar + Overrides{"Mesh/Box/Simplices=true"});
      }
    }
  }
  return all;
}

TEST(Jumps, AGasketHoldsBackItsHeat) {
  EXPECT_NEAR(at_end({}, "geometry/gasket.prm").at("flow.xmin"), 2383.2, 0.05);
}

TEST(Jumps, ALayerOfOneCellHasItsResistanceHoweverItIsWritten) {
  const Overrides held{"Boundary/Fixed values=xmin: 1; xmax: 0", "Output/Flows=xmin"};
  for (const Overrides& bar : bars()) {
    for (const std::string layer : {"0.4 < x < 0.5 ? 0.01 : 1", "1 - 0.99*(x >= 0.4)*(x <= 0.5)",
                                    "floor(10*x) == 4 ? 0.01 : 1"}) {
      const Readings found =
          at_end(steady + bar + held + Overrides{"Operator/Diffusivity=" + layer});
      EXPECT_NEAR(found.at("flow.xmin"), 1 / 10.9, 1e-7) << testing::PrintToString(bar) << layer;
    }
  }
  const Overrides tensor{"Mesh/Box/Cells=10, 2",
                         "Operator/Diffusivity=[0.4 < x < 0.5 ? 0.01 : 1, 3]"};
  EXPECT_NEAR(at_end(steady + held + tensor).at("flow.xmin"), 1 / 10.9, 1e-7);
}

TEST(Jumps, ACoreAndItsSheathConductSideBySide) {
  const Readings found =
      at_end(steady + Overrides{"Mesh/Box/Cells=4, 3", "Mesh/Coordinates=cylindrical",
                                "Operator/Diffusivity=x < 0.5 ? 9 : 1",
                                "Boundary/Fixed values=ymin: 1; ymax: 0", "Output/Flows=ymin"});
  EXPECT_NEAR(found.at("flow.ymin"), 3 * M_PI, 1e-7);
}

TEST(Jumps, ALayerOfOneCellHasItsCapacity) {
  std::vector<Overrides> all = bars();
  all.push_back({"Mesh/Box/Cells=10, 3", "Operator/Model=nonlocal"});
  for (const Overrides& bar : all) {
    const Problem problem(
        case_parameters("", bar + Overrides{"Operator/Capacity=0.4 < x < 0.5 ? 100 : 1"}));
    const std::vector<double>& weights = problem.system.op().weights();
    EXPECT_NEAR(std::accumulate(weights.begin(), weights.end(), 0.0), 10.9, 1e-12)
        << testing::PrintToString(bar);
  }
}

TEST(Corners, AWallOfOnePixelBlocks) {
  const Finished run("geometry/thin_wall.prm", {});
  Block u = run.problem.system.op().to_storage(run.field);
  EXPECT_NEAR(readings(run.root, run.problem, u).at("flow.xmin"), 0, 1e-6);
  EXPECT_THAT(run.problem.warnings, IsEmpty());
}

TEST(Corners, AndEdgesPassNothing) {
  const Overrides held{"Boundary/Fixed values=xmin: 1; xmax: 0", "Output/Flows=xmin"};
  const Overrides cuts[] = {
      {"Mesh/Box/Cells=2, 2", "Mesh/Keep=(x < 0.5) == (y < 0.5)"},
      {"Mesh/Box/Cells=2, 2", "Mesh/Keep=(x < 0.5) == (y < 0.5)", "Mesh/Box/Periodic=y"},
      {"Mesh/Box/Cells=2, 2, 3", "Mesh/Keep=(x < 0.5) == (y < 0.5)"},
      {"Mesh/Box/Cells=2, 2, 2", "Mesh/Keep=(x < 0.5) == (y < 0.5)", "Mesh/Box/Simplices=true"},
      {"Mesh/Box/Cells=2, 2, 2", "Mesh/Keep=max(x, y, z) < 0.5 || min(x, y, z) > 0.5"},
      {"Mesh/Box/Cells=12, 4, 4", "Mesh/Keep=floor(12*x) + floor(4*y) + floor(4*z) != 8"}};
  for (const Overrides& cut : cuts)
    EXPECT_NEAR(at_end(steady + held + cut).at("flow.xmin"), 0, 1e-9)
        << testing::PrintToString(cut);
  // Round the end of an edge, the cells are joined by faces.
  const Overrides bridged{"Mesh/Box/Cells=2, 2, 2", "Mesh/Keep=(x < 0.5) == (y < 0.5) || z > 0.5"};
  EXPECT_EQ(Problem(case_parameters("", bridged)).mesh.nodes, 9U + 9U + 8U);
}

TEST(Corners, StayPeriodicWhereTheFirstImageIsCutAway) {
  const Overrides cut{"Mesh/Box/Cells=4, 4", "Mesh/Box/Periodic=x, y",
                      "Mesh/Keep=max(x, y) > 0.25"};
  EXPECT_EQ(Problem(case_parameters("", cut)).mesh.nodes, 16U);
}

double area_of_cut(const std::string& cells, const std::string& keep, const Overrides& more = {}) {
  return at_start(Overrides{"Mesh/Box/Cells=" + cells, "Mesh/Keep=" + keep,
                            "Output/Integrals=area: 1 @ cut"} +
                  more)
      .at("area");
}

TEST(Stairs, ADiscCoolsAtItsRate) {
  const Readings found =
      at_end({"Output/Integrals=total: u; loss: 0.1*u @ cut"}, "geometry/staircase.prm");
  EXPECT_NEAR(found.at("total"), 0.4465, 0.005 * 0.4465);
  EXPECT_NEAR(found.at("flow.cut"), -found.at("loss"), 1e-14);
}

TEST(Stairs, HaveTheAreaOfAnyPlane) {
  std::mt19937 random(1);
  std::uniform_real_distribution slope(-0.45, 0.45);
  for (int trial = 0; trial < 24; ++trial) {
    const bool is_solid = trial % 2 == 0;
    const double a = slope(random) * (is_solid ? 1 : 2);
    const double b = is_solid ? slope(random) : 0;
    const std::string keep = concat("x - 0.5 < ", a, "*(y - 0.5) + ", b, "*(z - 0.5)");
    const Overrides cells{trial % 4 < 2 ? "Mesh/Box/Simplices=false" : "Mesh/Box/Simplices=true"};
    EXPECT_NEAR(area_of_cut(is_solid ? "14, 14, 14" : "30, 30", keep, cells) / std::hypot(1, a, b),
                1, 0.03)
        << keep << cells[0];
  }
}

TEST(Stairs, HaveTheAreaOfRoundBodies) {
  const std::string disc = "(x - 0.51)^2 + (y - 0.48)^2 < 0.16";
  const std::string ball = "(x - 0.51)^2 + (y - 0.48)^2 + (z - 0.5)^2 < 0.16";
  for (const Overrides& cells : {Overrides{}, {"Mesh/Box/Simplices=true"}}) {
    EXPECT_NEAR(area_of_cut("25, 25", disc, cells) / (0.8 * M_PI), 1, 0.03);
    EXPECT_NEAR(area_of_cut("100, 25", disc, cells) / (0.8 * M_PI), 1, 0.03);
    EXPECT_NEAR(area_of_cut("20, 20, 20", ball, cells) / (0.64 * M_PI), 1, 0.03);
  }
  EXPECT_NEAR(area_of_cut("20, 20, 20", disc + " && 0.2 < z < 0.8") / (0.8 * M_PI), 1, 0.03);
  EXPECT_NEAR(area_of_cut("40, 40", "x^2 + (y - 0.5)^2 < 0.16", {"Mesh/Coordinates=cylindrical"}) /
                  (0.64 * M_PI),
              1, 0.03);
  const Readings joint = at_start({"Mesh/Box/Cells=40, 40", "Mesh/Regions=out: 1; in: " + disc,
                                   "Output/Integrals=area: 1 @ in|out"});
  EXPECT_NEAR(joint.at("area") / (0.8 * M_PI), 1, 0.03);
}

TEST(Stairs, OfAPictureKeepTheirAreaUnderRefinement) {
  const std::string pixels = "(floor(30*x) - 14.3)^2 + (floor(30*y) - 14.6)^2 < 144";
  for (const std::string cells : {"30, 30", "45, 45", "60, 60", "120, 120"})
    EXPECT_NEAR(area_of_cut(cells, pixels) / (0.8 * M_PI), 1, 0.03) << cells;
}

TEST(Stairs, LeaveFlatWallsAndTheirCornersAlone) {
  EXPECT_NEAR(area_of_cut("10, 10", "1 - (0.2 < x < 0.7)*(0.3 < y < 0.5)"), 1.4, 1e-13);
  EXPECT_NEAR(area_of_cut("40, 10", "y < 0.5 || floor(20*x)/2 == floor(10*x) && y < 0.8"),
              1 + 19 * 0.3, 1e-13);
  EXPECT_NEAR(
      area_of_cut("10, 10, 10", "z < 0.5 || z < 0.8 && max(abs(x - 0.4), abs(y - 0.4)) > 0.2"),
      1 + 1.6 * 0.3, 1e-13);
}

std::vector<std::string> warnings_of(const Overrides& settings, const std::string& name = "") {
  return Problem(case_parameters(name, settings)).warnings;
}

TEST(MeshWarnings, TellOfABoundaryWithoutArea) {
  const std::string name = "geometry/on_the_axis.prm";
  const auto on_axis = ElementsAre(HasSubstr("on the axis"));
  EXPECT_THAT(warnings_of({}, name), on_axis);
  EXPECT_THAT(warnings_of({"Boundary/Flux=", "Boundary/Fixed values=xmin: 1"}, name), on_axis);
  EXPECT_THAT(warnings_of({"Mesh/Coordinates=cylindrical", "Boundary/Fixed values=all: 1"}),
              on_axis);
  EXPECT_THAT(warnings_of({"Boundary/Flux=all: 1; xmin: 0", "Boundary/Fixed values=xmax: 0"}, name),
              IsEmpty());
  const Scratch folder;
  const std::string mesh =
      folder.write("square.inp",
                   "*Node\n1, 0, 0\n2, 1, 0\n3, 1, 1\n4, 0, 1\n*Element, type=CPS4\n1, 1, 2, 3, 4\n"
                   "*Nset, nset=tip\n3\n*Nset, nset=base\n1, 2\n");
  EXPECT_THAT(warnings_of({"Mesh/Model=file", "Mesh/File/Name=" + mesh,
                           "Boundary/Fixed values=tip: 1; base: 0"}),
              ElementsAre(HasSubstr("\"tip\" has no area")));
}

TEST(MeshWarnings, TellOfAWallThatLeaksAtItsCorners) {
  const auto wall = [](const std::string& cells, const std::string& inside) {
    return warnings_of(
        {"Mesh/Box/Cells=" + cells, "Operator/Diffusivity=" + inside + " ? 0.01 : 1"});
  };
  EXPECT_THAT(wall("8, 8", "floor(8*x) == floor(8*y)"), ElementsAre(HasSubstr("at 7 nodes")));
  EXPECT_THAT(wall("8, 8, 2", "floor(8*x) == floor(8*y)"), ElementsAre(HasSubstr("at 21 nodes")));
  EXPECT_THAT(wall("8, 8", "0 <= floor(8*x) - floor(8*y) <= 1"), IsEmpty());
  EXPECT_THAT(message_of([] {
                warnings_of({"Mesh/Keep=x < 0.5", "Boundary/Flux=xmax: 1"});
              }),
              HasSubstr("Mesh/Keep has removed that wall"));
}

TEST(MeshWarnings, TellOfCellsThatATensorFlattens) {
  const Overrides solid{"Mesh/Box/Cells=3, 3, 3", "Mesh/Box/Simplices=true"};
  EXPECT_THAT(
      warnings_of(solid + Overrides{"Operator/Diffusivity=[[300, -1, 0], [-1, 1, 0], [0, 0, 1]]",
                                    "Operator/Model=voronoi"}),
      ElementsAre(HasSubstr("times as long as they are thick")));
  EXPECT_THAT(
      warnings_of(solid + Overrides{"Operator/Diffusivity=[[4, -1, 0], [-1, 1, 0], [0, 0, 1]]",
                                    "Operator/Model=voronoi"}),
      IsEmpty());
}

TEST(MeshWarnings, TellOfANarrowBeam) {
  const std::string name = "geometry/narrow_beam.prm";
  for (const std::string cells : {"40, 10, 10", "40, 9, 10"}) {
    EXPECT_THAT(warnings_of({"Mesh/Box/Cells=" + cells}, name),
                ElementsAre(HasSubstr("the mesh does not resolve this flux")));
  }
  const Overrides fine{"Mesh/Box/Cells=100, 26, 1"};
  EXPECT_THAT(warnings_of(fine, name), IsEmpty());
  EXPECT_NEAR(at_end(fine + Overrides{"Time/Tolerance=1e-3"}, name).at("joules"), 0.15, 1e-3);
}

TEST(MeshWarnings, TellOfWhatIsTooThinForTheCells) {
  const std::string thin[] = {
      "Operator/Diffusivity=0.42 < x < 0.44 ? 0.01 : 1",
      "Operator/Diffusivity=0.41 < x < 0.57 ? 0.01 : 1",
      "Operator/Diffusivity=1 - 0.99*exp(-((x - 0.43)/0.05)^2)",
      "Operator/Capacity=0.42 < x < 0.44 ? 100 : 1",
      "Mesh/Regions=A: 1; B: 0.43 < x < 0.46",
      "Reaction/Expression/Value=exp(-((x - 0.45)/0.01)^2)*(1 - u)",
      "Reaction/Expression/Value=0.5 < t < 0.51 && 0.49 < x < 0.51 ? 1 : 0"};
  const std::string resolved[] = {"Operator/Diffusivity=0.4 < x < 0.5 ? 0.01 : 1",
                                  "Operator/Diffusivity=x*(1 - x)",
                                  "Operator/Capacity=exp(3*x)",
                                  "Mesh/Regions=A: 1; B: 0.4 < x < 0.5",
                                  "Reaction/Expression/Value=sin(pi*x)*cos(t) - u",
                                  "Reaction/Expression/Value=exp(-((x - 9*t - 0.5)/0.2)^2)"};
  for (const std::string cells : {"10", "10, 30", "10, 8, 8"}) {
    for (const std::string simplices : {"false", "true"}) {
      const Overrides box{"Mesh/Box/Cells=" + cells, "Mesh/Box/Simplices=" + simplices,
                          "Reaction/Model=expression", "Time/End=1"};
      for (const std::string& setting : thin) {
        EXPECT_THAT(warnings_of(box + Overrides{setting}),
                    testing::Contains(HasSubstr("does not resolve")))
            << cells << simplices << setting;
      }
      for (const std::string& setting : resolved)
        EXPECT_THAT(warnings_of(box + Overrides{setting}), IsEmpty()) << cells << simplices;
    }
  }
}

}  // namespace
}  // namespace ifrk::test
