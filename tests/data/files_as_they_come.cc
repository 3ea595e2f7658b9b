// Unless a test says otherwise, a picture is 1 + column + 10 row + 50 slice, 5 wide and 3 high; a
// table over time is 10.5, 20.5, 15.5 at t = 0, 1, 2; and a field is 1 + 2x + 3y + 5z.
#include <gmock/gmock.h>

#include <sstream>

#include "data/variable.h"
#include "support/errors.h"
#include "support/scratch.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::string sample(const std::string& name) { return source_path("tests/data/faults/" + name); }

Expression array(const std::string& path, const std::string& name = "",
                 const Overrides& more = {}) {
  return variable(path, Overrides{"Data/g/Array=" + name} + more);
}

std::string refusal(const std::string& path, const std::string& name = "",
                    std::initializer_list<double> at = {0.5, 0.5, 0.5, 0}) {
  return message_of([&] { array(path, name)(at); });
}

DataRemarks remarks(const std::string& path, const std::string& name = "",
                    const Overrides& more = {}) {
  return load_data(naming_data(path, Overrides{"Data/g/Array=" + name} + more));
}

bool is_the_series(const Expression& g) {
  return g({0, 0, 0, 0}) == 10.5 && g({0, 0, 0, 1}) == 20.5 && g({0, 0, 0, 1.5}) == 18;
}

double pixel(const Expression& g, int column, int row, int slice = 0) {
  return g({(column + 0.5) / 5, (2.5 - row) / 3, (slice + 0.5) / 4, 0});
}

void expect_picture(const Expression& g, int slices, double shift = 0) {
  for (int n = 0; n < 15 * slices; ++n) {
    const auto [column, row, slice] = std::array{n % 5, n / 5 % 3, n / 15};
    ASSERT_EQ(pixel(g, column, row, slice), 1 + column + 10 * row + 50 * slice + shift);
  }
}

TEST(Tables, OverTimeGiveTheirSeries) {
  for (const auto& [name, column] : {std::pair{"units_between_blanks.dat", "T"},
                                     {"T1_to_T12.csv", "T1"},
                                     {"elapsed_time.csv", ""},
                                     {"iso_stamps.csv", ""},
                                     {"two_unit_rows.dat", "AirT"}})
    EXPECT_TRUE(is_the_series(array(sample(name), column))) << name;
  EXPECT_THAT(remarks(sample("iso_stamps.csv")).notes,
              ElementsAre(HasSubstr("seconds from the first row")));
  EXPECT_NEAR(array(sample("minutes.csv"), "", {"Data/g/Scale=60"})({0, 0, 0, 2}), 1.0 / 3, 1e-15);

  const Scratch folder;
  for (const char* top :
       {"time_s,T\n", "t/s,T\n", "Time in s,T\n", "Zeit [s],T\n", "Test Time (s),T\n",
        "t,T\n# t in s, T in K\n", "t,T\n% time,T\n", "# t,T\n#Logger on\n", "time,T\n,-\n"})
    EXPECT_TRUE(
        is_the_series(array(folder.write("a.csv", concat(top, "0,10.5\n1,20.5\n2,15.5\n")))))
        << top;
  for (const char* text : {"% t (s)   T (deg C) @ x=0   q\n0 10.5 7\n1 20.5 7\n2 15.5 7\n",
                           "t,T_s,T0,T\n0,1,1,10.5\n1,1,1,20.5\n2,1,1,15.5\n",
                           "Date;Time;T\n2024-02-29;23:59:59;10,5\n2024-03-01;00:00:00;20,5\n2024-"
                           "03-01;0:00:01;15,5\n",
                           "time,T\n2024-03-31T01:59:59+01:00,10.5\n2024-03-31T03:00+0200,20.5\n"
                           "2024-03-31T01:00:01Z,15.5\n",
                           "time,T\n11:59:59.25,10.5\n12:00:00.25,20.5\n12:00:01.25,15.5\n"})
    EXPECT_TRUE(is_the_series(array(folder.write("a.csv", text), "T"))) << text;
}

