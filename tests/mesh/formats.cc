#include "mesh/formats/formats.h"

#include <lz4.h>

#include <cmath>
#include <filesystem>
#include <random>

#include "mesh/mesh_support.h"
#include "support/errors.h"
#include "support/paths.h"
#include "support/scratch.h"
#include "text/input_file.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

std::string bytes_of(const std::string& name) {
  return read_bytes(source_path("tests/mesh/files/" + name), name);
}
Mesh fixture(const std::string& name) { return parse_mesh(bytes_of(name), name); }
std::string refusal(const std::string& bytes, const std::string& name) {
  return message_of([&] { parse_mesh(bytes, name); });
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::vector<std::string> all_fixtures() {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("tests/mesh/files"))) {
    if (entry.path().extension() != ".geo" && entry.path().extension() != ".py")
      names.push_back(entry.path().filename());
  }
  return names;
}

TEST(MeshFiles, TheSheetIsTheSameInEveryFormat) {
  for (const std::string& name : all_fixtures()) {
    if (name.rfind("sheet", 0) != 0) continue;
    SCOPED_TRACE(name);
    const Mesh mesh = fixture(name);
    const bool is_stl = name.find(".stl") != std::string::npos;
    EXPECT_EQ(mesh.space_dimension(), 2U);
    EXPECT_EQ(mesh.n_vertices(), 28U);
    EXPECT_EQ(mesh.n_cells(), is_stl ? 36U : 27U);
    EXPECT_NEAR(total_measure(mesh), 2, 1e-12);
    if (is_stl || name == "sheet.obj") continue;
    const bool has_names = name != "sheet_1.msh";
    EXPECT_EQ(members(mesh.boundaries(), has_names ? "left" : "1").size(), 4U);
    EXPECT_EQ(members(mesh.boundaries(), has_names ? "seam" : "2").size(), 4U);
    EXPECT_NEAR(region_measure(mesh, has_names ? "hard" : "4"), 1, 1e-12);
    EXPECT_NEAR(region_measure(mesh, has_names ? "both" : "5"), 2, 1e-12);
    EXPECT_EQ(mesh.n_nodes(), name == "sheet.inp" ? 28U : 21U);
  }
}

TEST(MeshFiles, TheTowerIsTheSameInEveryFormat) {
  for (const std::string& name : all_fixtures()) {
    if (name.rfind("tower", 0) != 0) continue;
    SCOPED_TRACE(name);
    const Mesh mesh = fixture(name);
    EXPECT_EQ(mesh.n_nodes(), 28U);
    EXPECT_EQ(mesh.n_cells(), 50U);
    EXPECT_NEAR(region_measure(mesh, "2"), 2, 1e-10);
    EXPECT_NEAR(region_measure(mesh, "3"), 2, 1e-10);
    EXPECT_EQ(members(mesh.boundaries(), "1").size(), 6U);
  }
  EXPECT_MENTIONS(fixture("tower_order2.msh").notes().at(0), "using their corners");
}

TEST(MeshFiles, OtherPeoplesMeshesHaveTheirKnownMeasure) {
  if (shared_data("meshes.json").empty()) GTEST_SKIP() << "The collection of meshes is absent.";
  int seen = 0;
  for (const std::string& entry : split(read_bytes(shared_data("meshes.json"), ""), '\n')) {
    if (entry.find("\"measure\"") == std::string::npos) continue;
    const auto figure = [&](const std::string& key) {
      return std::stod(entry.substr(entry.find('"' + key + "\":") + key.size() + 3));
    };
    const std::string path = shared_data("meshes/" + entry.substr(1, entry.find('"', 1) - 1));
    SCOPED_TRACE(path);
    const Mesh mesh = parse_mesh(read_bytes(path, ""), path);
    EXPECT_EQ(mesh.dimension(), figure("dimension"));
    EXPECT_EQ(mesh.space_dimension(), figure("space_dimension"));
    EXPECT_EQ(mesh.n_vertices(), figure("corner_vertices"));
    EXPECT_NEAR(total_measure(mesh) / figure("measure"), 1, 1e-9);
    const std::size_t list = entry.find('[', entry.find("\"boundaries\"")) + 1;
    for (const std::string& name : split(entry.substr(list, entry.find(']', list) - list), ',')) {
      EXPECT_FALSE(members(mesh.boundaries(), unquoted(name)).empty()) << name;
    }
    ++seen;
  }
  EXPECT_GE(seen, 15);
}

