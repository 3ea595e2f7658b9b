// The tests OnRanks.* hold on any number of ranks. One more test starts them on three.

#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>
#include <gtest/gtest.h>

#include <set>

#include "algebra/mpi.h"
#include "ifrk/operator/trilinos.h"
#include "mesh/construction/refinement.h"
#include "mesh/distribution/dealing.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/topology.h"
#include "operator/rows/choose_operator.h"
#include "operator/rows/row_inspection.h"
#include "specimens.h"
#include "support/errors.h"
#include "support/ranks.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

/// `held` is the mesh, or this rank's piece of it.
void expect_share_of_whole(const Mesh& mesh, const Mesh& held, const Parameters& parameters) {
  const Specimen whole(mesh, parameters);
  const Domain domain(held, world());
  const Operator op = choose_operator(parameters)->build(domain);
  EXPECT_EQ(domain.communicator.sum(domain.owned.size()), mesh.n_nodes());
  EXPECT_LE(domain.owned.size(), 1.2 * mesh.n_nodes() / world().size() + 1);
  EXPECT_EQ(op.name, whole.op.name);
  const SparseRows rows = tidy_rows(op, 0, domain.owned.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const Index node = whole_node(held, domain.owned[row]);
    EXPECT_NEAR(op.weights[row] / whole.op.weights[node], 1, 1e-13);
    std::map<Index, double> rest = whole.rows[node];
    for (std::size_t k = 0; k < rows.columns(row).size(); ++k) {
      rest[whole_node(held, rows.columns(row)[k])] -= rows.values(row)[k];
    }
    for (const auto& [column, value] : rest)
      EXPECT_NEAR(value, 0, -1e-13 * whole.rows[node].at(node));
  }
}

TEST(OnRanks, EveryOperatorGivesItsRowsOfTheWhole) {
  for (const CellType type :
       {CellType::line, CellType::triangle, CellType::quadrilateral, CellType::tetrahedron,
        CellType::pyramid, CellType::wedge, CellType::hexahedron}) {
    for (const Index cells : {1, 6}) {
      const Box box{dimension_of(type), {cells, cells, cells}, {}, {1, 1, 1}, {false, cells > 1}};
      const Mesh mesh(shaken(grid(box, type), box, 0.1, 1));
      for (const char* model : {"auto", "finite element", "voronoi", "nonlocal"}) {
        SCOPED_TRACE(std::string(model) + " on " + name_of(type));
        const Parameters parameters{{"Operator/Model", model},
                                    {"Operator/Diffusivity", "1 + x"},
                                    {"Operator/Velocity", "1; y; z"},
                                    {"Operator/Nonlocal/Horizon", "0.3"}};
        expect_share_of_whole(mesh, mesh, parameters);
        expect_share_of_whole(Mesh(box), Mesh(box), parameters);
      }
    }
  }
}

void expect_part_of(const Mesh& whole, const Mesh& piece) {
  const MeshPiece& numbering = *piece.piece();
  EXPECT_EQ(numbering.whole.n_nodes, whole.n_nodes());
  EXPECT_EQ(numbering.whole.n_vertices, whole.n_vertices());
  ASSERT_EQ(numbering.whole.n_cells, whole.n_cells());
  EXPECT_LT(piece.n_cells(), 0.8 * whole.n_cells());
  EXPECT_TRUE(std::is_sorted(numbering.nodes.begin(), numbering.nodes.end()));
  for (Index i = 0; i < piece.n_cells(); ++i) {
    const Cell cell = piece.cell(i), original = whole.cell(numbering.cells[i]);
    for (unsigned k = 0; k < corners_of(cell.type); ++k) {
      ASSERT_EQ(whole_vertex(piece, cell.vertices[k]), original.vertices[k]);
      ASSERT_EQ(whole_node(piece, piece.node_of(cell.vertices[k])),
                whole.node_of(original.vertices[k]));
      ASSERT_EQ(piece.vertex(cell.vertices[k]), whole.vertex(original.vertices[k]));
    }
  }
  const auto owned_boundary = [&](const Mesh& mesh) {
    std::set<Index> nodes;
    for (const Index vertex : boundary_vertices(mesh)) {
      if (owns_node(mesh, mesh.node_of(vertex))) nodes.insert(mesh.node_of(vertex));
    }
    return static_cast<double>(nodes.size());
  };
  EXPECT_EQ(world().sum(owned_boundary(piece)), owned_boundary(whole));
}

