#include <gmock/gmock.h>

#include <cmath>
#include <numeric>
#include <random>

#include "boundary/fixed_values.h"
#include "ifrk/exponential/exponential.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"
#include "operator/materials/diffusivity.h"
#include "operator/rows/row_inspection.h"
#include "plugin/catalogue.h"
#include "specimens.h"
#include "support/errors.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr std::array<CellType, 3> cubes{CellType::line, CellType::quadrilateral,
                                        CellType::hexahedron};

Specimen elements(const Mesh& mesh) { return {mesh, {{"Operator/Model", "finite element"}}}; }

std::string refusal(const Mesh& mesh, const Parameters& parameters) {
  return message_of([&] { return Specimen(mesh, parameters); });
}

/// The unit square in two triangles a cell, with the regions "Left half" (7) and "right" (8).
Mesh halves() {
  MeshData data = grid({2, {4, 2, 1}}, CellType::triangle);
  data.regions = {{"Left half", 7, {0, 1, 2, 3, 8, 9, 10, 11}},
                  {"right", 8, {4, 5, 6, 7, 12, 13, 14, 15}}};
  return Mesh(data);
}

/// exp(t L) applied to the samples of a function.
Values evolved(const Specimen& s, const std::string& method, double t, const Function& initial) {
  const LinearOperator op(s.domain, s.op);
  Block block = op.to_storage({s.sample(initial)});
  create<ExponentialModel>(method, {})
      ->build(op, 1e-11)
      ->apply({t}, block.columns(), block.columns());
  return op.to_field(block.columns())[0];
}

double distance(const Values& a, const Values& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) largest = std::max(largest, std::abs(a[i] - b[i]));
  return largest;
}

TEST(FiniteDifference, HasTheCosinesAsEigenvectors) {
  for (const Index cells : {1, 2, 7}) {
    const Box box{3, {cells, 4, cells}, {}, {1, 2, 3}, {true, false, false}};
    const Specimen s(Mesh(box),
                     {{"Operator/Model", "finite difference"}, {"Operator/Diffusivity", "3"}});
    const Point k{2 * M_PI, M_PI, M_PI / 3};
    double rate = 0;
    for (unsigned axis = 0; axis < 3; ++axis) {
      rate += 3 * std::pow(2 * std::sin(k[axis] * box.spacing(axis) / 2) / box.spacing(axis), 2);
    }
    const auto mode = [&](const Point& p) {
      return std::cos(k[0] * p[0] + 1) * std::cos(k[1] * p[1]) * std::cos(k[2] * p[2]);
    };
    const Values expected = s.sample([&](const Point& p) { return -rate * mode(p); });
    EXPECT_LT(distance(s.times(s.sample(mode)), expected), 1e-12);
    EXPECT_EQ(s.op.box_diffusivity, 3);
    EXPECT_NEAR(inspect_rows(s.domain, s.op).facts.measure, 6, 1e-14);
  }
}

TEST(FiniteElement, EqualsFiniteDifferencesOnAnyBox) {
  std::mt19937 random(1);
  for (unsigned trial = 0; trial < 60; ++trial) {
    Box box{1 + trial % 3};
    const double unit = std::array{1.0, 1e-9, 1e7}[random() % 3];
    for (unsigned axis = 0; axis < box.dimension; ++axis) {
      box.cells[axis] = 1 + random() % 4;
      box.upper[axis] = unit * (1 + random() % 9);
      box.periodic[axis] = random() % 2 == 0;
    }
    if (Mesh(box).n_nodes() == 1) continue;
    const std::string formula =
        trial % 2 == 0 ? "0.3" : concat("2 + sin((x + 2*y - z)/", unit, ")");
    const Specimen assembled(
        Mesh(grid(box, cubes[trial % 3])),
        {{"Operator/Model", "finite element"}, {"Operator/Diffusivity", formula}});
    const Specimen stencil(Mesh(box), {{"Operator/Diffusivity", formula}});
    EXPECT_LT(difference(assembled, stencil), 1e-12) << trial;
    EXPECT_EQ(stencil.op.name, "finite element");
    EXPECT_EQ(stencil.op.box_diffusivity.has_value(), trial % 2 == 0);
  }
}