TEST(MeshFiles, TextMayBeSavedInAnyWay) {
  for (const char* name : {"sheet_22.msh", "sheet_41.msh", "sheet.inp", "sheet.obj", "sheet.stl",
                           "tower_51.vtk", "tower_zlib.vtu"}) {
    const std::string clean = bytes_of(name);
    std::string wide = "\xFF\xFE";
    for (const char c : clean) wide += {c, '\0'};
    for (const std::string& variant : {replaced(clean, "\n", "\r\n"), replaced(clean, "\n", "\r"),
                                       wide, "\xEF\xBB\xBF" + clean, std::string(trimmed(clean))}) {
      EXPECT_EQ(total_measure(parse_mesh(variant, name)), total_measure(fixture(name))) << name;
    }
  }
  EXPECT_EQ(parse_mesh(bytes_of("sheet_binary.stl").replace(0, 6, "solid "), "A.STL").n_cells(),
            36U);
  EXPECT_EQ(parse_mesh(bytes_of("tower.msh"), "no extension").n_cells(), 50U);
}

TEST(MeshFiles, ATruncatedFileIsRefusedOrHasAllItsCells) {
  for (const std::string& name : all_fixtures()) {
    // These two formats have neither counts nor an end mark.
    if (name == "sheet.obj" || name == "sheet.inp") continue;
    const std::string whole = bytes_of(name);
    const Index cells = fixture(name).n_cells();
    for (std::size_t size = 0; size < whole.size(); size += 1 + whole.size() / 300) {
      try {
        EXPECT_EQ(parse_mesh(whole.substr(0, size), name).n_cells(), cells) << name << " " << size;
      } catch (const InputError& error) {
        EXPECT_MENTIONS(error.what(), name);
      }
    }
  }
}

TEST(MeshFiles, RandomDamageGivesAMeshOrAnInputError) {
  for (const std::string& name : all_fixtures()) {
    std::mt19937 random(1);
    const std::string whole = bytes_of(name);
    for (int trial = 0; trial < 200; ++trial) {
      std::string damaged = whole;
      damaged[random() % whole.size()] = "0189-. \n\xFF"[random() % 10];
      try {
        EXPECT_GT(total_measure(parse_mesh(damaged, name)), 0) << name << " " << trial;
      } catch (const InputError& error) {
        EXPECT_MENTIONS(error.what(), name);
      }
    }
  }
}

const std::string gmsh_head =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n900000000000 2 0 "
    "0\n$EndNodes\n";

TEST(MeshFiles, ErrorsNameTheirPlace) {
  EXPECT_MENTIONS(refusal("\n", "a.msh"), "empty");
  EXPECT_MENTIONS(refusal(bytes_of("tower_51.vtk"), "a.MSH"),
                  "a.MSH:1: the name says Gmsh, but the content is legacy VTK");
  EXPECT_MENTIONS(refusal(bytes_of("sheet_binary.stl"), "a.obj"), "end in .stl");
  EXPECT_MENTIONS(
      refusal(gmsh_head + "$Elements\n1\n1 2 0 1 2 900000000000\n$EndElements", "a.msh"),
      "a.msh:12: this triangle at (0, 0, 0) has zero size");
  EXPECT_MENTIONS(refusal(gmsh_head + "$Elements\n1\n1 2 0 1 2 3\n$EndElements", "a.msh"),
                  "a.msh:12: this element uses node 3");
  EXPECT_MENTIONS(refusal(bytes_of("sheet_41_binary.msh").substr(0, 3000), "a.msh"),
                  "a.msh: byte ");
  EXPECT_MENTIONS(refusal("v 0 0 0\nv 0,5 0 0\n", "a.obj"), "a.obj:2: expected a coordinate");
}

