#pragma once

#include "algebra/slice_matrix.h"

// These work on the calling thread, and on at most pass_width columns.
namespace ifrk {

/// y = L x
void multiply(const SliceMatrix& matrix, Columns x, Columns y, SliceRange slices);

/// y_i = sum_j L_ij (x_j - x_i)
void multiply_differences(const SliceMatrix& matrix, const double* x, double* y, SliceRange slices);

/// One term of a recurrence, for each of `width` columns:
///   out = product * (L current + sum of the links) + current_factor * current
///         + previous_factor * previous + sum of the inputs.
/// `out` may be `previous` or an input. Without a matrix, it is just the sum of the inputs.
struct Term {
  struct Input {
    double factor;
    std::array<const double*, pass_width> columns;
  };
  /// Stands for values * column, row by row.
  struct Link {
    const double* values;
    const double* column;
  };

  const SliceMatrix* matrix = nullptr;
  std::size_t width = 1;
  double product = 1;
  double current_factor = 0;
  double previous_factor = 0;
  std::array<const double*, pass_width> current{};
  std::array<const double*, pass_width> previous{};
  std::array<double*, pass_width> out{};
  /// With a matrix, at least one.
  Span<const Input> inputs;
  std::array<Span<const Link>, pass_width> links;
  /// Optional: two columns paired up. They are read in place of `current` and `previous`, and give
  /// the same bits. With a matrix, `out` may then be null.
  const double* current_pairs = nullptr;
  const double* previous_pairs = nullptr;
  double* out_pairs = nullptr;
};

/// Puts some rows of two columns side by side, so that one load gathers from both.
void pair_up(ConstColumns columns, std::size_t begin, std::size_t end, double* pairs);

void apply_term(const Term& term, SliceRange slices);

/// sum_i weights[i] x[i] (L x)[i] over the rows of these slices.
double quadratic_form(const SliceMatrix& matrix, const double* weights, const double* x,
                      SliceRange slices);

}  // namespace ifrk