TEST(FiniteElement, EqualsFiniteDifferencesWhereTheMaterialJumps) {
  for (const CellType type : {CellType::line, CellType::quadrilateral, CellType::hexahedron}) {
    for (const bool periodic : {false, true}) {
      const Box box{
          dimension_of(type), {5, 4, 3}, {}, {1, 0.7, 2}, {periodic, !periodic, periodic}};
      const Parameters jumps{{"Operator/Diffusivity", "sin(7*x + 9*y + 2*z) > 0 ? 9 + x : 0.1"},
                             {"Operator/Capacity", "x + y < 0.65 ? 5 : 1 + z"}};
      EXPECT_LT(difference(Specimen(Mesh(box), jumps), Specimen(Mesh(grid(box, type)), jumps)),
                1e-13)
          << name_of(type) << periodic;
    }
  }
}

TEST(FiniteElement, GivesVoxelsTheRowsThatTheyHaveWhenTurned) {
  const Parameters parameters{{"Operator/Model", "finite element"},
                              {"Operator/Diffusivity", "1 + x^2 + y^2 + 3*z"}};
  // Only the cells beyond x = 1 are no voxels, so both kinds meet at some nodes.
  const auto shear = [](const Point& p) {
    return Point{p[0], p[1] + 0.1 * std::max(0.0, p[0] - 1), p[2]};
  };
  const auto turn = [](const Point& p) {
    return Point{0.6 * p[0] - 0.8 * p[1], 0.8 * p[0] + 0.6 * p[1], p[2]};
  };
  for (const CellType type : {CellType::quadrilateral, CellType::hexahedron}) {
    const MeshData data = mapped(grid({dimension_of(type), {4, 3, 2}, {}, {2, 1, 3}}, type), shear);
    EXPECT_LE(difference({Mesh(data), parameters}, {Mesh(mapped(data, turn)), parameters}), 1e-13);
  }
}

TEST(FiniteElement, HasTheEnergyOfALinearFunctionOnEveryCellType) {
  for (const CellType type : {CellType::triangle, CellType::quadrilateral, CellType::tetrahedron,
                              CellType::pyramid, CellType::wedge, CellType::hexahedron}) {
    const Box box{dimension_of(type), {10, 9, 8}};
    const auto shear = [](const Point& p) { return Point{p[0] + p[1], 2 * p[1] - p[2], p[2]}; };
    const Specimen s = elements(Mesh(mapped(grid(box, type), shear)));
    const Values u = s.sample([](const Point& p) { return 3 * p[0] - 4 * p[1]; });
    EXPECT_NEAR(-s.dot(u, s.times(u)), 50, 1e-10) << name_of(type);
    const Mesh warped(shaken(grid(box, type), box, 0.1, 1));
    const Specimen w = elements(warped);
    const OperatorFacts facts = inspect_rows(w.domain, w.op).facts;
    EXPECT_NEAR(facts.measure, 1, 1e-13) << name_of(type);
    EXPECT_TRUE(facts.self_adjoint);
    EXPECT_EQ(facts.nonzero_sum.rows, 0U);
  }
}

TEST(FiniteElement, TakesMixedCellsAndNetworks) {
  for (const auto& [cube, piece] : {std::pair{CellType::quadrilateral, CellType::triangle},
                                    std::pair{CellType::hexahedron, CellType::wedge}}) {
    const Box box{dimension_of(cube), {3, 3, 1}};
    MeshData data = grid(box, piece);
    data.cells.erase(data.cells.begin() + 8, data.cells.begin() + 10);
    data.cells.push_back(grid(box, cube).cells[4]);
    const Specimen s = elements(Mesh(data));
    const Values u = s.sample([](const Point& p) { return 3 * p[0] - 4 * p[1]; });
    EXPECT_NEAR(-s.dot(u, s.times(u)), 25, 1e-12);
  }
  MeshData star;
  star.vertices = {{0, 0, 0}, {1, 0, 0}, {0, 2, 0}, {0, 0, 4}};
  star.cells = {{CellType::line, {0, 1}}, {CellType::line, {2, 0}}, {CellType::line, {0, 3}}};
  EXPECT_NEAR(elements(Mesh(star)).rows[0].at(2), 0.5 / 3.5, 1e-15);
  EXPECT_LT(difference(elements(Mesh(star)), {Mesh(star), {{"Operator/Model", "voronoi"}}}), 1e-15);
}