TEST(MeshFiles, AFalseCountAllocatesNothing) {
  EXPECT_MENTIONS(refusal(replaced(gmsh_head, "\n3\n", "\n1000000000000\n"), "a.msh"),
                  "a.msh:5: the file claims 1000000000000 nodes");
  EXPECT_MENTIONS(
      refusal(replaced(bytes_of("tower_51.vtk"), "POINTS 28", "POINTS 1000000000000"), "a.vtk"),
      "claims");
  EXPECT_MENTIONS(
      refusal(replaced(bytes_of("tower_zlib.vtu"), "Points=\"28", "Points=\"1000000000000"),
              "a.vtu"),
      "claims");
  EXPECT_MENTIONS(refusal(bytes_of("sheet_binary.stl").replace(80, 4, "\xFF\xFF\xFF\xFF"), "a.stl"),
                  "claims");
  EXPECT_MENTIONS(
      refusal(bytes_of("sheet.inp") + "*Nset, nset=a, generate\n1, 1000000000000\n", "a.inp"),
      "far longer");
}

TEST(MeshFiles, NoScriptIsRun) {
  const Scratch scratch;
  const std::string script = "Printf(\"ran\") > \"" + scratch.path("ran") + "\";\n";
  scratch.write("good.msh.opt", script);
  const auto load = [](const std::string& path) {
    return mesh_from({{"Mesh/Model", "file"}, {"Mesh/File/Name", path}});
  };
  EXPECT_EQ(load(scratch.write("good.msh", bytes_of("tower.msh"))).n_cells(), 50U);
  for (const char* name : {"script.msh", "script.inp", "script.geo"}) {
    EXPECT_MENTIONS(message_of([&] { load(scratch.write(name, script)); }),
                    std::string(name) + ":1: ");
  }
  EXPECT_FALSE(std::filesystem::exists(scratch.path("ran")));
}

TEST(Abaqus, PlacesInstancesAndFindsTheirSets) {
  const Scratch scratch;
  scratch.write("nodes.txt", "1, 0., 0.\n2, 2., 0.\n3, 2., 1.\n4, 0., 1.\n");
  const Mesh mesh = parse_mesh(R"(*Heading
*Part, name=Bar
*Node
*Include, input=nodes.txt
*Element,
 type=CPE4R, elset=Steel
7, 1, 2,
 3, 4
*Nset, nset=Tip, generate
2, 3, 1
*End Part
*Assembly, name=A
*Instance, name=First, part=BAR
*End Instance
*Instance, name=Second, part=Bar
10., 0., 0.
10., 0., 0., 10., 0., 1., 90.
*End Instance
*Nset, nset=Corner, instance=Second
3,
*Elset, elset=_Top, internal, instance=First
7
*Surface, type=ELEMENT, name=Top
_Top, S3
*Nset, nset=Both
Corner, First.1
*End Assembly
)",
                               scratch.path("a.inp"));
  EXPECT_NEAR(region_measure(mesh, "Steel"), 4, 1e-14);
  EXPECT_NEAR(region_measure(mesh, "Second.Steel"), 2, 1e-14);
  EXPECT_EQ(members(mesh.boundaries(), "Tip"), (std::vector<Index>{1, 2, 5, 6}));
  EXPECT_EQ(members(mesh.boundaries(), "Top"), (std::vector<Index>{2, 3}));
  EXPECT_EQ(members(mesh.boundaries(), "Both"), (std::vector<Index>{0, 6}));
  EXPECT_NEAR(mesh.vertex(6)[0], 9, 1e-14);
  EXPECT_NEAR(mesh.vertex(6)[1], 2, 1e-14);
}

