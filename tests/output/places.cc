#include <gmock/gmock.h>

#include "output/measured.h"
#include "support/errors.h"
#include "support/scratch.h"

namespace ifrk::test {
namespace {

using testing::HasSubstr;

/// The unit square or cube, in every kind of cell and for every operator.
const Overrides bodies[] = {
    {"Mesh/Box/Cells=8, 4"},
    {"Mesh/Box/Cells=8, 4", "Mesh/Box/Simplices=true"},
    {"Mesh/Box/Pieces=0.5: 6, 1: 2; 0.5: 3, 1: 2"},
    {"Mesh/Box/Pieces=0.5: 6, 1: 2; 0.5: 3, 1: 2", "Operator/Model=voronoi"},
    {"Mesh/Box/Cells=4, 4, 2"},
    {"Mesh/Box/Cells=4, 4, 2", "Mesh/Box/Simplices=true", "Operator/Model=voronoi"}};

std::string objection_to(const Overrides& settings) {
  return message_of([&] { at_start(Overrides{"Mesh/Box/Cells=6, 2"} + settings); });
}

TEST(Joints, CarryTheFlowThroughTwoLayers) {
  const Readings found = at_end({}, "geometry/two_layers.prm");
  EXPECT_NEAR(found.at("flow.A|B"), 10.0 / 9, 1e-9);
  EXPECT_NEAR(found.at("first"), 13.0 / 9, 1e-9);
  EXPECT_NEAR(found.at("second"), 20.0 / 9, 1e-9);
}

TEST(Joints, ShareALinearFlowWhereThreeRegionsMeet) {
  for (const Overrides& body : {bodies[0], bodies[2], bodies[4]}) {
    const Readings found = at_start(
        body + Overrides{"Mesh/Regions=A: 1; B: y > 0.5; C: x > 0.5", "Reaction/Model=none",
                         "Initial condition/Expression/Value=-x", "Output/Flows=A|B, A|C, C|B"});
    EXPECT_NEAR(found.at("flow.A|B"), 0, 1e-13);
    EXPECT_NEAR(found.at("flow.A|C"), 0.5, 1e-13);
    EXPECT_NEAR(found.at("flow.C|B"), -0.5, 1e-13);
  }
}

TEST(HeldWalls, ShareALinearFlowWhereTheyMeet) {
  for (const Overrides& body : {bodies[0], bodies[1], bodies[2], bodies[4]}) {
    const Readings found =
        at_start(body + Overrides{"Boundary/Fixed values=all: -x - 3*y", "Reaction/Model=none",
                                  "Initial condition/Expression/Value=-x - 3*y",
                                  "Output/Flows=xmin, ymin, xmax"});
    EXPECT_NEAR(found.at("flow.xmin"), 1, 1e-12) << body.back();
    EXPECT_NEAR(found.at("flow.ymin"), 3, 1e-12) << body.back();
    EXPECT_NEAR(found.at("flow.xmax"), -1, 1e-12) << body.back();
  }
}

/// The readings at a random field, and in `rates` those of its derivative in time.
Readings at_random(const Overrides& settings, Readings& rates) {
  const Parameters root =
      case_parameters("", settings + Overrides{"Initial condition/Model=random"});
  const Problem problem(root);
  const LinearOperator& op = problem.system.op();
  Block u = op.to_storage(problem.initial);
  Block rate = op.make_block(1);
  Block f = op.make_block(1);
  op.multiply(u.columns(), rate.columns());
  PointwiseTerm(problem.system, problem.system.terms)
      .evaluate(0, op.size(), 0, u.columns(), f.columns());
  for (std::size_t row = 0; row < op.size(); ++row) rate[0][row] += f[0][row];
  for (const Index row : op.fixed_rows()) rate[0][row] = 0;
  rates = readings(root, problem, rate);
  return readings(root, problem, u);
}

TEST(Joints, BalanceTheIntegralOverARegion) {
  // A is the quarter at the origin. D touches it only in a corner.
  const Overrides quarters{"Mesh/Regions=A: 1; B: x > 0.5; C: y > 0.5; D: x > 0.5 && y > 0.5",
                           "Operator/Diffusivity=A: 1 + y; B: 7; C: 0.1; D: 2",
                           "Operator/Capacity=A: 3; B: 1; C: 20; D: 5",
                           "Reaction/Model=expression",
                           "Boundary/Flux=ymin: 4; A|C: u; B|D: 2",
                           "Output/Integrals=heat: 3*u @ A; made: 1 + x - u^2 @ A",
                           "Output/Flows=A|B, A|C"};
  for (const Overrides& body : bodies) {
    for (const Overrides& more :
         {Overrides{"Reaction/Expression/Value=1 + x - u^2"},
          {"Reaction/Expression/Value=all: 9*u; A: 1 + x - u^2", "Boundary/Fixed values=A|B: y"}}) {
      SCOPED_TRACE(testing::PrintToString(body + more));
      Readings rates;
      const Readings found = at_random(body + quarters + more, rates);
      EXPECT_NEAR(rates.at("heat"),
                  found.at("made") + 2 - found.at("flow.A|B") - found.at("flow.A|C"), 1e-11);
    }
  }
}

TEST(Joints, BalanceWithAVelocityAndInARoundBody) {
  const Overrides halves{"Mesh/Regions=A: 1; B: x > 0.5",   "Operator/Capacity=A: 3; B: 2",
                         "Operator/Diffusivity=A: 1; B: 4", "Reaction/Model=none",
                         "Boundary/Fixed values=xmin: 1",   "Output/Integrals=heat: 3*u @ A",
                         "Output/Flows=xmin, A|B"};
  for (const Overrides& body : {bodies[0], bodies[1], bodies[3]}) {
    for (const std::string more : {"Operator/Velocity=5 + y; 0", "Mesh/Coordinates=cylindrical"}) {
      SCOPED_TRACE(testing::PrintToString(body) + more);
      Readings rates;
      const Readings found = at_random(body + halves + Overrides{more}, rates);
      EXPECT_NEAR(rates.at("heat"), found.at("flow.xmin") - found.at("flow.A|B"), 1e-11);
    }
  }
}

TEST(Joints, HaveOppositeFlowsButForTheirOwnSource) {
  for (const Overrides& body : bodies) {
    Readings rates;
    const Readings found =
        at_random(body + Overrides{"Mesh/Regions=A: 1; B: x > 0.5", "Operator/Capacity=A: 3; B: 1",
                                   "Boundary/Fixed values=ymin: x", "Boundary/Flux=B|A: 7; ymax: u",
                                   "Output/Flows=A|B, B|A"},
                  rates);
    EXPECT_NEAR(found.at("flow.A|B") + found.at("flow.B|A"), -7, 1e-11);
  }
}

TEST(Joints, NeedRegionsThatTouch) {
  const std::string layers = "Mesh/Regions=A: 1; B: x > 1/3; C: x > 2/3";
  for (const std::string use : {"Output/Flows=A|C", "Boundary/Flux=xmin, A|C: 1",
                                "Boundary/Fixed values=A|C: 1", "Output/Integrals=n: 1 @ A|C"})
    EXPECT_THAT(objection_to({layers, use}), HasSubstr("\"A\" and \"C\" do not touch")) << use;
  EXPECT_THAT(objection_to({layers, "Output/Flows=A|E"}), HasSubstr("no region \"E\""));
}

TEST(Joints, GiveTheInnerBoundaryOfAFileItsDirection) {
  const Scratch folder;
  const auto with_boundary = [&](const std::string& name, const std::string& flow) {
    const std::string file = folder.write(
        "halves.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n1 3 \"" + name +
                          "\"\n2 1 \"A\"\n2 2 \"B\"\n$EndPhysicalNames\n$Nodes\n6\n1 0 0 0\n"
                          "2 1 0 0\n3 2 0 0\n4 0 1 0\n5 1 1 0\n6 2 1 0\n$EndNodes\n$Elements\n3\n"
                          "1 3 2 1 1 1 2 5 4\n2 3 2 2 2 2 3 6 5\n3 1 2 3 3 2 5\n$EndElements\n");
    return at_start({"Mesh/Model=file", "Mesh/File/Name=" + file, "Reaction/Model=none",
                     "Initial condition/Expression/Value=-x", "Output/Flows=" + flow});
  };
  EXPECT_THAT(message_of([&] { with_boundary("seam", "seam"); }), HasSubstr("Write A|B"));
  EXPECT_NEAR(with_boundary("seam", "A|B").at("flow.A|B"), 1, 1e-14);
  EXPECT_NEAR(with_boundary("A|B", "A|B").at("flow.A|B"), 1, 1e-14);
}

TEST(Integrals, CoverRegionsAndBoundariesAndInitialValuesKeepTheirs) {
  for (const Overrides& body : bodies) {
    const Readings found =
        at_start(body + Overrides{"Mesh/Regions=A: 1; B: x > 0.5", "Operator/Capacity=A: 2; B: 10",
                                  "Initial condition/Expression/Value=A: 3; B: 1",
                                  "Output/Integrals=a: 2*u @ A; b: 10*u @ B; both: 1 @ A, B; "
                                  "skin: 1 + x @ xmax, A|B, xmax; root: sqrt(0.5 - x) >= 0 @ A"});
    EXPECT_NEAR(found.at("a") + found.at("b"), 8, 1e-13);
    EXPECT_NEAR(found.at("both"), 1, 1e-13);
    EXPECT_NEAR(found.at("skin"), 3.5, 1e-13);
    EXPECT_NEAR(found.at("root"), 0.5, 1e-13);
  }
  const Readings ball = at_start({"Mesh/Box/Cells=4", "Mesh/Coordinates=spherical",
                                  "Mesh/Regions=core: 1; shell: x > 0.5",
                                  "Output/Integrals=core: 1 @ core; skin: 1 @ core|shell"});
  EXPECT_NEAR(ball.at("core"), M_PI / 6, 1e-14);
  EXPECT_NEAR(ball.at("skin"), M_PI, 1e-14);
}

TEST(Integrals, SayWhatIsWrongWithAPlace) {
  const std::string halves = "Mesh/Regions=A: 1; B: x > 0.5";
  EXPECT_THAT(objection_to({halves, "Output/Integrals=n: u @ E"}),
              HasSubstr("no region or boundary \"E\""));
  EXPECT_THAT(objection_to({halves, "Output/Integrals=n: u @ A, xmin"}), HasSubstr("mixes"));
  EXPECT_THAT(objection_to({halves, "Output/Integrals=n: u @"}), HasSubstr("is incomplete"));
  EXPECT_THAT(objection_to({halves, "Initial condition/Expression/Value=A: 1"}),
              HasSubstr("\"B\" has no value"));
}

}  // namespace
}  // namespace ifrk::test