TEST(Automatic, LeavesElementsOnlyWhereTheyFail) {
  const Specimen right_angles(halves(), {});
  EXPECT_EQ(right_angles.op.name, "finite element");
  EXPECT_TRUE(right_angles.op.notes.empty());
  for (const double dent : {0.3, 0.5}) {
    MeshData data;
    data.vertices = {{0, 0, 0}, {1, 0, 0}, {dent, dent, 0}, {0, 1, 0}};
    data.cells = {{CellType::quadrilateral, {0, 1, 2, 3}}};
    EXPECT_THAT(refusal(Mesh(data), {{"Operator/Model", "finite element"}}),
                AllOf(HasSubstr("quadrilateral at ("), HasSubstr("voronoi")));
    const Specimen s(Mesh(data), {});
    EXPECT_THAT(s.op.notes, ElementsAre(HasSubstr("using voronoi")));
    EXPECT_NEAR(inspect_rows(s.domain, s.op).facts.measure, dent, 1e-15);
  }
  EXPECT_THAT(refusal(halves(), {{"Operator/Model", "finite difference"}}), HasSubstr("box"));
}

TEST(Diffusivity, BalancesTheFluxAtAJump) {
  for (const char* model : {"finite element", "voronoi"}) {
    for (const char* list :
         {"Left half: 4; right: 1", "left_half: 4; 8: 1;", "1; \"Left half\": 4",
          "7, right: 4; RIGHT: x > 0 ? 1 : 0", "all: 1; 7: 4", "x < 0.5 ? 4 : 1"}) {
      const Specimen s(halves(), {{"Operator/Model", model}, {"Operator/Diffusivity", list}});
      const Values flow =
          s.times(s.sample([](const Point& p) { return (p[0] - 0.5) * (p[0] < 0.5 ? 1 : 4); }));
      for (Index node = 0; node < flow.size(); ++node) {
        const double wall = (node % 5 == 0) - (node % 5 == 4);
        const double length = node / 5 == 1 ? 0.5 : 0.25;
        EXPECT_NEAR(s.op.weights[node] * flow[node], 4 * wall * length, 1e-13) << list;
      }
    }
  }
}

TEST(Diffusivity, InSpaceConvergesAtSecondOrder) {
  for (const CellType type : {CellType::triangle, CellType::tetrahedron}) {
    Values errors;
    for (const Index n : {8, 16}) {
      const Box box{dimension_of(type), {n, n, n}};
      const Specimen s(Mesh(shaken(grid(box, type), box, 0.15, 1)),
                       {{"Operator/Model", "voronoi"}, {"Operator/Diffusivity", "1 + 3*x"}});
      Values error = s.solve(1, s.sample([](const Point& p) {
        return (1 + M_PI * M_PI * (1 + 3 * p[0])) * std::cos(M_PI * p[0]) +
               3 * M_PI * std::sin(M_PI * p[0]);
      }));
      for (Index i = 0; i < error.size(); ++i)
        error[i] -= std::cos(M_PI * s.domain.mesh.position(i)[0]);
      errors.push_back(std::sqrt(s.dot(error, error)));
    }
    EXPECT_NEAR(std::log2(errors[0] / errors[1]), 2, 0.3) << name_of(type);
  }
}

