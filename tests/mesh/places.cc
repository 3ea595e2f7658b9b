#include <gmock/gmock.h>

#include "stepper/runs.h"
#include "support/errors.h"

namespace ifrk::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Mesh mesh_of(const Overrides& settings) {
  return Problem(case_parameters("", settings)).domain.value().mesh;
}

std::string objection_to(const Overrides& settings) {
  return message_of([&] { mesh_of(settings); });
}

TEST(BoxPieces, GradeEachAxisAndAreRefined) {
  const Mesh mesh = mesh_of({"Mesh/Box/Pieces=0: 1, 2*4: 2; 1: 1", "Mesh/Box/Lower corner=-1, 0",
                             "Mesh/Box/Periodic=y", "Mesh/Refinements=1"});
  ASSERT_EQ(mesh.n_nodes(), 14U);
  std::vector<double> ticks(7);
  for (Index node = 0; node < 7; ++node) ticks[node] = mesh.position(node)[0];
  EXPECT_THAT(ticks, ElementsAre(-1, -0.5, 0, 2, 4, 6, 8));
  EXPECT_EQ(mesh.position(7)[1], 0.5);
  EXPECT_TRUE(mesh_of({"Mesh/Box/Pieces=2: 4; 1: 3"}).box());
}

TEST(BoxPieces, MustRiseAndHaveCells) {
  EXPECT_THAT(objection_to({"Mesh/Box/Pieces=1: 4, 0.5: 2"}), HasSubstr("runs from 1 to 0.5"));
  EXPECT_THAT(objection_to({"Mesh/Box/Pieces=0: 4"}), HasSubstr("The ends must rise"));
  EXPECT_THAT(objection_to({"Mesh/Box/Pieces=1: 2.5"}), HasSubstr("a whole number of cells"));
  EXPECT_THAT(objection_to({"Mesh/Box/Pieces=1, 4"}), HasSubstr("\"1\" is no piece"));
  EXPECT_THAT(objection_to({"Mesh/Box/Pieces=1:1;1:1;1:1;1:1"}), HasSubstr("at most three"));
  EXPECT_THAT(objection_to({"Mesh/Box/Pieces=1: 1e12"}), HasSubstr("fewer cells"));
}

TEST(TypedRegions, FollowRefinementAndCutsAndTheLaterWins) {
  const Overrides line{"Mesh/Box/Cells=4", "Mesh/Refinements=1",
                       "Mesh/Regions=A: 1; B: 0.25 < x < 0.625; A: 0.375 < x < 0.5"};
  const Mesh box = mesh_of(line);
  EXPECT_TRUE(box.box());
  ASSERT_EQ(box.regions().size(), 2U);
  EXPECT_THAT(box.regions()[0].members, ElementsAre(0, 1, 3, 5, 6, 7));
  EXPECT_THAT(box.regions()[1].members, ElementsAre(2, 4));
  const Mesh cut = mesh_of(line + Overrides{"Mesh/Keep=x > 0.25"});
  EXPECT_THAT(cut.regions()[1].members, ElementsAre(0, 2));
}

TEST(TypedRegions, JoinThoseOfAFile) {
  const Mesh mesh =
      mesh_of({"Mesh/Model=file", "Mesh/File/Name=" + source_path("tests/system/halves.msh"),
               "Mesh/Refinements=1", "Mesh/Regions=top: y > 0.5; left: x < 0.5 && y < 0.5"});
  std::map<std::string, std::size_t> sizes;
  for (const Group& region : mesh.regions()) sizes[region.name] += region.members.size();
  EXPECT_EQ(sizes, (decltype(sizes){{"left", 1}, {"right", 4}, {"top", 4}}));
}

TEST(TypedRegions, NeedANameAndACell) {
  EXPECT_THAT(objection_to({"Mesh/Regions=A: x < 0.5; B: 1"}), HasSubstr("\"A\" has no cell"));
  EXPECT_THAT(objection_to({"Mesh/Regions=x < 0.5"}), HasSubstr("has no name"));
  EXPECT_THAT(objection_to({"Mesh/Regions=A|B: 1"}), HasSubstr("cannot be the name"));
  EXPECT_THAT(objection_to({"Mesh/Regions=A: sqrt(-x)"}), HasSubstr("is no number at"));
}

}  // namespace
}  // namespace ifrk::test
