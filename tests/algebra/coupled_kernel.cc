#include "algebra/coupled_kernel.h"

#include "algebra/kernels.h"

namespace ifrk::test {
namespace {

/// A problem for a CoupledKernel, with its matrices as plain rows.
struct Series {
  std::vector<const SparseRows*> matrices;
  Interval spectrum;
  std::vector<Coupling> couplings{};
  std::vector<SeriesInput> inputs{};

  Field times_x(const Field& x) const {
    Field y;
    for (std::size_t c = 0; c < x.size(); ++c) y.push_back(product(*matrices[c], x[c]));
    for (std::size_t i = 0; i < x[0].size(); ++i) {
      for (const Coupling& entry : couplings)
        y[entry.row][i] += entry.values[i] * x[entry.column][i];
      for (std::size_t c = 0; c < x.size(); ++c) {
        y[c][i] = (2 * y[c][i] - (spectrum.lower + spectrum.upper) * x[c][i]) /
                  (spectrum.upper - spectrum.lower);
      }
    }
    return y;
  }

  /// Input by input, by the forward recurrence of the T_k, which the kernel does not use.
  Field sum() const {
    const std::size_t size = matrices[0]->size();
    Field total(matrices.size(), Vector(size));
    for (const SeriesInput& input : inputs) {
      Field current, previous(matrices.size(), Vector(size));
      for (const double* column : input.columns) current.emplace_back(column, column + size);
      for (std::size_t k = 0; k < input.coefficients.size(); ++k) {
        const Field image = times_x(current);
        for (std::size_t c = 0; c < total.size(); ++c) {
          for (std::size_t i = 0; i < size; ++i) {
            total[c][i] += input.coefficients[k] * current[c][i];
            previous[c][i] = (k == 0 ? 1 : 2) * image[c][i] - previous[c][i];
          }
        }
        current.swap(previous);
      }
    }
    return total;
  }
};

SparseRows empty_rows(int size) {
  SparseRows rows;
  for (int i = 0; i < size; ++i) rows.end_row();
  return rows;
}

TEST_P(Kernels, SweepsGiveThePlainSeriesAndTheSameBytesOnAnyThreads) {
  constexpr int size = 30011;
  for (const bool periodic : {false, true}) {
    const SparseRows rows = random_rows(size, periodic ? 300 : 90, periodic);
    const SparseKernel kernel = kernel_of(rows);
    const Vector coefficients = random_vector(31);
    const Block input = random_block(size, 1);
    const Series series{{&rows}, {-400, 0}, {}, {{coefficients, input.columns()}}};
    const Vector expected = series.sum()[0];
    Vector first;
    for (const unsigned threads : {1, 2, 3, 7, 50}) {
      set_thread_count(threads);
      Block x(kernel.column_length(), 3);
      for (double* column : x.columns()) std::copy_n(input[0], size, column);
      const SeriesInput in_place{coefficients, x.columns()};
      CoupledKernel(std::vector(4, &kernel), {})
          .apply(series.spectrum, {}, {&in_place, 1}, x.columns());
      if (first.empty()) first.assign(x[0], x[0] + size);
      EXPECT_LT(distance(expected, x[0]), 1e-11) << threads;
      for (const double* column : x.columns()) EXPECT_EQ(distance(first, column), 0) << threads;
    }
  }
}

TEST_P(Kernels, OneRecurrenceServesCoupledColumnsAndInputsOfAnyLength) {
  const std::vector<std::vector<std::size_t>> cases{{0}, {1}, {2, 0}, {3, 14, 1, 14, 6}};
  for (const int size : {5, 12003, 9001}) {
    // Long rows make the kernel pair two of their three columns up.
    const SparseRows near = size == 9001 ? long_rows(size, 60) : random_rows(size, 30, false),
                     far = random_rows(size, 350, size > 5), none = empty_rows(size);
    const SparseKernel a = kernel_of(near), b = kernel_of(far), c = kernel_of(none);
    const std::vector kernels{&a, &b, &a, &c, &a};
    CoupledKernel kernel(kernels, {});
    const Block jacobian = random_block(size, 6);
    for (const std::vector<std::size_t>& lengths : cases) {
      Series series{{&near, &far, &near, &none, &near}, {-30, 4}};
      series.couplings = {{3, 0, jacobian[0]}, {0, 0, jacobian[1]}, {0, 3, jacobian[2]},
                          {2, 1, jacobian[3]}, {1, 4, jacobian[4]}, {3, 3, jacobian[5]}};
      std::vector<Vector> coefficients;
      std::vector<Block> blocks;
      for (const std::size_t length : lengths) {
        series.inputs.push_back({coefficients.emplace_back(random_vector(length)),
                                 blocks.emplace_back(random_block(size, 5)).columns()});
      }
      const Field expected = series.sum();
      Field first;
      for (const unsigned threads : {1, 2, 5}) {
        set_thread_count(threads);
        Block out = random_block(size, 5);
        kernel.apply(series.spectrum, series.couplings, series.inputs, out.columns());
        for (std::size_t j = 0; j < 5; ++j) {
          if (threads == 1) first.emplace_back(out[j], out[j] + size);
          EXPECT_LT(distance(expected[j], out[j]), 1e-12) << size << ' ' << lengths.size();
          EXPECT_EQ(distance(first[j], out[j]), 0) << threads;
        }
      }
    }
  }
}

TEST_P(Kernels, SinglePrecisionGivesThePlainSeriesInAnyUnits) {
  const Vector units{1e-70, 3, 1e55};
  for (const int size : {5, 12003, 9001}) {
    const SparseRows near = size == 9001 ? long_rows(size, 60) : random_rows(size, 30, false);
    const SparseRows far = random_rows(size, 350, size > 5);
    const SparseKernel a = kernel_of(near), b = kernel_of(far);
    CoupledKernel kernel({&a, &b, &a}, {});
    Block jacobian = random_block(size, 2);
    for (int i = 0; i < size; ++i) jacobian[0][i] *= units[2] / units[0];
    for (const bool is_coupled : {false, true}) {
      Series series{{&near, &far, &near}, {-30, 4}};
      if (is_coupled) series.couplings = {{2, 0, jacobian[0]}, {1, 1, jacobian[1]}};
      std::vector<Vector> coefficients;
      std::vector<Block> blocks;
      for (const std::size_t length : {14, 1, 3}) {
        // The input of one coefficient is far larger, and must keep its digits.
        Block& block = blocks.emplace_back(random_block(size, 3));
        for (std::size_t j = 0; j < 3; ++j) {
          for (int i = 0; i < size; ++i) block[j][i] *= (length == 1 ? 1e8 : 1) * units[j];
        }
        series.inputs.push_back(
            {coefficients.emplace_back(random_vector(length)), block.columns()});
      }
      const Field expected = series.sum();
      Field first;
      for (const unsigned threads : {1, 2, 5}) {
        set_thread_count(threads);
        Block out = random_block(size, 3);
        kernel.apply(series.spectrum, series.couplings, series.inputs, out.columns(), units);
        for (std::size_t j = 0; j < 3; ++j) {
          if (threads == 1) first.emplace_back(out[j], out[j] + size);
          EXPECT_LT(distance(expected[j], out[j]), 1e-5 * units[j]) << size << ' ' << j;
          EXPECT_EQ(distance(first[j], out[j]), 0) << threads;
        }
      }
    }
  }
}

}  // namespace
}  // namespace ifrk::test