TEST(Diffusivity, RefusesWhatItCannotUse) {
  const auto refused = [](const Mesh& mesh, const char* text) {
    return refusal(mesh, {{"Operator/Diffusivity", text}});
  };
  for (const Mesh& mesh : {halves(), Mesh(Box{2, {4, 4, 1}})}) {
    EXPECT_THAT(refused(mesh, "-1"),
                AllOf(HasSubstr("Operator/Diffusivity"), HasSubstr("negative")));
    EXPECT_THAT(refused(mesh, "0.5 - x"), AllOf(HasSubstr("negative"), HasSubstr(" at (0.")));
    EXPECT_THAT(refused(mesh, "sqrt(0.5 - x)"), HasSubstr("not finite at"));
    EXPECT_THAT(refused(mesh, "1; 2"), HasSubstr("one value"));
    EXPECT_THAT(refused(mesh, ""), HasSubstr("one value"));
    EXPECT_THAT(refused(mesh, "rigth: 1"), HasSubstr("no region \"rigth\""));
    EXPECT_EQ(refused(mesh, "0"), "no error");
  }
  EXPECT_THAT(refused(halves(), "rigt: 1"), HasSubstr("Left half (7), right (8)"));
  EXPECT_THAT(refused(halves(), "right: 1"), HasSubstr("\"Left half\" has no value"));
}

Field imposed(const Mesh& mesh, const std::string& text, std::size_t components = 1) {
  Field field(components, Values(mesh.n_nodes(), 9));
  FixedValues(Parameters{{"Boundary/Fixed values", text}}).impose(Domain(mesh), field);
  return field;
}

TEST(FixedValues, TheLaterEntryWins) {
  const Mesh mesh(Box{2, {2, 2, 1}});
  EXPECT_THAT(imposed(mesh, "all: 1/x; XMIN: y > 0.7 ? 5 : 0; 2: 3")[0],
              ElementsAre(3, 3, 3, 0, 9, 1, 5, 2, 1));
  EXPECT_THAT(FixedValues(Parameters{{"Boundary/Fixed values", "ymax: 1; xmin: 0"}}).nodes(mesh),
              ElementsAre(0, 3, 6, 7, 8));
  EXPECT_THAT(imposed(Mesh(Box{1, {2, 1, 1}}), "xmin: 1; 0; xmax: x; -x", 2),
              ElementsAre(ElementsAre(1, 9, 1), ElementsAre(0, 9, -1)));
  EXPECT_THAT(imposed(Mesh(Box{2, {2, 2, 1}, {}, {1, 1, 1}, {true}}), "all: y")[0],
              ElementsAre(0, 0, 9, 9, 1, 1));
}

TEST(FixedValues, RefusesWhatItCannotUse) {
  const auto refused = [](const char* text) {
    return message_of([&] { imposed(halves(), text); });
  };
  EXPECT_THAT(refused("left: 1"), AllOf(HasSubstr("no boundary \"left\""), HasSubstr("ymax (3)")));
  EXPECT_THAT(refused("0"), HasSubstr("all: 0"));
  EXPECT_THAT(refused("xmin:"), HasSubstr("incomplete"));
  EXPECT_THAT(refused("xmin: 1; 2"), HasSubstr("components: 1, not 2"));
  EXPECT_THAT(refused("xmin: 1/x"), HasSubstr("not finite"));
  const Mesh ring(Box{1, {4, 1, 1}, {}, {1, 1, 1}, {true}});
  EXPECT_THAT(message_of([&] { imposed(ring, "all: 1"); }), HasSubstr("no boundary"));
}

TEST(FixedValues, AnyTextGivesAFieldOrAnInputError) {
  const std::array pieces{"xmin", "all", "1", "x", ":", ":", ";", "?", "\"", ",", " ", "(", ")"};
  std::mt19937 random(1);
  const Mesh mesh = halves();
  int accepted = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    std::string text = trial % 2 == 0 ? "ymin: " : "";
    for (unsigned k = random() % 7; k > 0; --k) text += pieces[random() % pieces.size()];
    accepted += message_of([&] { imposed(mesh, text); }) == "no error";
  }
  EXPECT_GT(accepted, 100);
}

