#include <gtest/gtest.h>
#include <png.h>

#include <cmath>
#include <random>

#include "output/writing.h"
#include "picture/axis.h"
#include "picture/colour_map.h"
#include "picture/lettering.h"
#include "picture/plot.h"
#include "support/errors.h"
#include "support/paths.h"

namespace ifrk::test {
namespace {

constexpr Colour white{255, 255, 255};
constexpr int size = 640;

struct Picture {
  Picture(const Mesh& mesh, const Sample& sample) {
    const Scratch folder;
    write_sample("png", Domain(mesh), sample, folder.path());
    png_image image{};
    image.version = PNG_IMAGE_VERSION;
    EXPECT_TRUE(png_image_begin_read_from_file(&image, folder.path("solution-00000.png").c_str()));
    image.format = PNG_FORMAT_RGB;
    width = image.width;
    pixels.resize(image.width * image.height);
    EXPECT_TRUE(png_image_finish_read(&image, nullptr, pixels.data(), 0, nullptr));
  }

  /// From the top left corner of the drawing.
  Colour at(int x, int y) const { return pixels.at((Plot::top + y) * width + Plot::left + x); }
  template <class Predicate>
  int count(const Predicate& predicate) const {
    return std::count_if(pixels.begin(), pixels.end(), predicate);
  }

