#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "initial/choice/choose_initial_condition.h"
#include "mesh/mesh_support.h"
#include "support/errors.h"
#include "support/scratch.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

using Values = std::vector<double>;

Field field_of(const Parameters& root, const Mesh& mesh, unsigned components = 1) {
  std::vector<Index> nodes(mesh.n_nodes());
  std::iota(nodes.begin(), nodes.end(), 0);
  return choose_initial_condition(root)->values(mesh, nodes, components);
}

/// Nodes at x = 0, 0.5 and 1.
Mesh rod() { return mesh_from({{"Mesh/Box/Cells", "2"}}); }

Field from_table(const std::string& text, const Mesh& mesh = rod(), unsigned components = 1) {
  const Scratch scratch;
  return field_of({{"Initial condition/Model", "file"},
                   {"Initial condition/File/Name", scratch.write("données 1.csv", text)}},
                  mesh, components);
}

std::string refusal(const std::string& text) {
  return message_of([&] { from_table(text); });
}

TEST(InitialExpression, GivesOneFormulaToEachComponent) {
  const Parameters root{{"Initial condition/Expression/Value", "2*x + z; max(x, 0.75)"}};
  EXPECT_EQ(field_of(root, rod(), 2), (Field{{0, 1, 2}, {0.75, 0.75, 1}}));
  EXPECT_MENTIONS(message_of([&] { field_of(root, rod(), 3); }), "3 component");
  EXPECT_MENTIONS(message_of([] {
                    field_of({{"Initial condition/Expression/Value", "1/(x - 0.5)"}}, rod());
                  }),
                  "not finite at (0.5, 0, 0)");
}

TEST(InitialRandom, DependsOnSeedNodeAndComponentAlone) {
  const Mesh mesh = Mesh::without_cells(100);
  const Parameters root{{"Initial condition/Model", "random"}};
  const Field all = field_of(root, mesh, 2);
  const std::vector<Index> some{7, 93};
  EXPECT_EQ(choose_initial_condition(root)->values(mesh, some, 1)[0],
            (Values{all[0][7], all[0][93]}));
  EXPECT_NE(
      field_of({{"Initial condition/Model", "random"}, {"Initial condition/Random/Seed", "2"}},
               mesh)[0],
      all[0]);
}

TEST(InitialRandom, IsUniformAndUncorrelated) {
  constexpr Index size = 200000;
  const Field u = field_of({{"Initial condition/Model", "random"}}, Mesh::without_cells(size), 2);
  Values sorted = u[0];
  std::sort(sorted.begin(), sorted.end());
  double distance = 0;
  for (Index i = 0; i < size; ++i)
    distance = std::max(distance, std::abs((sorted[i] + 0.8) / 1.6 - (i + 0.5) / size));
  // Kolmogorov's bound at the level 0.001, and four standard deviations of a correlation.
  EXPECT_LT(distance, 1.95 / std::sqrt(size));
  const double noise = 4 * std::sqrt(size) * 0.64 / 3;
  EXPECT_LT(std::abs(std::inner_product(u[0].begin() + 1, u[0].end(), u[0].begin(), 0.0)), noise);
  EXPECT_LT(std::abs(std::inner_product(u[0].begin(), u[0].end(), u[1].begin(), 0.0)), noise);
}

TEST(InitialTable, ReadsTablesAsPeopleSaveThem) {
  const std::string clean = "x,u\n0,-0.25\n0.5,1e-4\n1,3\n";
  std::string wide = "\xFF\xFE";
  for (const char c : clean) wide += {c, '\0'};
  for (const std::string& text : std::vector<std::string>{
           clean, wide, "\xEF\xBB\xBF" + clean, "x,u\r\n0,-0.25\r\n0.5,1e-4\r\n1,3",
           "x,u\r0,-0.25\r0.5,1d-4\r1,+3\r", "Temp\xE9rature u\nx;u\n0;\2260,25\n0,5;0,0001\n1;3\n",
           "sep=;\nValues of u;;\n\nU;note;X\n3;\"a;b\";1\n;;\n\u22120,25;;0\n1,0E-4;;0,5\n\n",
           "\"x\",\"u [K]\"\n\"0\",\"-0,25\"\n\"0,5\",\"0,0001\"\n1,\u00a03\n",
           "x\tu\n0\t-0.25\n0.5\t1e-4\n1\t3\n", "# x u\n  0   -0.25\n0.5 \t 1e-4\n1 3\n",
           ",u\n0,-0.25\n1,1e-4\n2,3\n", "u\n-0,25\n0,0001\n3\n",
           "Points:0,u,\n0,-0.25,\n0.25,9,\n0.50001,1e-4,\n1,3,\n"}) {
    EXPECT_EQ(from_table(text)[0], (Values{-0.25, 1e-4, 3})) << text;
  }
}

