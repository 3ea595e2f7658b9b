#include <gtest/gtest.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <random>

#include "algebra/threads.h"
#include "mesh/formats/formats.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"
#include "mesh/geometry/topology.h"
#include "operator/materials/diffusivity.h"
#include "operator/rows/row_inspection.h"
#include "specimens.h"
#include "support/paths.h"
#include "support/total_measure.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

constexpr std::array<CellType, 7> all_types{
    CellType::line,    CellType::triangle, CellType::quadrilateral, CellType::tetrahedron,
    CellType::pyramid, CellType::wedge,    CellType::hexahedron};

Specimen voronoi(const Mesh& mesh) { return {mesh, {{"Operator/Model", "voronoi"}}}; }

/// The signs, the symmetry, the sums of rows and of columns, and the measure.
void expect_finite_volumes(const Specimen& s, double measure) {
  double sum = 0;
  for (Index i = 0; i < s.rows.size(); ++i) {
    const double weight = s.op.weights[i];
    ASSERT_GT(weight, 0);
    sum += weight;
    double row_sum = 0;
    double column_sum = 0;
    for (const auto& [j, value] : s.rows[i]) {
      const double back = s.op.weights[j] * s.rows[j].at(i);
      row_sum += value;
      column_sum += back;
      if (j == i) continue;
      ASSERT_GE(value, 0);
      ASSERT_NEAR(weight * value, back, 1e-15 * back);
    }
    ASSERT_LE(std::abs(row_sum), -1e-14 * s.rows[i].at(i));
    ASSERT_LE(std::abs(column_sum), -1e-14 * weight * s.rows[i].at(i));
  }
  EXPECT_NEAR(sum / measure, 1, 1e-11);
}

Point turned(const Point& p) {
  return {(2 * p[0] + 3 * p[1] + 6 * p[2]) / 7, (3 * p[0] - 6 * p[1] + 2 * p[2]) / 7,
          (6 * p[0] + 2 * p[1] - 3 * p[2]) / 7};
}

/// Prints errors at halving sizes, and returns the order between the first and the last.
double order_of(const std::string& name, const Values& errors) {
  std::cout << name;
  for (const double error : errors) std::cout << "  " << error;
  std::cout << '\n';
  return std::log2(std::abs(errors.front() / errors.back())) / (errors.size() - 1);
}

TEST(Voronoi, PassesOnDistortedAndSymmetricMeshesInAnyUnit) {
  std::mt19937 random(1);
  for (unsigned trial = 0; trial < 700; ++trial) {
    const CellType type = all_types[trial % 7];
    Box box{dimension_of(type)};
    const double unit = std::array{1.0, 1e-9, 1e7}[random() % 3];
    double measure = 1;
    for (unsigned axis = 0; axis < box.dimension; ++axis) {
      box.cells[axis] = 1 + random() % 4;
      box.upper[axis] = unit * std::array{1.0, 1.0, 0.3, 40.0}[random() % 4];
      box.periodic[axis] = random() % 3 == 0;
      measure *= box.upper[axis];
    }
    const double amount = std::array{0.0, 1e-15, 1e-10, 1e-5, 0.15}[random() % 5];
    SCOPED_TRACE(concat("trial ", trial, ": ", name_of(type), " moved by ", amount));
    expect_finite_volumes(voronoi(Mesh(shaken(grid(box, type), box, amount, trial))), measure);
  }
}

TEST(Voronoi, KeepsTheVolumeOfBadlyWarpedHexahedra) {
  const Box box{3, {6, 6, 6}};
  const MeshData data = shaken(grid(box, CellType::hexahedron), box, 0.45, 3);
  expect_finite_volumes(voronoi(Mesh(data)), 1);
}

TEST(Voronoi, IsTheStencilOnAGridHoweverItIsCutOrTurned) {
  for (const CellType type : all_types) {
    if (type == CellType::pyramid) continue;
    for (const Index cells : {1, 2, 5}) {
      for (const bool periodic : {false, true}) {
        const Box box{
            dimension_of(type), {cells, 3, 2}, {}, {1, 0.7, 3}, {periodic, false, periodic}};
        const Specimen stencil(Mesh(box), {{"Operator/Model", "finite difference"}});
        const MeshData data = grid(box, type);
        EXPECT_LT(difference(voronoi(Mesh(data)), stencil), 1e-12) << name_of(type) << cells;
        EXPECT_LT(difference(voronoi(Mesh(mapped(data, turned))), stencil), 1e-12) << name_of(type);
      }
    }
  }
}

