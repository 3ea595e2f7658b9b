#pragma once

#include <numeric>
#include <vector>

#include "algebra/denormals.h"
#include "algebra/threads.h"

namespace ifrk {

/// A few columns of so many rows stay in the first cache, and are still worth a task.
inline constexpr std::size_t pass_rows = 1024;

/// Calls pass(first, count) on runs of rows, on all threads.
template <class Pass>
void for_rows(std::size_t rows, const Pass& pass) {
  parallel_ranges(rows, pass_rows, [&](std::size_t begin, std::size_t end) {
    const FlushDenormals flush;
    pass(begin, end - begin);
  });
}

/// The same, and the results of the runs in their order.
template <class Pass>
auto results_for_rows(std::size_t rows, const Pass& pass) {
  std::vector<decltype(pass(rows, rows))> results(range_count(rows, pass_rows));
  for_rows(rows, [&](std::size_t first, std::size_t count) {
    results[first / pass_rows] = pass(first, count);
  });
  return results;
}

template <class Pass>
double sum_for_rows(std::size_t rows, const Pass& pass) {
  const std::vector<double> sums = results_for_rows(rows, pass);
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// y += factor a x, and y = a x, row by row. y may be x.
void add_products(std::size_t count, double factor, const double* a, const double* x, double* y);
void set_products(std::size_t count, const double* a, const double* x, double* y);

}  // namespace ifrk