  int width = 0;
  std::vector<Colour> pixels;
};

int difference(const Colour& a, const Colour& b) {
  return std::max({std::abs(a[0] - b[0]), std::abs(a[1] - b[1]), std::abs(a[2] - b[2])});
}

Function constant(double value) {
  return [value](const Point&) { return value; };
}

bool is_gold(const Colour& colour) { return colour[0] > colour[2] + 50 && colour[1] > colour[2]; }

TEST(Png, APlaneFieldHasItsColoursInPlaceOnTheScaleOfTheBounds) {
  const ColourMap colours;
  const Function slope = [](const Point& p) { return 0.5 * p[0] - p[1]; };
  const Box coarse{2, {3, 2, 1}, {0, 0, 0}, {1, 0.5, 0}};
  const Box finer_than_pixels{2, {1500, 700, 1}, coarse.lower, coarse.upper};
  for (const Mesh& mesh : {Mesh(coarse), unstructured(coarse), Mesh(finer_than_pixels)}) {
    const Picture picture(mesh, {{slope}});
    int worst = 0;
    for (int y = 0; y < size / 2; ++y) {
      for (int x = 0; x < size; ++x) {
        const double value = slope({(x + 0.5) / size, 0.5 - (y + 0.5) / size, 0});
        worst = std::max(worst, difference(picture.at(x, y), colours((value + 1) / 2)));
      }
    }
    EXPECT_LE(worst, 2);
  }
}

TEST(Png, OutsideTheMeshIsWhite) {
  MeshData data;
  data.vertices = {{0, 0, 0}, {1e-9, 0, 0}, {0, 1e-9, 0}};
  data.cells = {{CellType::triangle, {0, 1, 2}}};
  const Picture picture(Mesh(data), {{constant(1)}});
  EXPECT_EQ(picture.at(400, 200), white);
  EXPECT_EQ(picture.at(200, 400), ColourMap()(1));
}

TEST(Png, TheScaleWidensForValuesBeyondTheBounds) {
  const Function ramp = [](const Point& p) { return 3 * p[0]; };
  const Picture picture(Mesh(Box{2}), {{ramp}});
  EXPECT_LE(difference(picture.at(size / 3, 9), ColourMap()(0.5)), 2);
  const Picture unbounded(Mesh(Box{2}), {{ramp}, {}});
  EXPECT_LE(difference(unbounded.at(size / 2, 9), ColourMap()(0.5)), 2);
}

TEST(Png, AFieldThatUsesLittleOfItsBoundsGetsAllColoursAndACaption) {
  const Function warm = [](const Point& p) { return 90 + 10 * p[0]; };
  const Picture picture(Mesh(Box{2}), {{warm}, {20, 100}});
  for (const double share : {0.1, 0.5, 0.9})
    EXPECT_LE(difference(picture.at(share * size, 9), ColourMap()(share)), 2);
  EXPECT_EQ(unseen_bounds({"u", {}, {90, 100}, {20, 100}}), "bounds 20 to 100");
  EXPECT_EQ(unseen_bounds({"u", {}, {90, 100}, {0, infinity}}), "lower bound 0");
  EXPECT_EQ(unseen_bounds({"u", {}, {0, 100}, {0, infinity}}), "");
  const Function at_rest = [](const Point& p) { return 1e-9 * p[0] + 1; };
  EXPECT_EQ(Picture(Mesh(Box{2}), {{at_rest}, {0, 2}}).at(9, 9), ColourMap()(0.5));
}

TEST(Png, ASteadyStateShowsNoTime) {
  const auto picture = [](const std::string& end, const std::string& capacity) {
    const Scratch folder;
    const std::string file =
        folder.write("case.prm",
                     "set Mesh/Box/Cells = 4\nset Reaction/Model = none\n"
                     "set Boundary/Fixed values = xmin: 0; xmax: 1\n"
                     "set Initial condition/Expression/Value = 0\nset Time/End = " +
                         end + "\nset Operator/Capacity = " + capacity + "\n");
    const std::string command = "'" + build_path("ifrk") + "' '" + file +
                                "' --quiet --threads 1 --output '" + folder.path("out") + "'";
    EXPECT_EQ(std::system(command.c_str()), 0);
    png_image image{};
    image.version = PNG_IMAGE_VERSION;
    png_image_begin_read_from_file(&image, folder.path("out/solution-00001.png").c_str());
    image.format = PNG_FORMAT_GRAY;
    std::string pixels(PNG_IMAGE_SIZE(image), ' ');
    png_image_finish_read(&image, nullptr, pixels.data(), 0, nullptr);
    return pixels.substr(0, image.width * (Plot::top - 12));
  };
  EXPECT_TRUE(picture("steady", "1") == picture("steady", "1e6"));
  EXPECT_FALSE(picture("1", "1") == picture("2", "1"));
}

TEST(Png, AUniformFieldHasItsValueOnTheScale) {
  const auto scale = [](double value) {
    const Interval range = Axis(scale_for({value, value * (1 + 1e-8)}, {0, 20100}), 0, 1).range();
    return std::pair(range.lower, range.upper);
  };
  EXPECT_NEAR(scale(0.006).first, 0.0057, 1e-12);
  EXPECT_NEAR(scale(0.006).second, 0.0063, 1e-12);
  EXPECT_EQ(scale(0), std::pair(0.0, 20100.0));
  EXPECT_EQ(scale(20099.999), std::pair(0.0, 20100.0));
}

bool is_grey(const Colour& colour) {
  return colour[0] > 120 && colour[0] < 230 && std::abs(colour[0] - colour[2]) < 10;
}

/// Is 1 where a condition holds, and has no value elsewhere.
template <class Condition>
Sample only_where(const Condition& holds) {
  return {{[holds](const Point& p) { return holds(p) ? 1 : NAN; }}};
}

TEST(Png, AFieldOnAPartOfAPlaneIsDrawnThereAlone) {
  const Box box{2, {4, 4, 1}};
  const Colour gold = ColourMap()(1);
  for (const Mesh& mesh : {Mesh(box), unstructured(box)}) {
    const Picture cells(mesh, only_where([](const Point& p) { return p[0] < 0.6 || p[1] < 0.6; }));
    const Picture rim(mesh, only_where([](const Point& p) { return p[0] == 1 || p[1] == 0; }));
    const Picture point(mesh, only_where([](const Point& p) { return p == Point{0.25, 0.5, 0}; }));
    for (int y = 10; y < size; y += 20) {
      for (int x = 10; x < size; x += 20) {
        ASSERT_TRUE(x < size / 2 || y > size / 2 ? cells.at(x, y) == gold
                                                 : is_grey(cells.at(x, y)));
        ASSERT_TRUE(is_grey(rim.at(x, y)) && is_grey(point.at(x, y)));
      }
      ASSERT_EQ(rim.at(size - 1, y), gold);
      ASSERT_EQ(rim.at(y, size - 1), gold);
      ASSERT_TRUE(is_grey(rim.at(0, y)));
    }
    EXPECT_EQ(point.at(size / 4 + 3, size / 2), gold);
  }
}

TEST(Png, AFieldOnAFaceOfASolidIsHiddenBehindIt) {
  const Mesh cube = unstructured({3, {4, 4, 4}});
  const auto gold = [&](double height) {
    Sample sample = only_where([=](const Point& p) { return p[2] == height; });
    sample.settings = {{"Output/Png/Cut", "none"}, {"Output/Png/Elevation", "90"}};
    return Picture(cube, sample).count(is_gold);
  };
  EXPECT_NEAR(gold(1) - gold(-1), size * size, 0.01 * size * size);
  EXPECT_LT(gold(0) - gold(-1), 0.02 * size * size);
}

TEST(Png, ACurveBreaksOffWhereItHasNoValues) {
  const Picture picture(
      Mesh(Box{1, {100, 1, 1}}),
      {{[](const Point& p) { return p[0] < 0.3 || p[0] == 0.5 || p[0] > 0.7 ? 0.75 : NAN; }}});
  const int level = size / 4;
  for (const double x : {0.105, 0.5, 0.905}) EXPECT_LT(picture.at(x * size, level)[0], 60);
  for (const double x : {0.3, 0.4, 0.6}) EXPECT_EQ(picture.at(x * size, level), white);
  EXPECT_LT(picture.at(size / 2 + 2, level)[0], 60);
}

TEST(Png, ACutShowsTheInsideOfASolid) {
  const Function core = [](const Point& p) {
    return std::hypot(p[0] - 0.5, p[1] - 0.5, p[2] - 0.5) < 0.3 ? 1 : -1;
  };
  const Box box{3, {12, 12, 12}};
  const auto gold = [&](const Mesh& mesh, const Function& field, const char* cut) {
    return Picture(mesh, {{field}, {-1, 1}, {{"Output/Png/Cut", cut}}}).count(is_gold);
  };
  const int of_the_bar = gold(Mesh(box), constant(-1), "none");
  EXPECT_EQ(gold(Mesh(box), core, "none"), of_the_bar);
  EXPECT_EQ(gold(unstructured(box), core, "none"), of_the_bar);
  // The projected area of the core's section, in pixels. Its rim, a third of a cell, is not gold.
  for (const auto& [cut, area] : {std::pair("y", 39100), std::pair("x, Y, z", 21500)}) {
    const int seen = gold(Mesh(box), core, cut) - of_the_bar;
    EXPECT_NEAR(seen, 0.84 * area, 0.05 * area) << cut;
    EXPECT_NEAR(gold(unstructured(box), core, cut) - of_the_bar, seen, 0.02 * seen) << cut;
  }
}

TEST(Png, ACurveKeepsASpikeAmongAMillionNodes) {
  const Mesh line(Box{1, {1000000, 1, 1}});
  const Picture picture(line, {{[](const Point& p) { return p[0] == 0.25 ? 0.9 : 0.0; }}});
  EXPECT_LT(picture.at(size / 4, size / 8)[0], 60);
  EXPECT_EQ(picture.at(size / 2, size / 8), white);
  EXPECT_LT(picture.at(size / 2, size / 4)[0], 60);
}

TEST(Png, DrawsTheNormOrAChosenComponent) {
  Sample sample{{constant(1), constant(0)}, {0, 1}};
  EXPECT_EQ(Picture(Mesh(Box{2}), sample).at(9, 9), ColourMap()(1));
  sample.settings = {{"Output/Png/Field", "u1"}};
  EXPECT_EQ(Picture(Mesh(Box{2}), sample).at(9, 9), ColourMap()(0.5));
  sample.settings = {{"Output/Png/Field", "u2"}};
  EXPECT_NE(message_of([&] { Picture(Mesh(Box{2}), sample); }).find("u0, u1, norm"),
            std::string::npos);
}

TEST(Png, CopesWithExtremeValuesAndShapes) {
  MeshData wire;
  wire.vertices = {{0, 0, 0}, {0, 1, 0}};
  wire.cells = {{CellType::line, {0, 1}}};
  const Box sliver{2, {1, 1, 1}, {1e6, 0, 0}, {1e6 + 1e-3, 1e4, 0}};
  for (const Mesh& mesh : {Mesh::without_cells(1), Mesh(wire), Mesh(sliver), Mesh(Box{3})}) {
    for (const double value : {0.0, 1e-320, -1.7e308}) {
      const Picture picture(mesh, {{constant(value)}, {}, {{"Output/Png/Size", "100"}}});
      EXPECT_GT(picture.count([](const Colour& colour) { return colour != white; }), 500);
    }
  }
}

TEST(ColourMap, LightnessRises) {
  const ColourMap colours;
  const auto lightness = [&](int k) {
    const Colour colour = colours(k / 32.0);
    return 0.2126 * colour[0] + 0.7152 * colour[1] + 0.0722 * colour[2];
  };
  for (int k = 0; k < 32; ++k) EXPECT_LT(lightness(k), lightness(k + 1));
}

TEST(Axis, LabelsNeverOverlap) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> uniform(-1, 1);
  const auto width = [](const std::string& label) { return Lettering().width(label); };
  for (int trial = 0; trial < 1000; ++trial) {
    const double lower = uniform(random) * std::pow(10, 20 * uniform(random));
    const double length = std::abs(lower) * std::pow(10, 9 * uniform(random));
    const Axis axis({lower, lower + length}, 0, 100 * std::pow(25, uniform(random)));
    const std::vector<Axis::Tick> all = axis.ticks(120);
    const std::vector<Axis::Tick> ticks = legible(all, width);
    ASSERT_EQ(ticks.empty(), all.empty());
    for (std::size_t k = 1; k < ticks.size(); ++k) {
      ASSERT_LT(ticks[k - 1].place + width(ticks[k - 1].label) / 2,
                ticks[k].place - width(ticks[k].label) / 2);
    }
  }
  EXPECT_EQ(legible(Axis({0, 1}, 0, 600).ticks(120), width).size(), 6U);
}

TEST(Axis, EachLabelIsTheValueAtItsPlace) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int trial = 0; trial < 2000; ++trial) {
    const double lower = uniform(random) * std::pow(10, 250 * uniform(random));
    const double width = std::abs(lower) * std::pow(10, 15 * uniform(random));
    const Axis axis({lower, lower + width}, 500, 0);
    const std::vector<Axis::Tick> ticks = axis.ticks(100);
    ASSERT_TRUE(ticks.size() >= 2 && ticks.size() <= 10) << lower << " " << width;
    for (const auto& [place, label] : ticks) {
      ASSERT_NEAR(axis(std::stod(label)), place, 0.01) << label;
      ASSERT_NEAR(place, 250, 250.01) << label;
    }
  }
}

}  // namespace
}  // namespace ifrk::test