/// A closed polyhedron has sum_j A_j n_j = 0, and the volume sum_j A_j d_j / (2 dim).
TEST(Voronoi, CellsAreClosedOnPeriodicMeshes) {
  for (const CellType type : all_types) {
    for (const double amount : {0.0, 0.15}) {
      const Box box{dimension_of(type), {5, 6, 7}, {}, {1, 1, 1}, {true, true, true}};
      const Mesh mesh(shaken(grid(box, type), box, amount, 2));
      const Specimen s = voronoi(mesh);
      for (Index i = 0; i < mesh.n_nodes(); ++i) {
        Point drift{};
        double spread = 0;
        for (const auto& [j, value] : s.rows[i]) {
          Point way = mesh.position(j) - mesh.position(i);
          for (double& length : way) length -= std::round(length);
          drift = drift + value * way;
          spread += value * dot(way, way);
        }
        ASSERT_LT(norm(drift), 1e-10) << name_of(type) << amount;
        ASSERT_NEAR(spread, 2 * box.dimension, 1e-11) << name_of(type) << amount;
      }
    }
  }
}

/// Two flat tetrahedra or triangles whose apexes are mirror images in their common face.
TEST(Voronoi, CountsABisectorInAFaceOnce) {
  MeshData data;
  data.vertices = {{1, 0, 0},
                   {-0.5, std::sqrt(0.75), 0},
                   {-0.5, -std::sqrt(0.75), 0},
                   {0, 0, 0.5},
                   {0, 0, -0.5}};
  data.cells = {{CellType::tetrahedron, {0, 1, 2, 3}}, {CellType::tetrahedron, {0, 1, 2, 4}}};
  // The apexes share the triangle of inradius 3/8, less its three tips beyond the face's 1/2.
  const double area = 3 * std::sqrt(3.0) * std::pow(0.375, 2) - std::sqrt(3.0) * std::pow(0.25, 2);
  for (const MeshData& form : {data, mapped(data, turned)}) {
    const Specimen s = voronoi(Mesh(form));
    EXPECT_NEAR(s.op.weights[3] * s.rows[3].at(4), area, 1e-14);
    EXPECT_NEAR(s.op.weights[3], s.op.weights[4], 1e-15);
  }
}

TEST(Voronoi, ClipsAnObtuseTriangleAtItsBoundary) {
  MeshData data;
  data.vertices = {{-2, 0, 0}, {2, 0, 0}, {0, 1, 0}};
  data.cells = {{CellType::triangle, {0, 1, 2}}};
  for (const MeshData& form : {data, mapped(data, turned)}) {
    const Specimen s = voronoi(Mesh(form));
    EXPECT_NEAR(s.op.weights[0], 5.0 / 16, 1e-14);
    EXPECT_NEAR(s.op.weights[0] * s.rows[0].at(2), 0.25, 1e-14);
    EXPECT_EQ(s.rows[0].count(1), 0U);
  }
}

TEST(Voronoi, WeightsAreTheShareOfPointsNearestToEachNode) {
  for (const CellType type : {CellType::triangle, CellType::tetrahedron}) {
    const Box box{dimension_of(type), {2, 6, 3}};
    const Mesh mesh(shaken(grid(box, type), box, 0.2, 4));
    constexpr int samples = 200000;
    const Specimen s = voronoi(mesh);
    Values shares(mesh.n_nodes());
    for (int k = 0; k < samples; ++k) {
      Point point{};
      for (unsigned axis = 0; axis < box.dimension; ++axis) {
        point[axis] = std::fmod(k * std::pow(1.22074408460576, -1.0 - axis), 1);
      }
      const Values distances = s.sample([&](const Point& p) { return dot(p - point, p - point); });
      shares[std::min_element(distances.begin(), distances.end()) - distances.begin()] +=
          1.0 / samples;
    }
    for (Index i = 0; i < mesh.n_nodes(); ++i) EXPECT_NEAR(s.op.weights[i], shares[i], 3e-4);
  }
}

