#include "operator/rows/row_inspection.h"

#include <gtest/gtest.h>

#include <cmath>

#include "support/errors.h"

namespace ifrk::test {
namespace {

using Dense = std::vector<std::vector<double>>;

Operator operator_of(const Dense& matrix, const std::vector<double>& weights = {1, 1, 1}) {
  SparseRows rows;
  for (const std::vector<double>& row : matrix) {
    // In halves and backwards, as a plug-in may.
    for (Index j = 2 * row.size(); j-- > 0;) rows.add(j % row.size(), row[j % row.size()] / 2);
    rows.end_row();
  }
  return {"test", weights, stored(std::move(rows))};
}

OperatorFacts facts_of(const Operator& op, const std::vector<Index>& fixed = {}) {
  Domain domain(Mesh::without_cells(3));
  domain.fixed = fixed;
  return inspect_rows(domain, op).facts;
}

TEST(RowInspection, FindsTheLogarithmicNormAndTheWorstRow) {
  const OperatorFacts facts = facts_of(operator_of({{-4, 3, -2}, {1, -1, 0.5}, {0, 1, -3}}));
  EXPECT_EQ(facts.log_norm, 1);
  EXPECT_EQ(facts.norm, 9);
  EXPECT_EQ(facts.expanding.rows, 2U);
  EXPECT_EQ(facts.expanding.node, 1U);
  EXPECT_EQ(facts.expanding.relative, 0.5);
  EXPECT_EQ(facts.negative_off_diagonal.amount, 2);
  EXPECT_EQ(facts.nonzero_sum.rows, 3U);
}

TEST(RowInspection, JudgesEachRowByItsOwnDiagonal) {
  const OperatorFacts facts =
      facts_of(operator_of({{-1e12, 1e12, -1e-4}, {1e-6, -1e-6, 1e-14}, {0, 0, 0}}));
  EXPECT_EQ(facts.expanding.rows, 1U);
  EXPECT_EQ(facts.expanding.node, 1U);
  EXPECT_EQ(facts.negative_off_diagonal.rows, 0U);
  EXPECT_GE(facts.defect, 1e-4);
}

TEST(RowInspection, SelfAdjointMeansInTheWeightsAmongFreeNodes) {
  const Dense walls{{-2, 2, 0}, {1, -2, 1}, {0, 2, -2}};
  EXPECT_TRUE(facts_of(operator_of(walls, {0.5, 1, 0.5})).self_adjoint);
  EXPECT_FALSE(facts_of(operator_of(walls, {1, 1, 0.5})).self_adjoint);
  EXPECT_TRUE(facts_of(operator_of(walls, {1, 1, 0.5}), {0}).self_adjoint);
  // Its row and column sums agree, as a flow around a loop makes them.
  EXPECT_FALSE(facts_of(operator_of({{-3, 2, 1}, {1, -3, 2}, {2, 1, -3}})).self_adjoint);
}

TEST(RowInspection, RejectsMalformedOperatorsAndFalseClaims) {
  const Dense good{{-1, 1, 0}, {1, -2, 1}, {0, 1, -1}};
  const auto expect_rejected = [](const Domain& domain, const Operator& op, const char* cause) {
    EXPECT_NE(message_of([&] { inspect_rows(domain, op); }).find(cause), std::string::npos)
        << cause;
  };
  const Domain three(Mesh::without_cells(3));
  expect_rejected(three, operator_of(good, {1, 0, 1}), "weight is 0");
  expect_rejected(three, operator_of(good, {1, 1}), "2 weights");
  expect_rejected(three, operator_of({{NAN}, {0}, {0}}), "not finite");
  expect_rejected(three, operator_of({{0, 0, 0, 1}, {0}, {0}}), "no column 3");
  Operator impostor = operator_of(good);
  impostor.box_diffusivity = 0.25;
  expect_rejected(Domain(Mesh(Box{1, {2, 1, 1}})), impostor, "central differences");
}

TEST(LinearOperator, BoundsTheSpectrumBelowTheRowSums) {
  // A star, whose eigenvalues are 0, -1 and -3.
  const LinearOperator op(Domain(Mesh::without_cells(3)),
                          operator_of({{-2, 1, 1}, {1, -1, 0}, {1, 0, -1}}));
  EXPECT_EQ(op.facts().norm, 4);
  EXPECT_GE(op.spectral_radius(), 3);
  EXPECT_LT(op.spectral_radius(), 3.001);
}

}  // namespace
}  // namespace ifrk::test
