#include <gmock/gmock.h>

#include <cmath>
#include <cstdlib>
#include <random>

#include "algebra/mpi.h"
#include "mesh/formats/formats.h"
#include "output/writing.h"
#include "support/paths.h"
#include "text/input_file.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

using testing::HasSubstr;

/// The field that read_back.py expects.
double known(const Point& p) { return std::sin(2 * M_PI * p[0]) + 2 * p[1] + 3 * p[2]; }
const Sample two_components{{known, [](const Point& p) { return 2 * known(p); }}};

/// As a second snapshot.
const Sample with_gaps{
    {[](const Point& p) { return p[0] < 0.45 || p[1] == 0 ? known(p) : NAN; }}, {}, {}, {0, 1}};

bool has_meshio() {
  return std::system(
             "/usr/bin/python3 -c 'import importlib.util as u; exit(not "
             "u.find_spec(\"meshio\"))'") == 0;
}

std::string read_back(const std::vector<std::string>& files) {
  const Scratch scratch;
  const std::string command = concat("/usr/bin/python3 '", source_path("tests/output/read_back.py"),
                                     "' '", join(files, "' '"), "' > '", scratch.path("out"), "'");
  return std::system(command.c_str()) == 0 ? scratch.read("out") : "unreadable";
}

Mesh every_solid() {
  MeshData data;
  data.vertices = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0},     {0, 1, 0},   {0, 0, 1},   {1, 0, 1},
                   {1, 1, 1}, {0, 1, 1}, {0.5, 0.5, 2}, {2, 0.5, 0}, {2, 0.5, 1}, {2, 0.5, 2}};
  data.cells = {{CellType::hexahedron, {0, 1, 2, 3, 4, 5, 6, 7}},
                {CellType::pyramid, {4, 5, 6, 7, 8}},
                {CellType::wedge, {1, 9, 2, 5, 10, 6}},
                {CellType::tetrahedron, {5, 10, 6, 11}}};
  return Mesh(std::move(data));
}

Mesh bent_sheet() {
  MeshData data;
  data.vertices = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0.3, 2, 1}};
  data.cells = {{CellType::quadrilateral, {0, 1, 2, 3}}, {CellType::triangle, {3, 2, 4}}};
  return Mesh(std::move(data));
}

Box periodic_in_x(unsigned dimension, std::array<Index, 3> cells) {
  return {dimension, cells, {0, 0, 0}, {1, 1, 1}, {true, false, false}};
}

TEST(Vtu, MeshioReadsEveryKindOfMesh) {
  if (!has_meshio()) GTEST_SKIP() << "python3-meshio is not installed";
  const std::array<Mesh, 6> meshes{every_solid(),
                                   bent_sheet(),
                                   Mesh(periodic_in_x(1, {7, 1, 1})),
                                   Mesh(periodic_in_x(2, {100, 90, 1})),
                                   Mesh(periodic_in_x(3, {3, 2, 4})),
                                   Mesh::without_cells(5)};
  std::array<Scratch, meshes.size()> folders;
  std::vector<std::string> files;
  for (std::size_t k = 0; k < meshes.size(); ++k) {
    write_sample("vtu", Domain(meshes[k]), k == 1 ? two_components : Sample{{known}},
                 folders[k].path());
    files.push_back(folders[k].path("solution-00000.vtu"));
  }
  EXPECT_EQ(read_back(files),
            "12 points 1 hexahedron 1 pyramid 1 tetra 1 wedge of width 1 exact\n"
            "5 points 1 quad 1 triangle of width 2 exact\n"
            "8 points 7 line of width 1 exact\n"
            "9191 points 9000 quad of width 1 exact\n"
            "60 points 24 hexahedron of width 1 exact\n"
            "5 points 5 vertex of width 1 exact\n");
}

TEST(Snapshots, PassMissingValuesOnToOtherPrograms) {
  const Scratch folder;
  const Sample half{{[](const Point& p) { return p[0] < 0.6 ? known(p) : NAN; }}};
  for (const char* format : {"vtu", "csv"})
    write_sample(format, Domain(Mesh(Box{2, {2, 2, 1}})), half, folder.path());
  EXPECT_EQ(read_back({folder.path("solution-00000.vtu")}),
            "9 points 4 quad of width 1 exact but for 3\n");
  EXPECT_EQ(
      std::system(
          concat("/usr/bin/python3 -c 'import pandas, sys; u = pandas.read_csv(sys.argv[1]).u; "
                 "sys.exit(u.dtype != float or int(u.isna().sum()) != 3)' '",
                 folder.path("solution-00000.csv"), "'")
              .c_str()),
      0);
}

TEST(Vtu, TheIndexListsWhatEarlierRunsLeft) {
  const Scratch folder;
  folder.write("solution-00000.vtu", "");
  folder.write("solution-00002.pvtu", "");
  write_sample("vtu", Domain(bent_sheet()), {{known}, {}, {}, {0, 0.1, 1.0 / 3, 2}}, folder.path());
  EXPECT_THAT(folder.read("solution.pvd"),
              HasSubstr("<Collection>\n"
                        "<DataSet timestep=\"0\" file=\"solution-00000.vtu\"/>\n"
                        "<DataSet timestep=\"0.3333333333333333\" file=\"solution-00002.pvtu\"/>\n"
                        "<DataSet timestep=\"2\" file=\"solution-00003.vtu\"/>\n"
                        "</Collection>"));
}

