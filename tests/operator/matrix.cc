#include <random>

#include "data/tables/matrix_market.h"
#include "ifrk/operator/linear_operator.h"
#include "mesh/mesh_support.h"
#include "operator/rows/choose_operator.h"
#include "support/errors.h"
#include "support/paths.h"
#include "support/scratch.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

/// By rows.
using Dense = std::vector<double>;

Dense dense(const std::string& text) {
  const MatrixEntries matrix = parse_matrix_market(text, "a.mtx");
  Dense values(std::size_t{matrix.size} * matrix.size);
  for (const auto& entry : matrix.entries)
    values[entry.row * matrix.size + entry.column] += entry.value;
  return values;
}

const std::string banner = "%%MatrixMarket matrix ";
const std::string general = banner + "coordinate real general\n";

TEST(MatrixMarket, ReadsEveryLayout) {
  EXPECT_EQ(dense(general + "% note\n\n2 2 3\n2 1 3\n1 2 1.5\n1 2 0.5"), (Dense{0, 2, 3, 0}));
  EXPECT_EQ(dense(banner + "coordinate integer symmetric\n2 2 2\n1 1 4\n2 1 3\n"),
            (Dense{4, 3, 3, 0}));
  EXPECT_EQ(dense(banner + "coordinate pattern symmetric\n2 2 1\n1 2\n"), (Dense{0, 1, 1, 0}));
  EXPECT_EQ(dense(banner + "coordinate real skew-symmetric\n2 2 1\n2 1 3\n"), (Dense{0, -3, 3, 0}));
  EXPECT_EQ(dense(banner + "array real general\n2 2\n1\n2\n3\n4\n"), (Dense{1, 3, 2, 4}));
  EXPECT_EQ(dense(banner + "array real symmetric\n2 2\n1\n2\n3\n"), (Dense{1, 2, 2, 3}));
  EXPECT_EQ(dense(banner + "array real skew-symmetric\n2 2\n5\n"), (Dense{0, -5, 5, 0}));
}

TEST(MatrixMarket, ReadsFilesAsPeopleSaveThem) {
  const std::string clean = general + "1 1 1\n1 1 -1e-4\n";
  std::string wide = "\xFE\xFF";
  for (const char c : clean) wide += {'\0', c};
  for (const std::string& text :
       {wide, "\xEF\xBB\xBF" + clean, general + "% caf\xE9\r1 1 1\r1 1 -1D-4\r",
        general + "1\t1\t1\r\n\r\n1\u00a01 \u22121e\u22124\r\n",
        std::string("%%MATRIXMARKET Matrix Coordinate REAL General\n1 1 1\n1 1 -.0001")}) {
    EXPECT_EQ(dense(text), Dense{-1e-4}) << text;
  }
}

TEST(MatrixMarket, NamesWhatIsWrong) {
  const auto refusal = [](const std::string& text) { return message_of([&] { dense(text); }); };
  EXPECT_MENTIONS(refusal(""), "no Matrix Market file");
  EXPECT_MENTIONS(refusal(banner + "coordinate complex general\n"), "\"complex\" is not read");
  EXPECT_MENTIONS(refusal(general + "2 3 0\n"), "a.mtx:2: the matrix is 2 by 3");
  EXPECT_MENTIONS(refusal(general + "2 2 1\n0 1 1\n"), "a.mtx:3: the index 0");
  EXPECT_MENTIONS(refusal(general + "2 2 1\n1 1 0,5\n"), "decimal mark");
  EXPECT_MENTIONS(refusal(general + "2 2 2\n1 1\n2 2 1\n"), "a.mtx:3: this entry is not complete");
  EXPECT_MENTIONS(refusal(general + "2 2 2\n1 1 1.000\n"), "truncated");
  EXPECT_MENTIONS(refusal(general + "2 2 1\n1 1 1\n2 2 1\n"), "a.mtx:4: there are more entries");
  EXPECT_MENTIONS(refusal(banner + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n"),
                  "both sides");
  EXPECT_MENTIONS(refusal(general + "2 2 1000000000000\n"), "claims 1000000000000 entries");
  EXPECT_MENTIONS(refusal(general + "1000000000000 1000000000000 0\n"), "memory");
}

TEST(MatrixMarket, ReadsBackRandomMatricesExactly) {
  std::mt19937 random(1);
  for (unsigned size = 1; size < 20; ++size) {
    Dense expected(std::size_t{size} * size);
    std::string text = concat(general, size, " ", size, " ", 3 * size, "\n");
    for (unsigned k = 0; k < 3 * size; ++k) {
      const std::size_t at = random() % expected.size();
      const double value = std::normal_distribution<>()(random);
      expected[at] += value;
      text += concat(at / size + 1, " ", at % size + 1, " ", exact(value), "\n");
    }
    EXPECT_EQ(dense(text), expected);
  }
}

std::unique_ptr<OperatorModel> matrix_model(const std::string& path, const char* scale,
                                            const char* graph) {
  return choose_operator({{"Operator/Model", "matrix"},
                          {"Operator/Matrix/Name", path},
                          {"Operator/Matrix/Scale", scale},
                          {"Operator/Matrix/Graph", graph}});
}

TEST(MatrixOperator, GivesTheOwnedRowsOfAScaledGraphLaplacian) {
  const Scratch scratch;
  const auto model = matrix_model(
      scratch.write("a.mtx", general + "3 3 4\n3 1 1\n1 2 7\n3 3 9\n3 2 4\n"), "2", "true");
  Domain domain(model->own_mesh().value());
  domain.owned = {2};
  const Operator built = model->build(domain);
  SparseRows rows;
  built.rows(0, 1, rows);
  Dense row(3);
  for (std::size_t k = 0; k < rows.entries(); ++k) row[rows.columns(0)[k]] += rows.values(0)[k];
  EXPECT_EQ(row, (Dense{2, 8, -10}));
  EXPECT_EQ(built.weights, Dense{1});
}

TEST(MatrixOperator, OtherPeoplesMatricesHaveTheirKnownLogarithmicNorms) {
  if (shared_data("matrices.json").empty()) GTEST_SKIP() << "The collection of matrices is absent.";
  const auto facts = [](const std::string& name, const char* scale, const char* graph) {
    const auto model = matrix_model(shared_data("matrices/" + name), scale, graph);
    const Domain domain(model->own_mesh().value());
    return OperatorFacts(LinearOperator(domain, model->build(domain)).facts());
  };
  EXPECT_EQ(facts("airfoil.mtx", "-1", "false").expanding.rows, 0U);
  EXPECT_NEAR(facts("recirc_flow.mtx", "-1", "false").log_norm, 0.11925176333003806, 1e-14);
  EXPECT_EQ(facts("karate.mtx", "-1", "false").log_norm, 17);
  EXPECT_EQ(facts("karate.mtx", "1", "true").log_norm, 0);
}

}  // namespace
}  // namespace ifrk::test
