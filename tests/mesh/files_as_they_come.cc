#include <gmock/gmock.h>

#include <filesystem>

#include "stepper/runs.h"
#include "support/scratch.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

using testing::Contains;
using testing::HasSubstr;

Problem loaded(const std::string& name, const Overrides& more = {}) {
  return Problem(case_parameters(
      "",
      Overrides{"Mesh/Model=file", "Mesh/File/Name=" + source_path("tests/mesh/faults/" + name)} +
          more));
}

std::size_t held(const Problem& problem) { return problem.system.op().fixed_rows().size(); }

std::vector<long> numbers(const std::vector<Group>& groups) {
  std::vector<long> all;
  all.reserve(groups.size());
  for (const Group& group : groups) all.push_back(group.number.value_or(0));
  return all;
}

TEST(Pieces, ThatTouchGetAWarningAndCanBeJoined) {
  for (const char* name : {"two_bodies.msh", "unwelded_cube.obj"}) {
    EXPECT_THAT(loaded(name).warnings,
                Contains(testing::AllOf(HasSubstr("and piece"), HasSubstr("touch at ("),
                                        HasSubstr("Mesh/File/Join"))));
    EXPECT_THAT(loaded(name, {"Mesh/File/Join=true"}).warnings, testing::IsEmpty());
  }
  EXPECT_EQ(loaded("unwelded_cube.obj", {"Mesh/File/Join=true"}).mesh.nodes, 8U);
  Evolution run = loaded("two_bodies.msh", {"Mesh/File/Join=true", "Boundary/Fixed values=hot: 1",
                                            "Reaction/Model=none",
                                            "Initial condition/Expression/Value=0", "Time/End=50"})
                      .evolution();
  run.advance_to(50);
  EXPECT_GT(run.last().min, 0.99);
}

TEST(MeshFiles, OfGmshGiveWhatTheyMean) {
  EXPECT_EQ(loaded("noisy_plane.msh").mesh.space_dimension, 2U);
  EXPECT_EQ(loaded("refined_periodic.msh").mesh.nodes, 88U);
  EXPECT_NEAR(loaded("refined_periodic.msh", {"Mesh/Scale=1e-3"}).mesh.measure, 1e-6, 1e-18);
  const Problem twice = loaded("one_number_twice.msh", {"Boundary/Fixed values=1: 1"});
  EXPECT_THAT(twice.warnings, Contains(HasSubstr("the point pin")));
  for (const Group& group : twice.domain->mesh.boundaries()) {
    if (group.number == 1 && group.members.size() > 1) {
      EXPECT_EQ(held(twice), group.members.size());
    }
  }
}

TEST(MeshFiles, OfHigherOrdersGiveTheirCornersInEveryFormatOfGmsh) {
  const Scratch folder;
  std::string script = R"(
    Point(1) = {0, 0, 0, 0.7}; Extrude {1, 0, 0} {Point{1};} face[] = Extrude {0, 1, 0} {Line{1};};
    Extrude {0, 0, 1} {Surface{face[1]}; Layers{1}; Recombine;}
    Extrude {0, 0, -1} {Surface{face[1]}; Layers{1};} Mesh 3;)";
  std::vector<std::string> names;
  for (const auto& [order, is_incomplete] : {std::pair{1, 0}, {2, 0}, {2, 1}, {3, 0}}) {
    script += concat("Mesh.SecondOrderIncomplete = ", is_incomplete, "; SetOrder ", order, ";\n");
    for (const char* extension : {".inp", ".msh", ".vtk"}) {
      if (order == 3 && extension == std::string(".vtk")) continue;  // Gmsh 4.8 crashes.
      names.push_back(folder.path(concat("solid", order, is_incomplete, extension)));
      script += "Save \"" + names.back() + "\";\n";
    }
  }
  ASSERT_EQ(std::system(("gmsh -v 1 '" + folder.write("solid.geo", script) + "' -").c_str()), 0);
  const auto summary = [](const std::string& name) {
    return describe(
        Problem(case_parameters("", {"Mesh/Model=file", "Mesh/File/Name=" + name})).mesh);
  };
  const std::string linear = summary(names[0]);
  EXPECT_THAT(linear, testing::EndsWith("3D, measure 2"));
  for (const std::string& name : names) EXPECT_EQ(summary(name), linear) << name;
}

TEST(MeshFiles, OfAbaqusGiveWhatTheyMean) {
  EXPECT_EQ(held(loaded("set_scopes.inp", {"Boundary/Fixed values=Set-1: 1"})), 2U);
  EXPECT_EQ(held(loaded("set_scopes.inp", {"Boundary/Fixed values=Part-1-1.Set-1: 1"})), 6U);
  EXPECT_EQ(held(loaded("short_keyword.inp", {"Boundary/Fixed values=left: 1"})), 4U);
  EXPECT_EQ(held(loaded("continued_keyword.inp", {"Boundary/Fixed values=left: 1"})), 4U);
  EXPECT_EQ(loaded("continued_keyword.inp").mesh.nodes, 8U);
  EXPECT_EQ(loaded("convective_element.inp").mesh.nodes, 6U);
  const Problem all = loaded("set_named_all.inp", {"Boundary/Fixed values=all: 1"});
  EXPECT_EQ(held(all), all.mesh.nodes - 1);
  EXPECT_THAT(all.warnings, Contains(HasSubstr("set ALL")));
  EXPECT_EQ(held(loaded("set_named_all.inp", {"Boundary/Fixed values=ALL: 1"})), all.mesh.nodes);
}

TEST(MeshFiles, OfVtkAndObjGiveWhatTheyMean) {
  EXPECT_NEAR(loaded("hidden_cell.vtu").mesh.measure, 3, 1e-14);
  EXPECT_THAT(numbers(loaded("polygons_first.vtk").domain->mesh.boundaries()),
              testing::ElementsAre(7));
  EXPECT_GT(held(loaded("reversed_curve.vtk", {"Boundary/Fixed values=2: 1"})), 1U);
  EXPECT_EQ(loaded("string_array.vtk").mesh.nodes, 9U);
  EXPECT_THAT(numbers(loaded("escaped_name.vtk").domain->mesh.regions()),
              testing::ElementsAre(1, 2));
  EXPECT_EQ(loaded("second_order.vtk").mesh.nodes, 30U);
  EXPECT_NEAR(loaded("second_order.vtk").mesh.measure, 2, 1e-12);
  EXPECT_EQ(loaded("continued_line.obj").mesh.nodes, 4U);
}

}  // namespace

}  // namespace ifrk::test
