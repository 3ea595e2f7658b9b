#include <gmock/gmock.h>

#include "cli/program.h"
#include "support/paths.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

void expect_same_field(const Scratch& folder, const std::string& one, const std::string& other) {
  for (const std::string name : {"x", "y", "weight", "u"})
    EXPECT_THAT(column(folder.read(other), name),
                testing::Pointwise(testing::DoubleNear(1e-9), column(folder.read(one), name)))
        << other << ' ' << name;
}

std::string mesh_file(const std::string& name, int refinements) {
  return concat("set Mesh/Model = file\nset Mesh/File/Name = ", source_path(name),
                "\nset Mesh/Refinements = ", refinements, "\n");
}

TEST(PiecesMpi, GiveTheFieldOfOneRankAndResumeOnAnotherNumber) {
  const std::pair<std::string, std::vector<int>> cases[] = {
      {mesh_file("prm/plate.msh", 2), {2, 3, 4}},
      {mesh_file("prm/meshes/bracket.msh", 1), {2, 3, 4}},
      {"set Mesh/Model = generator\nset Mesh/Generator/Name = hyper_shell\n"
       "set Mesh/Generator/Dimension = 3\nset Mesh/Refinements = 3\n",
       {3}},
      {"set Mesh/Box/Cells = 40, 30\nset Mesh/Box/Periodic = x\nset Mesh/Box/Simplices = true\n",
       {3}},
      {"set Data/Names = grey\nset Data/grey/File = " + source_path("doc/pictures/porous.png") +
           "\nset Mesh/Box/Cells = 60, 50\nset Mesh/Box/Periodic = y\nset Mesh/Keep = grey > 128 "
           "&& x < 0.8\n"
           "set Operator/Capacity = 1 + grey/255\n",
       {3}}};
  for (const auto& [mesh, rank_counts] : cases) {
    SCOPED_TRACE(mesh);
    const Scratch folder;
    const std::string file = folder.write(
        "case.prm",
        mesh +
            "set Operator/Diffusivity = 1e-3\nset Initial condition/Model = random\n"
            "set Boundary/Fixed values = all: 1\nset Time/Step = 0.1\nset Time/End = 0.4\n"
            "set Output/Interval = 0.2\nset Output/Formats = csv, vtu, png\n");
    const Arguments run{"run", file, "--output"};
    ASSERT_EQ(ifrk(folder, run + Arguments{"one"}).status, 0);
    for (const int ranks : rank_counts) {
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

TEST(PiecesMpi, AgreeOnRegionsAndTheirJoints) {
  for (const std::string& mesh :
       {mesh_file("prm/plate.msh", 1), std::string("set Mesh/Box/Cells = 30, 20\n")}) {
    const Scratch folder;
    const std::string file =
        folder.write("case.prm", mesh + R"(set Mesh/Regions = A: 1; B: x + y > 0.7; C: x > 0.6
set Operator/Diffusivity = A: 0.01; B: 0.1; C: 0.03
set Operator/Capacity = A: 1; B: 5; C: 2
set Initial condition/Expression/Value = A: 1; B: 0; C: y
set Mesh/Keep = x + 2*y > 0.3
set Boundary/Flux = A|B: 0.1*(1 - u); cut: x
set Output/Flows = A|B, B|C, cut
set Output/Integrals = stock: u @ A, C; skin: u @ A|B
set Time/Step = 0.1
set Time/End = 0.2
)");
    const Arguments run{"run", file, "--output"};
    ASSERT_EQ(ifrk(folder, run + Arguments{"one"}).status, 0);
    const Result result = ifrk(folder, run + Arguments{"three"}, mpirun(3));
    ASSERT_EQ(result.status, 0) << result.err;
    for (const std::string name : {"flow.A|B", "flow.B|C", "flow.cut", "stock", "skin"}) {
      EXPECT_THAT(column(folder.read("three/measures.csv"), name),
                  testing::Pointwise(testing::DoubleNear(1e-9),
                                     column(folder.read("one/measures.csv"), name)))
          << mesh << name;
    }
  }
}

TEST(PiecesMpi, FindTheirRowsInATable) {
  const Scratch folder;
  const Arguments run{"run",
                      folder.write("case.prm", mesh_file("prm/plate.msh", 1) +
                                                   "set Time/End = 0\nset Output/Formats = csv\n"),
                      "--output"};
  ASSERT_EQ(ifrk(folder, run + Arguments{"one"} + set({"Initial condition/Model=random"})).status,
            0);
  const std::string snapshot = folder.read("one/solution-00000.csv");
  const std::vector<double> x = column(snapshot, "x"), y = column(snapshot, "y"),
                            u = column(snapshot, "u");
  std::string by_row = "u\n", backwards = "x,y,u\n";
  for (std::size_t i = 0, k = u.size(); k-- > 0; ++i) {
    by_row += exact(u[i]) + "\n";
    backwards += concat(exact(x[k]), ",", exact(y[k]), ",", exact(u[k]), "\n");
  }
  const auto start_from = [&](const std::string& table, const Launch& launch) {
    return ifrk(folder,
                run + Arguments{"again"} +
                    set({"Initial condition/Model=file",
                         "Initial condition/File/Name=" + folder.write("table.csv", table)}),
                launch);
  };
  for (const std::string& table : {snapshot, by_row, backwards}) {
    ASSERT_EQ(start_from(table, mpirun(3)).status, 0);
    expect_same_field(folder, "one/solution-00000.csv", "again/solution-00000.csv");
  }
  const std::string half = backwards.substr(0, backwards.find('\n', backwards.size() / 2));
  const Result refusal = start_from(half, {});
  EXPECT_THAT(refusal.err, testing::HasSubstr("misses"));
  EXPECT_THAT(start_from(half, mpirun(3)).err, testing::HasSubstr(refusal.err));
}

TEST(Launcher, ThatMpiDoesNotSeeStopsTheRun) {
  const Scratch folder;
  const Result result = ifrk(folder, {"run", folder.write("case.prm", "set Time/End = 0\n")},
                             {{"env", "SLURM_STEP_NUM_TASKS=4", "SLURM_PROCID=1"}});
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, testing::HasSubstr("4 tasks"));
  const Result in_a_shell = ifrk(folder, {"--version"},
                                 {{"env", "SLURM_STEP_NUM_TASKS=4", "SLURM_NTASKS=4",
                                   "SLURM_STEP_ID=0", "SLURM_PROCID=0", "SLURM_PTY_PORT=1"}});
  EXPECT_EQ(in_a_shell.status, 0);
}

}  // namespace

}  // namespace ifrk::test