TEST(Abaqus, RefusesWhatItCannotFollow) {
  const Scratch scratch;
  const std::string loop = "*Include, input=loop.inp\n";
  EXPECT_MENTIONS(refusal(loop, scratch.write("loop.inp", loop)), "includes itself");
  EXPECT_MENTIONS(refusal("*Part, name=a\n*Node\n1, 0, 0\n", "a.inp"),
                  "a.inp:1: this part has no end");
  EXPECT_MENTIONS(refusal("*Node\n1, 0, 0\n*Ngen\n1, 9\n", "a.inp"), "a.inp:3: *ngen");
  EXPECT_MENTIONS(refusal("*Node\n1, 0, 0\n*Element, type=CPS3\n1, 1,", "a.inp"), "a.inp:4: ");
}

TEST(Obj, CutsPolygonsThatAreNotConvex) {
  const Mesh mesh = parse_mesh(
      "v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 1 0 0\nv 2 0 0\nvn 0 0 1\n"
      "usemtl red\nf 1//1 2//1 3//1 \\\n -4 -3 -2 -1 # an L\n",
      "a.obj");
  EXPECT_EQ(mesh.n_nodes(), 7U);
  EXPECT_DOUBLE_EQ(region_measure(mesh, "red"), 3);
}

TEST(Vtk, JoinsCellsThatShareNoPointButKeepsASlit) {
  const std::string points =
      "# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\nPOINTS 6 float\n0 0 0 1 0 0 1 1 0 0 "
      "0 0 1 1 0 0 1 0\n"
      "METADATA\nINFORMATION 0\n\n";
  EXPECT_EQ(parse_mesh(points + "POLYGONS 2 8\n3 0 1 2\n3 3 4 5\n", "a.vtk").n_nodes(), 4U);
  EXPECT_EQ(parse_mesh(points + "POLYGONS 2 8\n3 0 1 2\n3 0 4 5\n", "a.vtk").n_nodes(), 5U);
  const Mesh path = parse_mesh(points + "LINES 1 4\n3 0 2 5\n", "a.vtk");
  EXPECT_EQ(path.dimension(), 1U);
  EXPECT_DOUBLE_EQ(total_measure(path), 1 + std::sqrt(2.0));
}

/// A pixel of 2 by 3, whose points are appended as big-endian 16-bit integers.
std::string appended_vtu(const std::string& compressor, const std::string& encoding,
                         const std::string& data) {
  return "<VTKFile type='UnstructuredGrid' byte_order='BigEndian' compressor='" + compressor +
         "'><UnstructuredGrid><Piece NumberOfPoints='4' NumberOfCells='1'><Points>"
         "<DataArray type='Int16' NumberOfComponents='2' format='appended' "
         "offset='4'/></Points><Cells>"
         "<DataArray Name='connectivity'>0 1 2 3</DataArray><DataArray Name='offsets'>4</DataArray>"
         "<DataArray Name='types'>8</DataArray></Cells></Piece></UnstructuredGrid><AppendedData "
         "encoding='" +
         encoding + "'>\n _<<<<" + data + "\n</AppendedData></VTKFile>";
}

TEST(Vtu, ReadsAppendedData) {
  const std::string points{0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 3, 0, 2, 0, 3};
  const auto size = [](std::size_t n) { return std::string{0, 0, 0, static_cast<char>(n)}; };
  const auto packed = [&](std::size_t begin, int length) {
    std::string block(64, '\0');
    block.resize(LZ4_compress_default(&points[begin], block.data(), length, 64));
    return block;
  };
  const std::string first = packed(0, 10);
  const std::string last = packed(10, 6);
  for (const std::string& file : {appended_vtu("", "raw", size(16) + points),
                                  appended_vtu("", "base64", "AAAAEA==AAAAAAACAAAAAAADAAIAAw=="),
                                  appended_vtu("vtkLZ4DataCompressor", "raw",
                                               join({size(2), size(10), size(6), size(first.size()),
                                                     size(last.size()), first, last},
                                                    ""))}) {
    EXPECT_EQ(total_measure(parse_mesh(file, "a.vtu")), 6);
  }
}

}  // namespace
}  // namespace ifrk::test
