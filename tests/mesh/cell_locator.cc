#include "mesh/geometry/cell_locator.h"

#include <numeric>
#include <random>

#include "mesh/geometry/mesh_lengths.h"
#include "mesh/mesh_support.h"
#include "support/paths.h"

namespace ifrk::test {
namespace {

double linear(const Point& p) { return 1 + 2 * p[0] - 3 * p[1] + 0.5 * p[2]; }

std::vector<double> linear_values(const Mesh& mesh) {
  std::vector<double> values;
  for (const Point& point : vertex_points(mesh)) values.push_back(linear(point));
  return values;
}

double interpolate(const Location& location, const std::vector<double>& values) {
  double sum = 0;
  for (unsigned k = 0; k < corners_of(location.cell.type); ++k)
    sum += location.weights[k] * values[location.cell.vertices[k]];
  return sum;
}

Mesh file(const std::string& name) {
  return mesh_from({{"Mesh/Model", "file"}, {"Mesh/File/Name", source_path(name)}});
}

Mesh shape(const char* name, const char* dimension) {
  return mesh_from({{"Mesh/Model", "generator"},
                    {"Mesh/Refinements", "2"},
                    {"Mesh/Generator/Name", name},
                    {"Mesh/Generator/Dimension", dimension}});
}

TEST(CellLocator, IsExactAtVerticesAndForLinearFunctionsInEveryKindOfCell) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(0.01, 1);
  for (const Mesh& mesh :
       {file("tests/mesh/files/tower.msh"), file("tests/mesh/files/sheet_41.msh"),
        file("prm/meshes/cable.msh"), file("prm/meshes/torus.msh"), shape("hyper_ball", "3"),
        shape("hyper_ball", "2"), shape("hyper_sphere", "1"), mesh_from({{"Mesh/Box/Cells", "7"}}),
        mesh_from({{"Mesh/Box/Cells", "7, 3"}}),
        mesh_from({{"Mesh/Box/Cells", "7, 3, 5"}, {"Mesh/Box/Periodic", "y"}})}) {
    const CellLocator locator(mesh);
    std::vector<double> noise(mesh.n_vertices());
    for (double& value : noise) value = uniform(random);
    for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
      ASSERT_EQ(interpolate(locator.locate(mesh.vertex(vertex)).value(), noise), noise[vertex]);

    const std::vector<double> values = linear_values(mesh);
    for (Index i = 0; i < mesh.n_cells(); ++i) {
      Point point{};
      double total = 0;
      for (const Index vertex : mesh.cell(i)) {
        const double weight = uniform(random);
        point = point + weight * mesh.vertex(vertex);
        total += weight;
      }
      point = (1 / total) * point;
      const Location found = locator.locate(point).value();
      ASSERT_EQ(found.index, i);
      ASSERT_NEAR(interpolate(found, values), linear(point), 1e-11);
      ASSERT_GE(*std::min_element(found.weights.begin(), found.weights.end()), 0);
      ASSERT_NEAR(std::accumulate(found.weights.begin(), found.weights.end(), 0.0), 1, 1e-15);
    }
  }
}

TEST(CellLocator, TakesTheNearestPointJustOutsideACurvedBoundary) {
  // The disc is a polygon of 16 sides.
  const Mesh disc = shape("hyper_ball", "2");
  const CellLocator locator(disc);
  const double angle = M_PI / 16;
  const Point on_circle{std::cos(angle), std::sin(angle), 0};
  const Location found = locator.locate(on_circle).value();
  EXPECT_NEAR(found.distance, 1 - std::cos(angle), 1e-14);
  EXPECT_NEAR(interpolate(found, linear_values(disc)), linear(std::cos(angle) * on_circle), 1e-13);
  EXPECT_FALSE(locator.locate(1.3 * on_circle));

  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (const Mesh& mesh : {shape("hyper_ball", "3"), shape("hyper_sphere", "2")}) {
    const CellLocator sphere(mesh);
    for (int trial = 0; trial < 200; ++trial) {
      const Point direction{normal(random), normal(random), normal(random)};
      EXPECT_LT(sphere.locate((1 / norm(direction)) * direction).value().distance, 0.05);
      EXPECT_FALSE(sphere.locate((1.5 / norm(direction)) * direction));
    }
  }
}

TEST(CellLocator, NeedsNoCellsOfABox) {
  const CellLocator locator(Mesh(Box{3, {1000, 1000, 1000}}));
  EXPECT_EQ(locator.locate({0.0015, 0.0025, 1}).value().index, 999002001U);
  EXPECT_FALSE(locator.locate({0.5, 0.5, 1.0001}));
  EXPECT_FALSE(CellLocator(Mesh::without_cells(3)).locate({0, 0, 0}));
}

TEST(ExtentTree, FindsWhatASearchOfAllFinds) {
  std::mt19937 random(1);
  const auto draw = [&] { return Point{0.1 * (random() % 9), 0.1 * (random() % 9), 0}; };
  for (const std::size_t size : {1, 8, 9, 17, 300}) {
    std::vector<Point> points(size);
    std::generate(points.begin(), points.end(), draw);
    const ExtentTree tree(points);
    for (int trial = 0; trial < 100; ++trial) {
      const Point p = draw();
      const auto first = std::min_element(
          points.begin(), points.end(),
          [&](const Point& a, const Point& b) { return dot(a - p, a - p) < dot(b - p, b - p); });
      EXPECT_EQ(tree.nearest(p, 2).value(), first - points.begin());
    }
  }
}

}  // namespace
}  // namespace ifrk::test