TEST(Tables, OverSpaceGiveTheirField) {
  EXPECT_NEAR(array(sample("comsol.csv"), "T")({0.5, 0.25, 0, 0}), 2.75, 1e-12);
  EXPECT_NEAR(array(sample("paraview_spreadsheet.csv"))({0.6, 0.1, 0, 0}), 2.5, 1e-12);
  EXPECT_NEAR(array(sample("xz_scattered.csv"))({0.25, 0.9, 0.1, 0}), 2, 1e-12);
  EXPECT_NEAR(array(sample("rz.csv"), "T", {"Mesh/Coordinates=cylindrical"})({0.5, 0.25, 0, 0}),
              2.75, 1e-12);
  const Scratch folder;
  EXPECT_THAT(remarks(folder.write("a.csv", "x,depth,run,T\n0,0,7,1\n1,2,7,3\n"), "T").notes,
              ElementsAre(HasSubstr("not read: \"depth\".")));
}

TEST(Tables, InOtherUnitsThanMetresAndSecondsAskForAScale) {
  EXPECT_THAT(remarks(sample("minutes.csv")).warnings, ElementsAre(HasSubstr("Scale to 60 ")));
  EXPECT_THAT(remarks(sample("minutes.csv"), "", {"Data/g/Scale=1"}).warnings, IsEmpty());
  EXPECT_THAT(remarks(sample("two_unit_rows.dat"), "AirT").warnings, IsEmpty());
  const Scratch folder;
  const auto warnings = [&](const std::string& top) {
    return remarks(folder.write("a.csv", top + "0,0,1\n1,1,2\n"), "T").warnings;
  };
  for (const char* top : {"x [mm],q,T\n", "x_mm,y/mm,T\n", "x,y,T\nmm,(mm),K\n"})
    EXPECT_THAT(warnings(top), ElementsAre(HasSubstr("Scale to 0.001 "))) << top;
  EXPECT_THAT(warnings("hours,q,T\n"), ElementsAre(HasSubstr("Scale to 3600 ")));
  EXPECT_THAT(warnings("x (m),y (mm),T\n"), ElementsAre(HasSubstr("in m and in mm")));
  EXPECT_THAT(warnings("x (m),y,T (mm)\n"), IsEmpty());
}

TEST(Tables, InDoubtAreRefused) {
  EXPECT_THAT(refusal(sample("rz.csv"), "T"), HasSubstr("Mesh/Coordinates"));
  EXPECT_THAT(refusal(sample("thousands_points.csv")),
              AllOf(HasSubstr(":3"), HasSubstr("thousands")));
  EXPECT_THAT(refusal(sample("five_points.csv"), "", {2.3, 2.3, 0, 0}), HasSubstr("outside"));
  EXPECT_THAT(refusal(sample("five_points.csv"), "", {1.3, 0.5, 0, 0}), HasSubstr("outside"));
  EXPECT_THAT(refusal(sample("scattered_conflict.csv")), HasSubstr("values at (0.5, 0.5, 0)"));
  const Scratch folder;
  for (const auto& [text, cause] :
       {std::pair{"t T air q\n0 1 7\n1 2 7\n", ":2: this row has 3 fields"},
        {"t,T\n0,1\n1,\n2,3\n", ":3: this row has no value"},
        {"t;T\n0;1\n#NV;2\n2;3\n", ":3: field 1"},
        {"t,T\n0,1\n#DIV/0!,2\n2,3\n", ":3: field 1"},
        {"date,T\n01/02/2024,1\n02/02/2024,2\n", "year first"},
        {"date,T\n2023-02-28,1\n2023-02-29,2\n", ":3: the time"},
        {"time,T\n12:00,1\n12:05,2\n", ":2: the time"},
        {"time,T\n2024-01-01 00:00,1\n2024-01-01 01:00Z,2\n", "like that of the first row"}})
    EXPECT_THAT(refusal(folder.write("a.csv", text), "T"), HasSubstr(cause));
}

TEST(Pictures, GiveTheirPixels) {
  expect_picture(array(sample("imagej_2_channels.tif"), "channel 1"), 4);
  EXPECT_EQ(pixel(array(sample("imagej_2_channels.tif"), "2"), 1, 1, 3), 255);
  expect_picture(array(sample("imagej_one_ifd.tif")), 4);
  expect_picture(array(sample("tifffile_4_slices.tif"), "slices"), 4);
  expect_picture(array(sample("bits12_signed.tif")), 1, -20);
  EXPECT_EQ(pixel(array(sample("gdal_nodata.tif")), 1, 1), 12);
  EXPECT_EQ(array(sample("sparse.tif"))({0.51, 0.99, 0, 0}), 0);
  EXPECT_EQ(array(sample("sparse.tif"))({0.01, 0.49, 0, 0}), 0);
  EXPECT_EQ(pixel(array(sample("transparent.png"), "alpha"), 2, 1), 255);
  EXPECT_EQ(pixel(array(sample("palette_labels.tif"), "index"), 2, 0), 3);
  const Expression large = array(sample("thumbnail_first.tif"));
  EXPECT_EQ(large({1.5 / 40, 1 - 1.5 / 35, 0, 0}), 41);
}

