#pragma once

#include <cstddef>

#include "formula/elementary.h"
#include "ifrk/plugin/types.h"

/// Loops over a short run of values, on the calling thread, with the widest vector instructions
/// that the machine has. Arrays need no alignment, and a result may be one of the arguments.
namespace ifrk::simd {

/// out = sum_j factors[j] * terms[j]
void combine(std::size_t size, Span<const double> factors, ConstColumns terms, double* out);
/// out = a - b
inline void subtract(std::size_t size, const double* a, const double* b, double* out) {
  combine(size, std::array{1.0, -1.0}, std::array{a, b}, out);
}
/// out = (1 - x) / (1 + x)
void cayley_transform(std::size_t size, const double* x, double* out);
/// sum_i weights[i] x[i], and sum_i weights[i] x[i] y[i]
double weighted_sum(std::size_t size, const double* weights, const double* x);
double weighted_dot(std::size_t size, const double* weights, const double* x, const double* y);
/// The least and the greatest value; the whole line if any is not finite.
Interval range(std::size_t size, const double* x);
/// The largest absolute value; infinite if any is not finite.
double largest(std::size_t size, const double* x);
/// out = factor * x, in the other precision
void narrow(std::size_t size, double factor, const double* x, float* out);
void widen(std::size_t size, double factor, const float* x, double* out);

}  // namespace ifrk::simd
