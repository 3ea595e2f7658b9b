#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <random>
#include <set>

#include "algebra/sparse_kernel.h"
#include "algebra/threads.h"
#include "ifrk/algebra/block.h"

namespace ifrk::test {

using Vector = std::vector<double>;

/// Runs each test on every instruction set that this machine has.
class Kernels : public testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::DisableTargets(GetParam()); }
  void TearDown() override {
    hwy::DisableTargets(0);
    set_thread_count(available_cores());
  }

  double uniform() { return std::uniform_real_distribution(-1.0, 1.0)(random_); }
  Vector random_vector(std::size_t size) {
    Vector x(size);
    for (double& value : x) value = uniform();
    return x;
  }

  Block random_block(std::size_t size, std::size_t width) {
    Block block(first_ghost(size), width);
    for (double* column : block.columns()) std::generate_n(column, size, [&] { return uniform(); });
    return block;
  }

  /// Rows with some whole diagonals and some scattered entries, all within `width` of the main
  /// one, and a row sum of |L| up to 1.
  SparseRows random_rows(int size, int width, bool periodic) {
    SparseRows rows;
    for (int i = 0; i < size; ++i) {
      std::map<Index, double> entries;
      const auto scattered = [&] { return static_cast<int>(uniform() * width); };
      for (const int offset : {0, 1, -width, width, scattered(), scattered(), scattered()}) {
        const int j = periodic ? ((i + offset) % size + size) % size : i + offset;
        if (j >= 0 && j < size && uniform() < 0.8) entries[j] = uniform() / 7;
      }
      for (const auto& [column, value] : entries) rows.add(column, value);
      rows.end_row();
    }
    return rows;
  }

  /// Of 12 to 18 entries, at most `reach` from the diagonal.
  SparseRows long_rows(int size, int reach) {
    SparseRows rows;
    for (int i = 0; i < size; ++i) {
      std::set<int> columns;
      while (columns.size() < 12U + i % 7)
        columns.insert(std::clamp(i + static_cast<int>(reach * uniform()), 0, size - 1));
      for (const int j : columns) rows.add(j, std::sin(1 + i + 0.1 * j) / 18);
      rows.end_row();
    }
    return rows;
  }

  std::mt19937 random() { return std::mt19937(random_()); }

 private:
  std::mt19937 random_{3};
};

inline SparseKernel kernel_of(const SparseRows& rows) {
  SliceMatrix matrix;
  matrix.append({rows, 0});
  matrix.finish();
  return {std::move(matrix), {}};
}

inline Vector product(const SparseRows& rows, const Vector& x) {
  Vector y(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t k = 0; k < rows.columns(i).size(); ++k)
      y[i] += rows.values(i)[k] * x[rows.columns(i)[k]];
  }
  return y;
}

inline double distance(const Vector& expected, const double* actual) {
  double largest = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const double difference = std::abs(expected[i] - actual[i]);
    if (!(difference <= largest)) largest = std::isnan(difference) ? infinity : difference;
  }
  return largest;
}

}  // namespace ifrk::test