TEST(InitialTable, NamesWhatIsAmbiguousOrMissing) {
  EXPECT_MENTIONS(refusal("x,u\n0,1\n1,1\n"), "misses 1 of the 3 nodes, the first at (0.5, 0, 0)");
  EXPECT_MENTIONS(refusal("u\n1\n2\n"), "2 rows, but the mesh has 3 nodes");
  EXPECT_MENTIONS(refusal("x,u\n0,1\n0.5,1\n1,1\n0.5,2\n"), ".csv:5: this row and line 3");
  EXPECT_MENTIONS(refusal("x,u\n0,1\n0,5,1\n1,1\n"), ".csv:3: this row has 3 fields");
  EXPECT_MENTIONS(refusal("x;u\n0;1.234\n0,5;1\n1;1\n"), "both points and commas");
  EXPECT_MENTIONS(refusal("u\n1,234\n1\n1\n"), "thousands");
  EXPECT_MENTIONS(refusal("x,u\n0,1\n0.5,\n1,1\n"), ".csv:3: field 2 is empty");
  EXPECT_MENTIONS(refusal("x,u\n0,nan\n"), "no finite number");
  EXPECT_MENTIONS(refusal("x,u\n# a comment\n#N/A,1\n"), ".csv:3: field 1");
  EXPECT_MENTIONS(refusal("x,u,u\n0,1,1\n"), "twice");
  EXPECT_MENTIONS(refusal("y,u\n0,1\n"), "no column x");
  EXPECT_MENTIONS(refusal("u0,u1\n0,1\n"), "2 component");
  EXPECT_MENTIONS(refusal("0,1\n"), "no header");
  EXPECT_MENTIONS(refusal(""), "no header");
}

TEST(InitialTable, AnyPeriodicImageServes) {
  const Mesh ring = mesh_from({{"Mesh/Box/Cells", "2"}, {"Mesh/Box/Periodic", "x"}});
  for (const char* text : {"x,u\n1,7\n0.5,8\n", "x,u\n1,7.001\n0.5,8\n0,7\n", "u\n7\n8\n7\n"}) {
    EXPECT_EQ(from_table(text, ring)[0], (Values{7, 8})) << text;
  }
}

TEST(InitialTable, TellsTheBanksOfASlitApartByTheirOrder) {
  MeshData data;
  data.vertices = {{0, 0, 0}, {1, 0, 0}, {1, 0, 0}, {2, 0, 0}};
  data.cells = {{CellType::line, {0, 1}}, {CellType::line, {2, 3}}};
  EXPECT_EQ(from_table("x,u\n0,1\n1,2\n1,3\n2,4\n", Mesh(data))[0], (Values{1, 2, 3, 4}));
  EXPECT_EQ(from_table("x,u\n2,4\n1,2\n0,1\n", Mesh(data))[0], (Values{1, 2, 2, 4}));
}

TEST(InitialTable, FindsShuffledRowsWithRoundedCoordinates) {
  const Mesh mesh = mesh_from({{"Mesh/Box/Cells", "7, 6, 9"}});
  const Field expected = field_of({{"Initial condition/Model", "random"}}, mesh, 2);
  std::vector<std::string> rows;
  for (Index i = 0; i < mesh.n_nodes(); ++i) {
    const auto [x, y, z] = mesh.position(i);
    rows.push_back(
        concat(x, ",", y, ",", z, ",1,", exact(expected[0][i]), ",", exact(expected[1][i])));
  }
  std::shuffle(rows.begin(), rows.end(), std::mt19937(1));
  EXPECT_EQ(from_table("x,y,z,weight,u0,u1\n" + join(rows, "\n"), mesh, 2), expected);
}

}  // namespace
}  // namespace ifrk::test
