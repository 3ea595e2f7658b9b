#include <algorithm>
#include <cmath>
#include <tuple>

#include "mesh/construction/refinement.h"
#include "mesh/construction/reshaping.h"
#include "mesh/geometry/points.h"
#include "mesh/geometry/topology.h"
#include "mesh/mesh_support.h"
#include "support/errors.h"
#include "support/paths.h"
#include "support/scratch.h"

namespace ifrk::test {
namespace {

const std::vector<Point> cube{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                              {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};

Mesh mesh_of(const std::vector<Point>& vertices, const std::vector<Cell>& cells) {
  MeshData data;
  data.source = "test";
  data.vertices = vertices;
  data.cells = cells;
  return Mesh(std::move(data));
}

std::string refusal(const Parameters& root) {
  return message_of([&] { mesh_from(root); });
}

TEST(Box, NumbersItsNodesWithXFastestAndWrapsPeriodicAxes) {
  const Mesh mesh = mesh_from({{"Mesh/Box/Cells", "4, 2"},
                               {"Mesh/Box/Periodic", "X"},
                               {"Mesh/Box/Lower corner", "-1, 0"},
                               {"Mesh/Box/Upper corner", "1, 3"}});
  ASSERT_TRUE(mesh.box());
  EXPECT_EQ(mesh.n_vertices(), 15U);
  EXPECT_EQ(mesh.n_nodes(), 12U);
  EXPECT_EQ(mesh.node_of(9), 4U);
  EXPECT_EQ(mesh.position(5), (Point{-0.5, 1.5, 0}));
  EXPECT_DOUBLE_EQ(total_measure(mesh), 6);
  EXPECT_EQ(members(mesh.boundaries(), "ymax"), (std::vector<Index>{10, 11, 12, 13, 14}));
  EXPECT_TRUE(members(mesh.boundaries(), "xmin").empty());
}

TEST(Box, OfSimplicesHasTheNodesAndWallsOfTheBoxOfCubes) {
  for (const char* cells :
       {"1, 1", "2, 1", "2, 2", "5, 3", "1, 1, 1", "2, 2, 2", "1, 2, 3", "3, 3, 2"}) {
    for (const char* periodic : {"", "x", "x, y"}) {
      SCOPED_TRACE(std::string(cells) + " periodic in " + periodic);
      const Mesh cubes = mesh_from({{"Mesh/Box/Cells", cells}, {"Mesh/Box/Periodic", periodic}});
      const Mesh simplices = mesh_from({{"Mesh/Box/Cells", cells},
                                        {"Mesh/Box/Periodic", periodic},
                                        {"Mesh/Box/Simplices", "true"}});
      ASSERT_EQ(simplices.n_nodes(), cubes.n_nodes());
      for (Index i = 0; i < cubes.n_nodes(); ++i)
        EXPECT_EQ(simplices.position(i), cubes.position(i));
      EXPECT_NEAR(total_measure(simplices), 1, 1e-14);
      EXPECT_EQ(boundary_vertices(simplices), boundary_vertices(cubes));
    }
  }
}

TEST(Box, RefusesWhatIsNoBox) {
  EXPECT_MENTIONS(refusal({{"Mesh/Box/Cells", "4, 0"}}), "at least 1");
  EXPECT_MENTIONS(refusal({{"Mesh/Box/Cells", "2.5"}}), "whole numbers");
  EXPECT_MENTIONS(refusal({{"Mesh/Box/Periodic", "z"}}), "some of x, y,");
  EXPECT_MENTIONS(refusal({{"Mesh/Box/Upper corner", "1, 1, 1"}}), "3 coordinates");
  EXPECT_MENTIONS(refusal({{"Mesh/Box/Upper corner", "1, -1"}}), "along y");
}

TEST(MeshLimits, HugeMeshesAreRefusedBeforeTheyAreMade) {
  EXPECT_MENTIONS(refusal({{"Mesh/Box/Cells", "1e6, 1e6"}}), "memory");
  EXPECT_MENTIONS(refusal({{"Mesh/Refinements", "25"}}), "Mesh/Refinements");
  EXPECT_MENTIONS(refusal({{"Mesh/Model", "file"},
                           {"Mesh/File/Name", source_path("tests/mesh/files/tower.msh")},
                           {"Mesh/Refinements", "14"}}),
                  "memory");
  EXPECT_MENTIONS(refusal({{"Mesh/Model", "generator"}, {"Mesh/Refinements", "25"}}), "memory");
  EXPECT_MENTIONS(refusal({{"Mesh/Model", "generator"},
                           {"Mesh/Generator/Name", "subdivided_hyper_cube"},
                           {"Mesh/Generator/Arguments", "1e6"}}),
                  "memory");
}

TEST(Mesh, DropsUnusedVerticesAndTurnsInvertedCells) {
  const Mesh mesh =
      mesh_of({{9, 9, 9}, {0, 0, 5}, {0, 1, 5}, {1, 0, 5}}, {{CellType::triangle, {1, 2, 3}}});
  EXPECT_EQ(mesh.n_vertices(), 3U);
  EXPECT_EQ(mesh.space_dimension(), 2U);
  EXPECT_EQ(signed_measure(CellType::triangle, corner_points(mesh, mesh.cell(0))), 0.5);
}

TEST(Mesh, GivesCollapsedCellsTheirTrueType) {
  const std::vector<std::tuple<Cell, CellType, double>> cases{
      {{CellType::quadrilateral, {0, 1, 2, 2}}, CellType::triangle, 0.5},
      {{CellType::hexahedron, {0, 1, 2, 2, 4, 5, 6, 6}}, CellType::wedge, 0.5},
      {{CellType::hexahedron, {0, 1, 2, 3, 4, 4, 7, 7}}, CellType::wedge, 0.5},
      {{CellType::hexahedron, {0, 1, 2, 3, 4, 4, 4, 4}}, CellType::pyramid, 1.0 / 3},
      {{CellType::hexahedron, {0, 1, 2, 2, 4, 4, 4, 4}}, CellType::tetrahedron, 1.0 / 6}};
  for (const auto& [cell, type, measure] : cases) {
    const Mesh mesh = mesh_of(cube, {cell});
    EXPECT_EQ(mesh.cell(0).type, type);
    EXPECT_NEAR(signed_measure(type, corner_points(mesh, mesh.cell(0))), measure, 1e-15);
  }
}

TEST(Mesh, JudgesZeroSizeInAnyUnitOfLength) {
  for (const double unit : {1e-9, 1.0, 1e9}) {
    const auto triangle = [&](double height) {
      return mesh_of({unit * Point{0.1, 0.1, 0}, unit * Point{0.7, 0.7, 0},
                      unit * Point{0.3, 0.3 + height, 0}},
                     {{CellType::triangle, {0, 1, 2}}});
    };
    EXPECT_MENTIONS(message_of([&] { triangle(0); }), "zero size");
    EXPECT_NEAR(total_measure(triangle(1e-10)) / (unit * unit), 0.3e-10, 1e-15);
  }
}

TEST(Mesh, RefusesBrokenData) {
  const auto refused = [](const std::vector<Cell>& cells) {
    return message_of([&] { mesh_of(cube, cells); });
  };
  EXPECT_MENTIONS(refused({}), "no cells");
  EXPECT_MENTIONS(refused({{CellType::line, {0, 8}}}), "does not exist");
  EXPECT_MENTIONS(refused({{CellType::line, {0, 1}}, {CellType::triangle, {0, 1, 2}}}), "cell 1");
  EXPECT_MENTIONS(refused({{CellType::quadrilateral, {0, 2, 1, 3}}}), "crosses itself");
}

TEST(CellGeometry, AWarpedHexahedronHasItsTrilinearVolume) {
  // The top is the graph of 1 + 0.6 x y.
  std::vector<Point> warped = cube;
  warped[6][2] = 1.6;
  EXPECT_NEAR(total_measure(mesh_of(warped, {{CellType::hexahedron, {0, 1, 2, 3, 4, 5, 6, 7}}})),
              1.15, 1e-15);
}

TEST(Topology, OfABoxIsThatOfItsCells) {
  for (const unsigned dimension : {1, 2, 3}) {
    const Mesh box(Box{dimension, {4, 3, 2}, {}, {1, 1, 1}, {false, true}});
    const Topology computed(box);
    const Topology searched(Mesh(data_of(box, "")));
    for (Index cell = 0; cell < box.n_cells(); ++cell) {
      for (unsigned face = 0; face < 2 * dimension; ++face) {
        EXPECT_EQ(computed.across(cell, face).cell, searched.across(cell, face).cell);
        EXPECT_EQ(computed.across(cell, face).face, searched.across(cell, face).face);
      }
    }
  }
}

TEST(Topology, LinesThatMeetAtAPointFormARing) {
  const Mesh star =
      mesh_of(cube, {{CellType::line, {0, 1}}, {CellType::line, {0, 3}}, {CellType::line, {0, 4}}});
  const Topology topology(star);
  for (Index cell = 0; cell < 3; ++cell) EXPECT_EQ(topology.across(cell, 0).cell, (cell + 1) % 3);
  EXPECT_EQ(boundary_vertices(star), (std::vector<Index>{1, 2, 3}));
  EXPECT_EQ(star.space_dimension(), 3U);
}

TEST(Topology, FacesThatArePeriodicByARotationAreNoBoundary) {
  MeshData sector;
  sector.vertices = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}};
  sector.cells = {{CellType::triangle, {0, 1, 2}}, {CellType::triangle, {0, 2, 3}}};
  sector.periodic_pairs = {{1, 3}};
  EXPECT_TRUE(Topology(Mesh(sector)).across(0, 0).periodic);
}

TEST(Topology, HalfATurnIsPeriodicBesideATranslation) {
  // Two cubes beside the axis x = y = 0, whose sides y = 0 are each other's images.
  MeshData half;
  for (const double z : {0, 1}) {
    for (const double y : {0, 1}) {
      for (const double x : {-1, 0, 1}) half.vertices.push_back({x, y, z});
    }
  }
  half.cells = {{CellType::hexahedron, {0, 1, 4, 3, 6, 7, 10, 9}},
                {CellType::hexahedron, {1, 2, 5, 4, 7, 8, 11, 10}}};
  half.periodic_pairs = {{0, 2}};
  for (Index vertex = 0; vertex < 6; ++vertex) half.periodic_pairs.push_back({vertex, vertex + 6});
  // Of 5 x 3 vertices in a layer, two pairs are one node; and two layers remain.
  EXPECT_EQ(refined(Mesh(half), 1, "").n_nodes(), (15U - 2) * 2);
}

Mesh refined_file(const std::string& path, const char* times) {
  return mesh_from({{"Mesh/Model", "file"}, {"Mesh/File/Name", path}, {"Mesh/Refinements", times}});
}

TEST(Refinement, KeepsGroupsAndPeriodicPairs) {
  const Mesh mesh = refined_file(source_path("tests/mesh/files/sheet_41.msh"), "2");
  EXPECT_EQ(mesh.n_vertices(), 25U * 13);
  EXPECT_EQ(mesh.n_nodes(), 25U * 12);
  EXPECT_EQ(members(mesh.boundaries(), "left").size(), 13U);
  EXPECT_EQ(members(mesh.boundaries(), "seam").size(), 13U);
  EXPECT_EQ(boundary_vertices(mesh).size(), 26U);
  EXPECT_NEAR(region_measure(mesh, "hard"), 1, 1e-12);
}

TEST(Refinement, SplitsAllSolidsSoThatTheyStillFit) {
  const Mesh mesh = refined_file(source_path("tests/mesh/files/tower.msh"), "2");
  EXPECT_NEAR(region_measure(mesh, "lower"), 2, 1e-12);
  EXPECT_NEAR(region_measure(mesh, "upper"), 2, 1e-12);
  EXPECT_EQ(members(mesh.boundaries(), "floor").size(), 5U * 9);
  for (const Index vertex : boundary_vertices(mesh)) {
    const auto [x, y, z] = mesh.vertex(vertex);
    EXPECT_NEAR(std::min({x, 1 - x, y, 2 - y, z, 2 - z}), 0, 1e-12);
  }
}

TEST(Refinement, AnEdgeBetweenTwoBoundaryVerticesNeedNotBeBoundary) {
  const Scratch scratch;
  const std::string square =
      "v 0 0\nv 1 0\nv 1 1\nv 0 1\nf 1 2 3\nf 1 3 4\ng rails\nl 1 2\nl 3 4\n";
  EXPECT_EQ(members(refined_file(scratch.write("a.obj", square), "1").boundaries(), "rails").size(),
            6U);
  const std::string node_set =
      "*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*Element,type=CPS3\n1,1,2,3\n2,1,3,4\n*Nset,nset=hook\n1,"
      "2,3\n";
  EXPECT_EQ(
      members(refined_file(scratch.write("a.inp", node_set), "1").boundaries(), "hook").size(), 5U);
}

Mesh generated(const char* name, const char* dimension, const char* arguments,
               const char* times = "0") {
  return mesh_from({{"Mesh/Model", "generator"},
                    {"Mesh/Refinements", times},
                    {"Mesh/Generator/Name", name},
                    {"Mesh/Generator/Dimension", dimension},
                    {"Mesh/Generator/Arguments", arguments}});
}

TEST(Generator, RefinementFollowsTheCurvedGeometry) {
  EXPECT_NEAR(total_measure(generated("hyper_ball", "2", "0, 0 : 2 : false", "4")),
              128 * std::sin(M_PI / 32), 1e-12);
  EXPECT_NEAR(total_measure(generated("hyper_sphere", "1", "", "4")), 128 * std::sin(M_PI / 64),
              1e-12);
  const Mesh sphere = generated("Hyper sphere", "2", "0, 0, 0 : 1/2", "3");
  EXPECT_EQ(sphere.space_dimension(), 3U);
  for (Index i = 0; i < sphere.n_nodes(); ++i) EXPECT_NEAR(norm(sphere.position(i)), 0.5, 1e-14);
  EXPECT_TRUE(boundary_vertices(sphere).empty());
  EXPECT_NEAR(total_measure(generated("torus", "2", "2 : 0.5", "4")) / (4 * M_PI * M_PI), 1, 0.005);
}

TEST(Generator, ColoursBecomeNumberedGroups) {
  const Mesh shell = generated("hyper_shell", "2", "0, 0 : 0.5 : 1 : 8 : true", "1");
  const std::vector<Index> inner = members(shell.boundaries(), "0");
  EXPECT_EQ(inner.size(), 16U);
  for (const Index vertex : inner) EXPECT_NEAR(norm(shell.vertex(vertex)), 0.5, 1e-14);
  EXPECT_EQ(members(generated("hyper_cube", "1", "0 : 1 : true", "2").boundaries(), "1").size(),
            1U);
  EXPECT_NEAR(region_measure(generated("enclosed_hyper_cube", "3", "0 : 2 : 1 : true"), "0"), 8,
              1e-13);
}

TEST(Generator, EveryShapeWorksWithItsDefaults) {
  for (const char* name : {"hyper_cube",
                           "subdivided_hyper_cube",
                           "hyper_rectangle",
                           "subdivided_hyper_rectangle",
                           "cheese",
                           "hyper_cross",
                           "hyper_L",
                           "enclosed_hyper_cube",
                           "hyper_ball",
                           "hyper_ball_balanced",
                           "half_hyper_ball",
                           "quarter_hyper_ball",
                           "hyper_shell",
                           "half_hyper_shell",
                           "quarter_hyper_shell",
                           "eccentric_hyper_shell",
                           "concentric_hyper_shells",
                           "cylinder",
                           "truncated_cone",
                           "torus",
                           "hyper_cube_slit",
                           "hyper_cube_with_cylindrical_hole",
                           "channel_with_cylinder",
                           "plate_with_a_hole"}) {
    for (const char* dimension : {"2", "3"}) {
      EXPECT_EQ(message_of([&] { generated(name, dimension, "", "1"); }), "no error")
          << name << dimension;
    }
  }
  for (const char* name : {"subdivided_cylinder", "cylinder_shell", "moebius"}) {
    EXPECT_EQ(message_of([&] { generated(name, "3", "", "1"); }), "no error") << name;
  }
  EXPECT_NEAR(total_measure(generated("simplex", "2", "0, 0; 2, 0; 0, 1")), 1, 1e-14);
  EXPECT_NEAR(total_measure(generated("general_cell", "2", "0, 0; 2, 0; 0, 1; 1, 1")), 1.5, 1e-14);
}

TEST(Generator, RefusesBadArguments) {
  const auto refused = [](const char* name, const char* dimension, const char* arguments) {
    return message_of([&] { generated(name, dimension, arguments); });
  };
  EXPECT_MENTIONS(refused("hyper_bal", "2", ""), "Did you mean \"hyper_ball\"");
  EXPECT_MENTIONS(refused("hyper_ball", "1", ""), "no form in 1D");
  EXPECT_MENTIONS(refused("hyper_ball", "3", "0, 0 : 1"), "center needs 3");
  EXPECT_MENTIONS(refused("hyper_ball", "2", "0, 0 : -1"), "must be positive");
  EXPECT_MENTIONS(refused("hyper_shell", "2", "0, 0 : 2 : 1"), "above the argument before");
  EXPECT_MENTIONS(refused("hyper_shell", "3", ": : : 7"), "0, 6, 12");
  EXPECT_MENTIONS(refused("torus", "2", "1 : 2"), "below R");
  EXPECT_MENTIONS(refused("plate_with_a_hole", "2", ": : -1"), "at least 0");
  EXPECT_MENTIONS(refused("plate_with_a_hole", "2", ": : 1e12"), "memory");
  EXPECT_MENTIONS(refused("hyper_shell", "2", ": 1 : 1 + 1e-12"), "memory");
  EXPECT_MENTIONS(refused("cylinder_shell", "3", "1e12"), "memory");
  EXPECT_MENTIONS(refused("truncated_cone", "3", ": : 1e12"), "memory");
  EXPECT_MENTIONS(refused("quarter_hyper_shell", "3", ": : : 5"), "deal.II cannot make");
  EXPECT_MENTIONS(refused("subdivided_hyper_cube", "2", "0"), "whole number");
}

}  // namespace
}  // namespace ifrk::test
