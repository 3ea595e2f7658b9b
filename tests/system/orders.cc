// Second order in space, against exact states of rest, on Gmsh's triangles and tetrahedra.

#include <gtest/gtest.h>

#include "simulation/exact_solution.h"
#include "stepper/runs.h"
#include "support/scratch.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

/// exp(u) is harmonic. The position in D keeps the run from that transform.
const Overrides changing_diffusivity{
    "Definitions=exact = log(3 + exp(2*x)*cos(2*y)/2)", "Operator/Diffusivity=exp(u + 1e-30*x)",
    "Boundary/Fixed values=all: exact", "Initial condition/Expression/Value=exact",
    "Output/Exact solution=exact"};

/// u / (1 + x) is harmonic.
const Overrides drift{"Definitions=exact = (1 + x)*(4 + exp(2*x)*cos(2*y))",
                      "Operator/Potential=-2*log(1 + x)", "Boundary/Fixed values=all: exact",
                      "Output/Exact solution=exact"};

const Overrides contact{"Definitions=wave = exp(-pi*x)*cos(pi*y); across = 2*pi*(a - b)",
                        "Species/Names=a, b",
                        "Species/a/Lives on=A",
                        "Species/a/Boundary/Fixed values=xmin: wave",
                        "Species/a/Boundary/Flux=A|B: -across",
                        "Species/a/Output/Exact solution=wave",
                        "Species/b/Lives on=B",
                        "Species/b/Operator/Diffusivity=2",
                        "Species/b/Boundary/Fixed values=xmax: wave/2",
                        "Species/b/Boundary/Flux=A|B: across",
                        "Species/b/Output/Exact solution=wave/2"};

const Overrides surface{
    "Definitions=wave = exp(-pi*x)*cos(pi*y); release = pi*(s - c)",
    "Species/Names=c, s",
    "Species/c/Boundary/Fixed values=xmax: wave",
    "Species/c/Boundary/Flux=xmin: release",
    "Species/c/Output/Exact solution=wave",
    "Species/s/Lives on=xmin",
    "Species/s/Reaction/Model=expression",
    "Species/s/Reaction/Expression/Value=10*((2 + (2*pi^2 + pi)/10)*wave - s) - release",
    "Species/s/Output/Exact solution=2*wave"};

struct Level {
  double error;
  double cells;
};

Level solve(const Overrides& model, const std::string& mesh) {
  const Finished run("",
                     Overrides{"Mesh/Model=file", "Mesh/File/Name=" + mesh, "Reaction/Model=none",
                               "Time/End=steady", "Time/Tolerance=1e-2"} +
                         model);
  const System& system = run.problem.system;
  return {distance(system, run.field, ExactSolution(run.root).at(system.op(), 0)).l2,
          static_cast<double>(run.problem.mesh.cells)};
}

void expect_second_order(unsigned dimension, double coarse, double fine) {
  const Scratch folder;
  std::vector<std::string> meshes;
  for (const double size : {coarse, fine}) {
    const std::string& mesh = meshes.emplace_back(folder.path(concat(size, ".msh")));
    const std::string command =
        concat("gmsh -v 1 -", dimension, " -setnumber solid ", dimension - 2, " -clmin ", size,
               " -clmax ", size, " -o '", mesh, "' '", source_path("tests/cases/halves.geo"), "'");
    ASSERT_EQ(std::system(command.c_str()), 0) << command;
  }
  for (const auto& [name, model] : {std::pair("D(u)", changing_diffusivity),
                                    {"drift", drift},
                                    {"contact", contact},
                                    {"surface", surface}}) {
    const Level first = solve(model, meshes[0]);
    const Level second = solve(model, meshes[1]);
    const double order =
        dimension * std::log(first.error / second.error) / std::log(second.cells / first.cells);
    EXPECT_GT(order, 1.8) << name;
    std::cout << concat(name, ": errors ", first.error, ", ", second.error, ", order ", order,
                        "\n");
  }
}

TEST(Orders, AreTwoOnTriangles) { expect_second_order(2, 0.08, 0.02); }

/// Above a size of 0.08, even the plain Laplacian has not reached its order.
TEST(Orders, AreTwoOnTetrahedra) { expect_second_order(3, 0.08, 0.05); }

}  // namespace
}  // namespace ifrk::test
