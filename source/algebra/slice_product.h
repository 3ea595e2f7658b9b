#pragma once

#include "algebra/slice_matrix.h"

// These work on the calling thread, and on at most pass_width columns.
namespace ifrk {

/// y = L x
void multiply(const SliceMatrix& matrix, Columns x, Columns y, SliceRange slices);

/// y_i = sum_j L_ij (x_j - x_i)
void multiply_differences(const SliceMatrix& matrix, const double* x, double* y, SliceRange slices);

/// One term of a recurrence in double or float, for each of `width` columns:
///   out = product * L current + link_factor * sum of the links + current_factor * current
///         + previous_factor * previous + sum of the inputs.
/// `out` may be `previous` or an input. Without a matrix, it is just the sum of the inputs.
template <class Real>
struct Term {
  struct Input {
    Real factor;
    std::array<const Real*, pass_width> columns;
  };
  /// Stands for values * column, row by row.
  struct Link {
    const Real* values;
    const Real* column;
  };

  /// L has the pattern of this matrix, and the `entries` in place of the values of its slots.
  const SliceMatrix* matrix = nullptr;
  const Real* entries = nullptr;
  std::size_t width = 1;
  Real product = 1;
  Real link_factor = 1;
  Real current_factor = 0;
  Real previous_factor = 0;
  std::array<const Real*, pass_width> current{};
  std::array<const Real*, pass_width> previous{};
  std::array<Real*, pass_width> out{};
  /// With a matrix, at least one.
  Span<const Input> inputs;
  std::array<Span<const Link>, pass_width> links;
  /// Optional: two columns side by side, so that one load gathers from both. They are read in place
  /// of `current` and `previous`, and give the same bits. With a matrix, `out` may then be null.
  const Real* current_pairs = nullptr;
  const Real* previous_pairs = nullptr;
  Real* out_pairs = nullptr;
};

/// The values of all slots, one after the other.
inline const double* entries_of(const SliceMatrix& matrix) {
  return reinterpret_cast<const double*>(matrix.slots().data());
}

template <class Real>
void pair_up(const Real* first, const Real* second, std::size_t begin, std::size_t end,
             Real* pairs) {
  for (std::size_t row = begin; row < end; ++row) {
    pairs[2 * row] = first[row];
    pairs[2 * row + 1] = second[row];
  }
}

void apply_term(const Term<double>& term, SliceRange slices);
void apply_term(const Term<float>& term, SliceRange slices);

/// sum_i weights[i] x[i] (L x)[i] over the rows of these slices.
double quadratic_form(const SliceMatrix& matrix, const double* weights, const double* x,
                      SliceRange slices);

}  // namespace ifrk
