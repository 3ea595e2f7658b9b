#include <numeric>

#include "algebra/coupled_kernel.h"
#include "algebra/kernels.h"
#include "algebra/ordering.h"
#include "algebra/vector_operations.h"

namespace ifrk::test {
namespace {

INSTANTIATE_TEST_SUITE_P(Without, Kernels,
                         testing::Values(0, HWY_AVX3 | HWY_AVX3_DL,
                                         HWY_AVX3 | HWY_AVX3_DL | HWY_AVX2));

TEST_P(Kernels, ProductsAndFormsEqualThoseOfCompressedRows) {
  for (const int size : {1, 7, 8, 9, 100, 9001}) {
    const SparseRows rows = random_rows(size, 40, size % 2 == 0);
    const SparseKernel kernel = kernel_of(rows);
    Block x(kernel.column_length(), 3), y(kernel.column_length(), 3);
    const std::vector<Vector> inputs{random_vector(size), random_vector(size), random_vector(size)};
    for (std::size_t j = 0; j < 3; ++j) std::copy(inputs[j].begin(), inputs[j].end(), x[j]);
    kernel.multiply(x.columns(), y.columns());
    for (std::size_t j = 0; j < 3; ++j) EXPECT_LT(distance(product(rows, inputs[j]), y[j]), 1e-15);
    EXPECT_EQ(product(kernel.matrix().to_rows(), inputs[0]), product(rows, inputs[0]));
    double form = 0;
    for (int i = 0; i < size; ++i) form += inputs[1][i] * x[0][i] * y[0][i];
    EXPECT_NEAR(kernel.quadratic_form(inputs[1], x[0]), form, 1e-12);
  }
}

TEST_P(Kernels, LongRowsGiveTheSameBitsInPairsAsAlone) {
  // The second reach is too long for one run of gathers.
  for (const auto& [size, reach] : {std::pair{1003, 150}, {140001, 140000}}) {
    const SparseRows rows = long_rows(size, reach);
    const SparseKernel kernel = kernel_of(rows);
    ASSERT_TRUE(kernel.matrix().mostly_gathers());
    const Block x = random_block(size, 2);
    const Vector first(x[0], x[0] + size);
    EXPECT_EQ(product(kernel.matrix().to_rows(), first), product(rows, first));

    // 1 + T_1 + T_2 = L + 2 L^2
    const Vector series{1, 1, 1};
    Block alone = random_block(size, 2), paired = random_block(size, 2);
    CoupledKernel recurrence({&kernel, &kernel}, {});
    recurrence.apply({-1, 1}, {}, std::array{SeriesInput{series, x.columns()}}, paired.columns());
    for (std::size_t j = 0; j < 2; ++j) {
      recurrence.apply({-1, 1}, {}, std::array{SeriesInput{series, {&x.columns()[j], 1}}},
                       {&alone.columns()[j], 1});
      EXPECT_EQ(Vector(paired[j], paired[j] + size), Vector(alone[j], alone[j] + size));
      Vector expected = product(rows, Vector(x[j], x[j] + size));
      const Vector square = product(rows, expected);
      for (int i = 0; i < size; ++i) expected[i] += 2 * square[i];
      EXPECT_LT(distance(expected, paired[j]), 1e-14);
    }
  }
}

TEST_P(Kernels, LoopsEqualTheirScalarForms) {
  for (const std::size_t size : {1, 8, 31, 32, 77}) {
    const Vector w = random_vector(size), x = random_vector(size);
    Vector y = random_vector(size), expected(size), logs(size);
    double dot = 0;
    for (std::size_t i = 0; i < size; ++i)
      dot += w[i] * x[i] * y[i], expected[i] = 2 * x[i] - y[i] + 4 * std::abs(w[i]);
    EXPECT_NEAR(simd::weighted_dot(size, w.data(), x.data(), y.data()), dot, 1e-14);
    EXPECT_NEAR(simd::weighted_sum(size, w.data(), x.data()),
                std::inner_product(w.begin(), w.end(), x.begin(), 0.0), 1e-14);
    std::transform(w.begin(), w.end(), logs.begin(), [](double a) { return std::abs(a); });
    simd::combine(size, std::array{2.0, -1.0, 4.0},
                  std::array<const double*, 3>{x.data(), y.data(), logs.data()}, y.data());
    EXPECT_LT(distance(expected, y.data()), 4e-15);
    simd::log(size, logs.data(), logs.data());
    for (std::size_t i = 0; i < size; ++i) EXPECT_DOUBLE_EQ(logs[i], std::log(std::abs(w[i])));
    simd::cayley_transform(size, x.data(), y.data());
    for (std::size_t i = 0; i < size; ++i) EXPECT_EQ(y[i], (1 - x[i]) / (1 + x[i]));
    EXPECT_EQ(simd::range(size, x.data()).lower, *std::min_element(x.begin(), x.end()));
    EXPECT_EQ(simd::range(size, x.data()).upper, *std::max_element(x.begin(), x.end()));
    for (std::size_t i = 0; i < size; ++i) {
      y = x;
      y[i] = i % 2 == 0 ? std::nan("") : -infinity;
      EXPECT_EQ(simd::range(size, y.data()).upper, infinity);
      EXPECT_EQ(simd::largest(size, y.data()), infinity);
      y[i] = i % 2 == 0 ? 2 : -2;
      EXPECT_EQ(simd::largest(size, y.data()), 2);
    }
  }
}

TEST_P(Kernels, LogarithmsEqualTheScalarOnesOnTheWholeLine) {
  Vector x{0, 2, -1, 5e-324, 1e-310, infinity, 1, std::nan(""), 1.7e308, -infinity, -0.0};
  for (int i = 0; i < 3000; ++i)
    x.push_back(i % 2 == 0 ? std::exp(700 * uniform()) : 1 + std::pow(uniform(), 9));
  Vector logs(x.size());
  simd::log(x.size(), x.data(), logs.data());
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (x[i] >= 0) {
      EXPECT_DOUBLE_EQ(logs[i], std::log(x[i])) << x[i];
    } else {
      EXPECT_TRUE(std::isnan(logs[i])) << x[i];
    }
  }
}

TEST_P(Kernels, OrderingPutsAShuffledLatticeBackOnDiagonals) {
  constexpr int side = 80;
  std::vector<Index> label(side * side), place(label.size());
  std::iota(label.begin(), label.end(), 0);
  std::shuffle(label.begin(), label.end(), random());
  const auto lattice = [&](const std::vector<Index>& number) {
    std::vector<Index> site(number.size());
    for (Index i = 0; i < number.size(); ++i) site[number[i]] = i;
    SparseRows rows;
    for (const Index i : site) {
      for (const auto& [dx, dy] :
           {std::pair{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, -1}}) {
        const int x = static_cast<int>(i % side) + dx, y = static_cast<int>(i / side) + dy;
        if (x >= 0 && x < side && y >= 0 && y < side) rows.add(number[y * side + x], 1 + i);
      }
      rows.end_row();
    }
    return rows;
  };
  const std::vector<Index> order = order_for_locality(lattice(label));
  ASSERT_TRUE(std::is_permutation(order.begin(), order.end(), label.begin(), label.end()));
  for (Index i = 0; i < order.size(); ++i) place[order[i]] = i;
  for (Index& number : label) number = place[number];
  const SparseKernel kernel = kernel_of(lattice(label));
  EXPECT_LT(kernel.matrix().slots().size(), 8.5 * kernel.matrix().slices().size());
}

}  // namespace
}  // namespace ifrk::test