TEST(Csv, HasARowForEachNode) {
  const Scratch folder;
  const Sample sample{{[](const Point& p) { return -p[0]; }, [](const Point&) { return 0.1; }}};
  write_sample("csv", Domain(Mesh(periodic_in_x(1, {2, 1, 1}))), sample, folder.path());
  EXPECT_EQ(folder.read("solution-00000.csv"),
            "x,y,z,weight,u0,u1\n"
            "0,0,0,0,-0,0.10000000000000001\n"
            "0.5,0,0,1,-0.5,0.10000000000000001\n");
}

TEST(Csv, AnyNumberReadsBackExactly) {
  std::mt19937 random(1);
  std::vector<double> values(30000);
  for (double& value : values) {
    value = std::ldexp(std::uniform_real_distribution(-1.0, 1.0)(random),
                       static_cast<int>(random() % 2000) - 1000);
  }
  const Scratch folder;
  write_sample("csv", Domain(Mesh::without_cells(values.size())),
               {{[&](const Point& p) { return values[static_cast<std::size_t>(p[0])]; }}},
               folder.path());
  std::istringstream lines(folder.read("solution-00000.csv"));
  std::string line;
  std::getline(lines, line);
  EXPECT_EQ(line, "x,y,z,weight,u");
  std::vector<double> read;
  while (std::getline(lines, line)) read.push_back(std::stod(line.substr(line.rfind(',') + 1)));
  EXPECT_EQ(read, values);
}

/// With two nodes, one of three ranks has none.
std::vector<Mesh> shared_meshes() {
  return {Mesh(periodic_in_x(2, {150, 100, 1})), unstructured({3, {5, 4, 3}}),
          Mesh(periodic_in_x(1, {2, 1, 1})), Mesh::without_cells(5)};
}

TEST(OnRanks, DISABLED_Write) {
  const char* const top = std::getenv("IFRK_TEST_FOLDER");
  ASSERT_NE(top, nullptr);
  int number = 0;
  for (const Mesh& mesh : shared_meshes()) {
    const std::string path = concat(top, "/", number++);
    const Domain domain(mesh, world());
    for (const char* format : {"csv", "vtu", "png"}) {
      write_sample(format, domain, two_components, path);
    }
    write_sample("png", domain, with_gaps, path);
  }
}

TEST(Mpi, ThreeRanksWriteWhatOneDoes) {
  const Scratch shared;
  const std::vector<Mesh> meshes = shared_meshes();
  for (std::size_t k = 0; k < meshes.size(); ++k) shared.write(concat(k, "/empty"), "");
  const std::string command = concat(
      "IFRK_TEST_FOLDER='", shared.path(),
      "' timeout 120 mpirun -n 3 --oversubscribe --allow-run-as-root --mca btl self,vader "
      "--mca pml ob1 --mca plm isolated --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 '",
      build_path("tests/test_output"),
      "' --gtest_brief=1 --gtest_also_run_disabled_tests '--gtest_filter=OnRanks.*'");
  ASSERT_EQ(std::system(command.c_str()), 0);

  std::vector<std::string> lists;
  for (std::size_t k = 0; k < meshes.size(); ++k) {
    const Scratch alone;
    for (const std::string format : {"csv", "png"}) {
      write_sample(format, Domain(meshes[k]), two_components, alone.path());
      const std::string name = "solution-00000." + format;
      EXPECT_TRUE(alone.read(name) == shared.read(concat(k, "/", name))) << k << name;
    }
    write_sample("png", Domain(meshes[k]), with_gaps, alone.path());
    EXPECT_TRUE(alone.read("solution-00001.png") == shared.read(concat(k, "/solution-00001.png")))
        << k;
    lists.push_back(shared.path(concat(k, "/solution-00000.pvtu")));
  }
  ArrayChoice u("u", lists[1]);
  const Mesh read = parse_mesh(read_bytes(lists[1], ""), lists[1], &u);
  const Field values = std::move(u).take();
  for (Index vertex = 0; vertex < read.n_vertices(); ++vertex)
    ASSERT_EQ(values[0][vertex], known(read.vertex(vertex)));
  EXPECT_EQ(read.n_cells(), meshes[1].n_cells());
  EXPECT_EQ(parse_mesh(read_bytes(lists[1], ""), lists[1]).n_nodes(), meshes[1].n_nodes());
  if (!has_meshio()) GTEST_SKIP() << "python3-meshio is not installed";
  EXPECT_EQ(read_back(lists),
            "15251 points 15000 quad of width 2 exact\n"
            "120 points 60 hexahedron of width 2 exact with the area 6\n"
            "3 points 2 line of width 2 exact\n"
            "5 points 5 vertex of width 2 exact\n");
}

}  // namespace
}  // namespace ifrk::test