TEST(Voronoi, ConvergesOnGmshTetrahedraOfTheCube) {
  Values errors;
  for (const double size : {0.2, 0.1, 0.05}) {
    const Specimen s(meshed_by_gmsh("Box(1) = {0, 0, 0, 1, 1, 1};", 3, size), {});
    EXPECT_EQ(s.op.name, "voronoi");
    EXPECT_EQ(s.op.notes.size(), 1U);
    expect_finite_volumes(s, 1);
    const double rate = s.decay_rate([](const Point& p) { return std::cos(M_PI * p[0]); });
    errors.push_back(rate / (M_PI * M_PI) - 1);
  }
  EXPECT_NEAR(order_of("cube", errors), 2, 0.3);
  EXPECT_LT(std::abs(errors.back()), 0.005);
}

/// The relative L2 error of u - div grad u = f, for u = cos(pi x) cos(pi y).
double smooth_error(const Specimen& s) {
  const Values exact =
      s.sample([](const Point& p) { return std::cos(M_PI * p[0]) * std::cos(M_PI * p[1]); });
  Values error = s.solve(1, exact);
  for (std::size_t i = 0; i < error.size(); ++i) {
    error[i] = (1 + 2 * M_PI * M_PI) * error[i] - exact[i];
  }
  return std::sqrt(s.dot(error, error) / s.dot(exact, exact));
}

TEST(Voronoi, ConvergesWithATensorBesideAFixedBoundary) {
  // u = sin(pi x) cos(y + z) is held on the whole boundary, and u - div(D grad u) = f.
  const Function exact = [](const Point& p) {
    return std::sin(M_PI * p[0]) * std::cos(p[1] + p[2]);
  };
  const Function source = [&](const Point& p) {
    return (1.3 + 0.1 * M_PI * M_PI + 1) * exact(p) +
           0.2 * M_PI * std::cos(M_PI * p[0]) * std::sin(p[1] + p[2]);
  };
  Values errors;
  for (const double size : {0.1, 0.05}) {
    Domain domain(meshed_by_gmsh("Box(1) = {0, 0, 0, 1, 1, 1};", 3, size));
    domain.fixed = boundary_vertices(domain.mesh);
    const Specimen s(domain,
                     {{"Operator/Model", "voronoi"},
                      {"Operator/Diffusivity", "[[0.1, 0.1, 0], [0.1, 1, 0], [0, 0, 0.3]]"}});
    expect_finite_volumes(s, 1);
    const Values wanted = s.sample(exact);
    const Values f = s.sample(source);
    Values u = wanted;
    // Successive over-relaxation.
    for (int sweep = 0; sweep < 150; ++sweep) {
      for (Index i = 0; i < u.size(); ++i) {
        if (std::binary_search(domain.fixed.begin(), domain.fixed.end(), i)) continue;
        double residual = f[i] - u[i];
        for (const auto& [j, value] : s.rows[i]) residual += value * u[j];
        u[i] += 1.7 * residual / (1 - s.rows[i].at(i));
      }
    }
    for (Index i = 0; i < u.size(); ++i) u[i] -= wanted[i];
    errors.push_back(std::sqrt(s.dot(u, u)));
  }
  EXPECT_GT(order_of("tensor on tetrahedra", errors), 1.7);
}

TEST(Voronoi, ConvergesOnANonConvexSolid) {
  const std::string shape =
      "Box(1) = {0, 0, 0, 2, 2, 0.5}; Box(2) = {1, 1, 0, 1, 1, 0.5};"
      "BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}";
  Values errors;
  for (const double size : {0.24, 0.12, 0.06}) {
    const Specimen s = voronoi(meshed_by_gmsh(shape, 3, size));
    expect_finite_volumes(s, 1.5);
    errors.push_back(smooth_error(s));
  }
  EXPECT_NEAR(order_of("L-shaped solid", errors), 2, 0.3);
}

TEST(Voronoi, ConvergesOnObtuseTriangles) {
  Values errors;
  for (const Index n : {16, 32, 64}) {
    // Every other row is pushed sideways, which leaves angles of up to 157 degrees, at the walls
    // too.
    const auto push = [&](Point p) {
      if (std::lround(p[1] * 6 * n) % 2 == 1 && p[0] > 0 && p[0] < 1) p[0] += 0.4 / n;
      return p;
    };
    const Specimen s(Mesh(mapped(grid({2, {n, 6 * n, 1}}, CellType::triangle), push)), {});
    EXPECT_EQ(s.op.name, "voronoi");
    expect_finite_volumes(s, 1);
    const double rate = s.decay_rate([](const Point& p) { return std::cos(M_PI * p[0]); });
    errors.push_back(rate / (M_PI * M_PI) - 1);
  }
  EXPECT_NEAR(order_of("obtuse triangles", errors), 2, 0.3);
}