TEST(Velocity, KeepsTheSignsAndTheMassAtAnySpeed) {
  for (const CellType type : {CellType::triangle, CellType::quadrilateral, CellType::tetrahedron,
                              CellType::pyramid, CellType::wedge, CellType::hexahedron}) {
    const Box box{dimension_of(type), {4, 4, 4}};
    const Mesh mesh(shaken(grid(box, type), box, 0.15, 1));
    const Specimen s(mesh, {{"Operator/Diffusivity", "0"},
                            {"Operator/Velocity", "x*(1 - x)*(1 - 2*y); -(1 - 2*x)*y*(1 - y); 0"}});
    const OperatorFacts facts = inspect_rows(s.domain, s.op).facts;
    EXPECT_EQ(facts.expanding.rows + facts.negative_off_diagonal.rows + facts.nonzero_sum.rows, 0U);
    EXPECT_FALSE(facts.self_adjoint);
    const Values change = s.times(s.sample([](const Point& p) {
      return std::exp(dot(p, {1, 2, 3}));
    }));
    EXPECT_NEAR(std::inner_product(change.begin(), change.end(), s.op.weights.begin(), 0.0), 0,
                1e-12)
        << name_of(type);
  }
}

TEST(Velocity, IsCheckedAgainstTheMesh) {
  const Box box{3, {3, 2, 4}, {}, {1, 2, 3}, {false, true, false}};
  const Parameters parameters{{"Operator/Velocity", "z - 1; sin(9*x); y - x"}};
  const Specimen s(Mesh(box), parameters);
  EXPECT_FALSE(s.op.box_diffusivity);
  EXPECT_THAT(refusal(Mesh(box), {{"Operator/Velocity", "1; 0"}}), HasSubstr("each axis: 3"));
  EXPECT_THAT(refusal(Mesh(box), {{"Operator/Velocity", "1/x; 0; 0"}}), HasSubstr("not finite"));
}

TEST(Velocity, CarriesAWaveAtSecondOrderOnEveryCellType) {
  const auto wave = [](double t) {
    return [t](const Point& p) {
      return std::exp(-0.24 * M_PI * M_PI * t) * std::sin(2 * M_PI * (p[0] - t + p[1] + t / 4));
    };
  };
  for (const CellType type : {CellType::triangle, CellType::quadrilateral, CellType::tetrahedron,
                              CellType::pyramid, CellType::wedge, CellType::hexahedron}) {
    for (const std::string model : {"finite difference", "auto", "voronoi"}) {
      Values errors;
      for (const Index n : {32, 64}) {
        const Box box{dimension_of(type), {n, n, 3}, {}, {1, 1, 3.0 / n}, {true, true, false}};
        const Specimen s(model == "finite difference"
                             ? Mesh(box)
                             : Mesh(shaken(grid(box, type), box, model == "voronoi" ? 0.15 : 0, 1)),
                         {{"Operator/Model", model},
                          {"Operator/Diffusivity", "0.03"},
                          {"Operator/Velocity", "1; -0.25; 0"}});
        errors.push_back(distance(evolved(s, "arnoldi", 0.2, wave(0)), s.sample(wave(0.2))));
      }
      EXPECT_GT(std::log2(errors[0] / errors[1]), 1.7) << model << name_of(type);
      EXPECT_LT(errors[1], 3e-3) << model << name_of(type);
    }
  }
}