TEST(OnRanks, RefinedPiecesAreThoseOfTheRefinedWhole) {
  if (world().size() == 1) GTEST_SKIP() << "One rank has no pieces.";
  for (const CellType type : {CellType::triangle, CellType::quadrilateral, CellType::tetrahedron,
                              CellType::pyramid, CellType::wedge, CellType::hexahedron}) {
    for (const auto& periodic : {std::array{false, false, false}, std::array{true, false, true},
                                 std::array{true, true, true}}) {
      const bool is_plane = dimension_of(type) == 2;
      const Box box{dimension_of(type),
                    {36, is_plane ? 16U : 3U, 2},
                    {},
                    {9, is_plane ? 4 : 0.75, 0.5},
                    periodic};
      const Mesh coarse(shaken(grid(box, type), box, 0.1, 1));
      for (const unsigned times : {0U, is_plane ? 3U : 1U}) {
        SCOPED_TRACE(concat(name_of(type), " refined ", times,
                            " times, periodic in x, y: ", periodic[0], periodic[1]));
        const Mesh whole = refined(coarse, times, "");
        const Mesh piece = deal_out(coarse, times, world(), "");
        expect_part_of(whole, piece);
        if (times > 1) continue;
        for (const char* model : {"finite element", "voronoi"})
          expect_share_of_whole(whole, piece,
                                {{"Operator/Model", model}, {"Operator/Diffusivity", "1 + x"}});
      }
    }
  }
}

TEST(OnRanks, AllFindTheSameFault) {
  const Box box{2, {8, 8, 1}};
  MeshData data = grid(box, CellType::quadrilateral);
  data.vertices[10] = {0.03, 0.03, 0};
  const Domain domain(Mesh(data), world());
  const auto refusal = [&](const Parameters& parameters) {
    return message_of([&] { choose_operator(parameters)->build(domain); });
  };
  EXPECT_NE(refusal({{"Operator/Model", "finite element"}}), "no error");
  EXPECT_NE(refusal({{"Operator/Diffusivity", "x + y - 0.1"}}), "no error");
  EXPECT_EQ(refusal({}), "no error");
  EXPECT_EQ(refusal({{"Operator/Model", "fractional"}}) == "no error", world().size() == 1);
}

TEST(OnRanks, AUsersMatrixBecomesAnOperator) {
  constexpr Index size = 20;
  const Communicator ranks = world();
  dealii::IndexSet rows(size);
  for (Index i = ranks.rank(); i < size; i += ranks.size()) rows.add_index(i);
  dealii::TrilinosWrappers::SparseMatrix stiffness(rows, raw(ranks), 3);
  dealii::TrilinosWrappers::MPI::Vector weights(rows, raw(ranks));
  for (const auto i : rows) {
    stiffness.set(i, (i + size - 1) % size, -1);
    stiffness.set(i, i, 2);
    stiffness.set(i, (i + 1) % size, -1);
    weights[i] = 1 + i;
  }
  stiffness.compress(dealii::VectorOperation::insert);
  weights.compress(dealii::VectorOperation::insert);

  const auto op =
      make_operator(stiffness, weights, std::vector<Index>(ranks.rank() == 0 ? 1 : 0, 19));
  EXPECT_TRUE(op->facts().self_adjoint);
  EXPECT_EQ(op->facts().measure, 210);
  Field squares(1);
  for (const auto i : rows) squares[0].push_back(i * i);
  Block x = op->to_storage(squares);
  Block y = op->make_block(1);
  op->multiply(x.columns(), y.columns());
  for (std::size_t row = 0; row < op->size(); ++row) {
    const Index i = op->nodes()[row];
    EXPECT_NEAR(y[0][row], i == 0 ? 362 : i == 19 ? 0 : 2.0 / (1 + i), 1e-13);
  }
  EXPECT_NE(message_of([&] { make_operator(stiffness, Values(size + 1, 1.0)); }), "no error");
  EXPECT_NE(message_of([&] { make_operator(stiffness, weights, {size}); }), "no error");
}

TEST(Mpi, ThreeRanksPassTheSameTests) { EXPECT_EQ(run_on_three_ranks("tests/test_operator"), 0); }

}  // namespace
}  // namespace ifrk::test
