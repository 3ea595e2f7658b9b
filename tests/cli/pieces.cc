#include <gmock/gmock.h>

#include "cli/program.h"
#include "support/paths.h"

namespace ifrk::test {

namespace {

void expect_same_field(const Scratch& folder, const std::string& one, const std::string& other) {
  for (const std::string name : {"x", "y", "weight", "u"})
    EXPECT_THAT(column(folder.read(other), name),
                testing::Pointwise(testing::DoubleNear(1e-9), column(folder.read(one), name)))
        << other << ' ' << name;
}

TEST(PiecesMpi, GiveTheFieldOfOneRankAndResumeOnAnotherNumber) {
  const std::pair<const char*, const char*> meshes[] = {{"prm/plate.msh", "2"},
                                                        {"prm/meshes/bracket.msh", "1"}};
  for (const auto& [mesh, refinements] : meshes) {
    const Scratch folder;
    const std::string file = folder.write(
        "case.prm", "set Mesh/Model = file\nset Mesh/File/Name = " + source_path(mesh) +
                        "\nset Mesh/Refinements = " + refinements +
                        "\nset Operator/Diffusivity = 1e-3\nset Initial condition/Model = "
                        "random\nset Boundary/Fixed values = all: 1\n"
                        "set Time/Step = 0.1\nset Time/End = 0.4\nset Output/Interval = 0.2\nset "
                        "Output/Formats = csv, vtu, png\n");
    const Arguments run{"run", file, "--output"};
    ASSERT_EQ(ifrk(folder, run + Arguments{"one"}).status, 0);
    for (const int ranks : {2, 3, 4}) {
      const std::string output = std::to_string(ranks);
      const Result start =
          ifrk(folder, run + Arguments{output} + set({"Time/End=0.2"}), mpirun(ranks));
      ASSERT_EQ(start.status, 0) << start.err;
      expect_same_field(folder, "one/solution-00001.csv", output + "/solution-00001.csv");
      const Result rest =
          ifrk(folder, run + Arguments{output, "--resume"}, ranks == 4 ? mpirun(3) : Launch());
      ASSERT_EQ(rest.status, 0) << rest.err;
      expect_same_field(folder, "one/solution-00002.csv", output + "/solution-00002.csv");
    }
  }
}

TEST(Launcher, ThatMpiDoesNotSeeStopsTheRun) {
  const Scratch folder;
  const Result result = ifrk(folder, {"run", folder.write("case.prm", "set Time/End = 0\n")},
                             {{"env", "SLURM_STEP_NUM_TASKS=4", "SLURM_PROCID=1"}});
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, testing::HasSubstr("4 tasks"));
}

}  // namespace

}  // namespace ifrk::test