TEST(Pictures, SayWhatIsNotRead) {
  EXPECT_THAT(remarks(sample("transparent.png")).warnings, ElementsAre(HasSubstr("Array = alpha")));
  EXPECT_THAT(remarks(sample("transparent.png"), "luminance").warnings, IsEmpty());
  EXPECT_THAT(remarks(sample("palette_labels.tif")).notes, ElementsAre(HasSubstr("Array = index")));
  EXPECT_THAT(remarks(sample("sparse.tif"), "", {"Data/g/Scale=2"}).warnings,
              ElementsAre(HasSubstr("Scale is ignored")));
  EXPECT_THAT(refusal(sample("imagej_2_channels.tif")), HasSubstr("2 channels and 4 slices"));
  EXPECT_THAT(refusal(sample("imagej_2_channels.tif"), "channel 3"), HasSubstr("channel 1 to 2"));
  EXPECT_THAT(refusal(sample("tifffile_4_slices.tif")), HasSubstr("Array = slices"));
  EXPECT_THAT(refusal(sample("transparent.png"), "aplha"), HasSubstr("\"alpha\""));
  EXPECT_THAT(refusal(sample("gdal_nodata.tif")), HasSubstr("no finite value"));
  EXPECT_THAT(refusal(sample("claims_8000.tif")), HasSubstr("truncated"));
}

TEST(MeshArrays, GiveWhatTheyMean) {
  const Expression jump = array(sample("discontinuous.vtu"));
  EXPECT_EQ(jump({0.49, 0.3, 0, 0}), 1);
  EXPECT_EQ(jump({0.51, 0.3, 0, 0}), 100);
  const Expression owned = array(sample("ghost.pvtu"));
  EXPECT_EQ(owned({0.8, 0.2, 0, 0}), 5);
  EXPECT_EQ(owned({0.2, 0.8, 0, 0}), 7);
  EXPECT_EQ(array(sample("probed.vtu"))({0.4, 0.1, 0, 0}), 300);
  EXPECT_THAT(refusal(sample("probed.vtu"), "", {1, 0, 0, 0}), HasSubstr("no finite value"));
  EXPECT_NEAR(array(sample("element_node_data.msh"))({0.6, 0.1, 0, 0}), 2.5, 1e-10);
  EXPECT_EQ(array(sample("uchar_labels_ascii.vtk"))({0.6, 0.8, 0, 0}), 32);
}

/// Each line has a file, an Array, and x, y, z, t and the value of some probes, or a refusal.
TEST(Data, AreWhatTheLibrariesThatWroteThemReadBack) {
  const Scratch folder;
  ASSERT_EQ(
      std::system(concat("/usr/bin/python3 -B '", source_path("tests/data/writers/write_all.py"),
                         "' '", folder.path(), "'")
                      .c_str()),
      0);
  const std::vector<std::string> lines = split(trimmed(folder.read("expected.txt")), '\n');
  EXPECT_GT(lines.size(), 500U);
  for (const std::string& line : lines) {
    const std::vector<std::string> parts = split(line, '|');
    const std::string path = folder.path(parts[0]);
    SCOPED_TRACE(parts[0] + ", " + parts[1]);
    if (parts[2] == "refused") {
      EXPECT_THAT(refusal(path, parts[1]), HasSubstr(parts[3]));
      continue;
    }
    const auto compare = [&] {
      const Expression g = variable(path, {"Data/g/Array=" + parts[1]}, parts[2]);
      std::istringstream probes(parts[3]);
      std::array<double, 4> at{};
      const auto probe = [&] { return g({at[0], at[1], at[2], at[3]}); };
      for (std::string value; probes >> at[0] >> at[1] >> at[2] >> at[3] >> value;) {
        if (const std::optional<double> expected = parse_number(value)) {
          // Text holds a float to six digits.
          ASSERT_NEAR(probe(), *expected, 1e-5 * (1 + std::abs(*expected)));
        } else {
          ASSERT_THAT(message_of(probe), HasSubstr("no finite value"));
        }
      }
    };
    EXPECT_EQ(message_of(compare), "no error");
  }
}

}  // namespace

}  // namespace ifrk::test