TEST(Voronoi, ConvergesOnTheSphere) {
  for (const char* model : {"voronoi", "finite element"}) {
    Values errors;
    for (const double size : {0.2, 0.1, 0.05}) {
      const Specimen s(meshed_by_gmsh("Sphere(1) = {0, 0, 0, 1};", 2, size),
                       {{"Operator/Model", model}});
      const double rate = s.decay_rate([](const Point& p) { return p[2]; });
      EXPECT_NEAR(rate, 2, 0.02 * size * size);
      errors.push_back(s.decay_rate([](const Point& p) { return p[0] * p[1]; }) / 6 - 1);
      std::cout << model << " sphere, first rate " << rate / 2 - 1 << '\n';
    }
    EXPECT_NEAR(order_of(concat(model, " sphere, second rate"), errors), 2, 0.3);
  }
}

TEST(Voronoi, IsTheSameOnARolledSheet) {
  const Box box{2, {7, 9, 1}};
  const auto slide = [](Point p) { return Point{p[0], p[1] + 0.3 * std::sin(9 * p[0]), 0}; };
  const auto roll = [](const Point& p) {
    const double radius = 1.0 / 14 / std::sin(0.4);
    return Point{radius * std::cos(5.6 * p[0]), p[1], radius * std::sin(5.6 * p[0])};
  };
  const MeshData flat = mapped(grid(box, CellType::triangle), slide);
  EXPECT_LT(difference(voronoi(Mesh(mapped(flat, roll))), voronoi(Mesh(flat))), 1e-12);
}

TEST(Voronoi, PassesOnCrumpledOneSidedAndBranchingSurfaces) {
  const Box box{2, {12, 3, 1}, {}, {1, 1, 1}, {true, false, false}};
  MeshData band = mapped(shaken(grid(box, CellType::triangle), box, 0, 0), [](const Point& p) {
    const double radius = 2 + (p[1] - 0.5) * std::cos(M_PI * p[0]);
    return Point{radius * std::cos(2 * M_PI * p[0]), radius * std::sin(2 * M_PI * p[0]),
                 (p[1] - 0.5) * std::sin(M_PI * p[0])};
  });
  band.periodic_pairs.clear();
  for (Cell& cell : band.cells) {
    for (Index& vertex : cell.vertices)
      vertex = vertex % 13 == 12 ? 13 * (3 - vertex / 13) : vertex;
  }
  band.vertices.push_back({2, 0.3, 0.1});
  band.cells.push_back(
      {CellType::triangle, {14, 15, static_cast<Index>(band.vertices.size() - 1)}});
  for (unsigned seed = 0; seed < 50; ++seed) {
    const Mesh mesh(shaken(band, {3, {1, 1, 1}, {-9, -9, -9}, {9, 9, 9}}, 0.002 * seed, seed));
    expect_finite_volumes(voronoi(mesh), total_measure(mesh));
    const Specimen elements(mesh, {{"Operator/Model", "finite element"}});
    EXPECT_NEAR(inspect_rows(elements.domain, elements.op).facts.measure / total_measure(mesh), 1,
                1e-13);
  }
}

/// The gap is 0.001 wide above y = 0.5, from x = `end` to the right-hand side.
TEST(Voronoi, NothingCrossesANarrowGap) {
  for (const unsigned dimension : {2, 3}) {
    for (const double end : {0.4, -0.1}) {
      const std::string shape =
          dimension == 2
              ? concat("Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {", end,
                       ", 0.5, 0, 2, 0.001};",
                       "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}")
              : concat("Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {", end, ", 0.5, -1, 2, 0.001, 3};",
                       "BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}");
      const Mesh mesh = meshed_by_gmsh(shape, dimension, 0.15);
      const Specimen s = voronoi(mesh);
      expect_finite_volumes(s, total_measure(mesh));
      for (Index i = 0; i < mesh.n_nodes(); ++i) {
        for (const auto& [j, value] : s.rows[i]) {
          const Point a = mesh.position(i);
          const Point b = mesh.position(j);
          if (!(a[1] < 0.5005 && b[1] > 0.5005)) continue;
          const double crossing = a[0] + (b[0] - a[0]) * (0.5005 - a[1]) / (b[1] - a[1]);
          EXPECT_LT(crossing, end + 0.001) << describe(a) << " to " << describe(b) << ": " << value;
        }
      }
    }
  }
}