TEST(Nonlocal, HasItsFourierSymbolOnAPeriodicBox) {
  constexpr int n = 12;
  constexpr double horizon = 3.0 / n;
  for (const unsigned dimension : {1, 2, 3}) {
    const Point k{2 * M_PI, 4 * M_PI, -2 * M_PI};
    const double ball =
        std::pow(std::sqrt(M_PI) * horizon, dimension) / std::tgamma(dimension / 2.0 + 1);
    double symbol = 0;
    for (int i = 0; i < 7 * 7 * 7; ++i) {
      const Point step{i % 7 - 3.0, i / 7 % 7 - 3.0, i / 49 % 7 - 3.0};
      if (dot(step, step) > 9 || (dimension < 3 && step[2] != 0) || (dimension < 2 && step[1] != 0))
        continue;
      symbol += 0.5 * 2 * (dimension + 2) / (ball * horizon * horizon) *
                (std::cos(dot(k, step) / n) - 1) / std::pow(n, dimension);
    }
    const Box box{dimension, {n, n, n}, {}, {1, 1, 1}, {true, true, true}};
    const Parameters parameters{{"Operator/Model", "nonlocal"},
                                {"Operator/Diffusivity", "0.5"},
                                {"Operator/Nonlocal/Horizon", exact(horizon)}};
    const Specimen s(Mesh(box), parameters);
    const auto mode = [&](const Point& p) { return std::sin(dot(k, p)); };
    const Values expected =
        s.sample([&](const Point& p) { return 1 + std::exp(0.02 * symbol) * mode(p); });
    EXPECT_LT(distance(evolved(s, "lanczos", 0.02, [&](const Point& p) { return 1 + mode(p); }),
                       expected),
              1e-10);
    EXPECT_LT(difference(s, {Mesh(grid(box, cubes[dimension - 1])), parameters}), 1e-13);
  }
}

TEST(Nonlocal, TendsToTheLaplacianAndAveragesOnAnyMesh) {
  const Box box{2, {60, 60, 1}};
  const Specimen s(Mesh(shaken(grid(box, CellType::triangle), box, 0.2, 1)),
                   {{"Operator/Model", "nonlocal"}, {"Operator/Nonlocal/Horizon", "0.12"}});
  const Values inner = s.sample([](const Point& p) { return norm(p - Point{0.5, 0.5, 0}) < 0.35; });
  const Values image = s.times(s.sample([](const Point& p) { return dot(p, p); }));
  EXPECT_NEAR(s.dot(inner, image) / s.dot(inner, inner), 4, 0.1);
  const OperatorFacts facts = inspect_rows(s.domain, s.op).facts;
  EXPECT_EQ(facts.expanding.rows + facts.negative_off_diagonal.rows + facts.nonzero_sum.rows, 0U);
  EXPECT_TRUE(facts.self_adjoint);
  EXPECT_TRUE(s.op.notes.empty());
}

TEST(Nonlocal, SpeaksUpAboutAHorizonThatIsTooLongOrTooShort) {
  EXPECT_THAT(refusal(Mesh(Box{2, {2000, 2000, 1}}),
                      {{"Operator/Model", "nonlocal"}, {"Operator/Nonlocal/Horizon", "0.5"}}),
              AllOf(HasSubstr("Horizon"), HasSubstr("memory")));
  EXPECT_THAT(Specimen(halves(), {{"Operator/Model", "nonlocal"}}).op.notes,
              ElementsAre(HasSubstr("shorter")));
}

TEST(Fractional, IsAPowerOfTheUnitLaplacian) {
  for (const Mesh& mesh : {halves(), Mesh(Box{2, {4, 4, 1}})}) {
    const Specimen s(mesh, {{"Operator/Model", "fractional"},
                            {"Operator/Diffusivity", "3"},
                            {"Operator/Fractional/Power", "0.7"}});
    EXPECT_EQ(difference(s, {mesh, {}}), 0);
    EXPECT_EQ(s.op.power.value_or(Power{}).exponent, 0.7);
    EXPECT_EQ(s.op.power.value_or(Power{}).scale, 3);
    EXPECT_EQ(s.op.box_diffusivity.value_or(0), mesh.box() ? 1 : 0);
  }
  EXPECT_THAT(refusal(halves(), {{"Operator/Model", "fractional"}, {"Operator/Diffusivity", "x"}}),
              HasSubstr("constant"));
  EXPECT_THAT(
      refusal(halves(), {{"Operator/Model", "fractional"}, {"Operator/Fractional/Power", "0"}}),
      HasSubstr("above 0"));
}

}  // namespace
}  // namespace ifrk::test
