#pragma once

#include <cstddef>

namespace ifrk {

/// The rows that the kernels treat together: one cache line, and one AVX-512 vector.
inline constexpr std::size_t slice_rows = 8;

/// The columns that share one pass over a matrix.
inline constexpr std::size_t pass_width = 2;

struct SliceRange {
  std::size_t begin;
  std::size_t end;
};

constexpr std::size_t padded(std::size_t rows) {
  return (rows + slice_rows - 1) / slice_rows * slice_rows;
}

/// The place of the first ghost in a column. The gap keeps a whole-vector load of owned values
/// away from the ghosts, which may be in transit.
constexpr std::size_t first_ghost(std::size_t owned) { return padded(owned) + slice_rows; }

}  // namespace ifrk