TEST(Voronoi, NothingCrossesAnInsulatingRegion) {
  for (const CellType type : {CellType::triangle, CellType::tetrahedron, CellType::hexahedron}) {
    const Box box{dimension_of(type), {15, 3, 3}};
    MeshData data = grid(box, type);
    const Mesh straight(data);
    data.regions = {{"wall", {}, {}}};
    for (Index i = 0; i < straight.n_cells(); ++i) {
      const double x = centre_of(straight, straight.cell(i))[0];
      if (std::abs(x - 0.5) < 1.0 / 30) data.regions[0].members.push_back(i);
    }
    const Specimen s(Mesh(shaken(data, box, 0.2, 5)),
                     {{"Operator/Model", "voronoi"}, {"Operator/Diffusivity", "all: 1; wall: 0"}});
    expect_finite_volumes(s, 1);
    for (const double flow : s.times(s.sample([](const Point& p) { return p[0] < 0.5; }))) {
      EXPECT_NEAR(flow, 0, 1e-11);
    }
  }
}

TEST(Voronoi, ConvergesOnGmshTetrahedraThatArePeriodic) {
  const std::string shape =
      "Box(1) = {0, 0, 0, 1, 0.4, 0.4}; Periodic Surface{2} = {1} Translate{1, 0, 0};";
  Values errors;
  for (const double size : {0.1, 0.05}) {
    const Specimen s = voronoi(meshed_by_gmsh(shape, 3, size));
    expect_finite_volumes(s, 0.16);
    const double rate = s.decay_rate([](const Point& p) { return std::sin(2 * M_PI * p[0]); });
    errors.push_back(rate / (4 * M_PI * M_PI) - 1);
  }
  EXPECT_NEAR(order_of("periodic bar", errors), 2, 0.3);
}

TEST(Voronoi, WrapsRoundARotation) {
  const auto ring = [](Index sectors, CellType type) {
    const Box box{
        dimension_of(type), {4 * sectors, 3, 3}, {0, 1, 0}, {M_PI / 2 * sectors, 2, 1}, {true}};
    return Mesh(mapped(grid(box, type), [](const Point& p) {
      const double angle = p[0] + 0.5 * p[1] + 0.3 * p[2];
      return Point{p[1] * std::cos(angle), p[1] * std::sin(angle), p[2]};
    }));
  };
  for (const CellType type : {CellType::triangle, CellType::tetrahedron}) {
    const Specimen quarter = voronoi(ring(1, type));
    const Specimen whole = voronoi(ring(4, type));
    for (Index i = 0; i < quarter.rows.size(); ++i) {
      const Index same = i / 4 * 16 + 4 + i % 4;
      EXPECT_NEAR(quarter.op.weights[i] / whole.op.weights[same], 1, 1e-11);
      EXPECT_NEAR(quarter.rows[i].at(i) / whole.rows[same].at(same), 1, 1e-11);
    }
  }
}

TEST(Voronoi, GivesTheSameBytesOnAnyNumberOfThreads) {
  const Box box{3, {12, 12, 12}};
  const Mesh mesh(shaken(grid(box, CellType::tetrahedron), box, 0.15, 6));
  set_thread_count(1);
  const Specimen serial = voronoi(mesh);
  set_thread_count(3);
  EXPECT_EQ(difference(voronoi(mesh), serial), 0);
  set_thread_count(available_cores());
}

TEST(Automatic, PassesTheCheckOnEveryCollectedMesh) {
  const std::string folder = shared_data("meshes");
  if (folder.empty()) GTEST_SKIP() << "The collection of third-party meshes is absent.";
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    SCOPED_TRACE(entry.path());
    std::ifstream file(entry.path(), std::ios::binary);
    const Mesh mesh = parse_mesh(concat(file.rdbuf()), entry.path());
    expect_finite_volumes(voronoi(mesh), total_measure(mesh));
    const Specimen s(mesh, {});
    const OperatorFacts facts = inspect_rows(s.domain, s.op).facts;
    EXPECT_EQ(facts.expanding.rows + facts.negative_off_diagonal.rows + facts.nonzero_sum.rows, 0U);
    EXPECT_TRUE(facts.self_adjoint);
    EXPECT_NEAR(facts.measure / total_measure(mesh), 1, 1e-11);
  }
}

}  // namespace
}  // namespace ifrk::test
