#include "data/fields/load_data.h"

#include <gmock/gmock.h>

#include <filesystem>
#include <random>

#include "data/variable.h"
#include "ifrk/data/data.h"
#include "plugin/catalogue.h"
#include "stepper/runs.h"
#include "support/errors.h"
#include "support/scratch.h"
#include "text/input_file.h"
#include "text/text.h"

namespace ifrk::test {

namespace {

using testing::HasSubstr;

/// By NumPy, Pillow and meshio.
std::vector<std::filesystem::path> written_files(const Scratch& folder) {
  EXPECT_EQ(std::system(concat("/usr/bin/python3 '", source_path("tests/data/write_files.py"),
                               "' '", folder.path(), "' 2>/dev/null")
                            .c_str()),
            0);
  return {std::filesystem::directory_iterator(folder.path()), {}};
}

TEST(Data, AreTheSameInEveryFormat) {
  const Scratch folder;
  const auto files = written_files(folder);
  EXPECT_GT(files.size(), 40U);
  for (const auto& file : files) {
    const Expression g = variable(file);
    for (int n = 0; n < 24; ++n) {
      const auto [i, j, k] = std::array{n % 4, n / 4 % 3, n / 12};
      ASSERT_NEAR(g({(i + 0.5) / 4, (j + 0.5) / 3, (k + 0.5) / 2, 0}),
                  1 + i + 10 * j + (file.filename().string()[0] == 's' ? 100 * k : 0), 1e-12)
          << file;
    }
  }
}

TEST(Data, ThatAreCutOrDamagedGiveValuesOrAnInputError) {
  const Scratch folder;
  std::mt19937 random(12);
  for (const auto& file : written_files(folder)) {
    const std::string bytes = read_bytes(file, "");
    const std::string name = "damaged" + file.extension().string();
    const auto outcome = [&](const std::string& content) {
      return message_of([&] { variable(folder.write(name, content))({0.9, 0.9, 0.9, 0}); });
    };
    if (file.extension() != ".csv") {
      EXPECT_THAT(outcome(bytes.substr(0, bytes.size() / 2)), HasSubstr(name)) << file;
    }
    for (int trial = 0; trial < 40; ++trial) {
      std::string changed = bytes;
      changed[random() % bytes.size()] = static_cast<char>(random());
      EXPECT_NO_THROW(outcome(changed)) << file;
    }
  }
  EXPECT_THAT(message_of([&] { variable(folder.write("wrong.tif", folder.read("plane_L.png"))); }),
              HasSubstr("the content is PNG"));
}

TEST(Data, AtScatteredPointsAreExactForALinearFieldAndKeepTheirRange) {
  const Scratch folder;
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(0, 1);
  std::string table =
      "x,y,v_x,v_y\n500000,5600000,0,0\n500001,5600000,1,0\n500000,5600001,2,0\n500001,5600001,3,"
      "0\n";
  for (int row = 0; row < 200; ++row) {
    const double x = uniform(random), y = uniform(random);
    table += concat(exact(5e5 + x), ',', exact(56e5 + y), ',', exact(x + 2 * y), ',', random() % 2,
                    '\n');
  }
  const std::string path = folder.write("points.csv", table);
  const Expression linear = variable(path, {"Data/g/Array=v"}, "g_x");
  const Expression rough = variable(path, {"Data/g/Array=v"}, "g_y");
  for (int trial = 0; trial < 500; ++trial) {
    const double x = uniform(random), y = uniform(random);
    ASSERT_NEAR(linear({5e5 + x, 56e5 + y, 0, 0}), x + 2 * y, 1e-7);
    ASSERT_TRUE((Interval{0, 1}).contains(rough({5e5 + x, 56e5 + y, 0, 0})));
  }
  EXPECT_THAT(message_of([&] {
                linear({5e5 + 3, 56e5, 0, 0});
              }),
              HasSubstr("(500003, 5.6e+06, 0) lies outside"));
  EXPECT_THAT(message_of([&] { variable(path); }), HasSubstr("Array"));
}

TEST(Data, OverTimeAreLandedOnAndEndWithTheirTable) {
  const Scratch folder;
  const Overrides logged{
      "Mesh/Box/Cells=4",
      "Data/Names=power",
      "Reaction/Model=expression",
      "Reaction/Expression/Value=power",
      "Initial condition/Expression/Value=0",
      "Data/power/File=" +
          folder.write("log.csv", "Time (s),T\n0,0\n7,0\n7.001,1000\n7.002,0\n9,0\n9,2\n10,2\n")};
  const Finished run("", logged + Overrides{"Time/End=10"});
  EXPECT_TRUE(run.integrator.certificate().certified);
  EXPECT_NEAR(run.rows.back().mean, 3, 1e-3);
  EXPECT_THAT(run.rows, testing::Contains(
                            testing::Field(&Statistics::time, testing::DoubleNear(7.001, 1e-14))));
  EXPECT_THAT(message_of([&] { Finished("", logged + Overrides{"Time/End=11"}); }),
              HasSubstr("from t = 0 to 10, and the run needs t = 11"));
}

TEST(Data, InPixelsGiveLayersTheirExactResistance) {
  const Scratch folder;
  const Finished run("", {"Mesh/Box/Cells=4, 2", "Data/Names=d",
                          "Data/d/File=" + folder.write("layers.csv", "x,d\n0,1\n1,3\n"),
                          "Data/d/Interpolation=nearest", "Operator/Diffusivity=d",
                          "Reaction/Model=none", "Initial condition/Expression/Value=0",
                          "Boundary/Fixed values=xmin: 1; xmax: 0", "Time/End=10"});
  EXPECT_NEAR(run.field[0][2], 0.25, 1e-8);
}

TEST(Keep, CutsADomainOutOfABox) {
  const Finished run(
      "", {"Mesh/Box/Cells=10, 10", "Mesh/Keep=not (0.3 < x < 0.7 and y > 0.5)",
           "Reaction/Model=none", "Initial condition/Expression/Value=0", "Boundary/Flux=cut: 2"});
  EXPECT_NEAR(run.problem.mesh.measure, 0.8, 1e-14);
  EXPECT_NEAR(run.rows.back().mean, 2 * 1.4 / 0.8, 1e-4);
  EXPECT_THAT(Finished("", {"Mesh/Keep=abs(x - 0.5) > 0.1"}).problem.notes,
              testing::Contains(HasSubstr("2 pieces")));
}

}  // namespace

}  // namespace ifrk::test
