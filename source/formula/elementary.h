#pragma once

#include <cstddef>

/// Elementary functions of a run of values, by SLEEF, with the widest vectors that the machine
/// has. A value does not depend on its place in the run, and `out` may be `x`.
namespace ifrk::simd {

void log(std::size_t size, const double* x, double* out);
void exp(std::size_t size, const double* x, double* out);
void expm1(std::size_t size, const double* x, double* out);
void log1p(std::size_t size, const double* x, double* out);
void sin(std::size_t size, const double* x, double* out);
void cos(std::size_t size, const double* x, double* out);
void tanh(std::size_t size, const double* x, double* out);

}  // namespace ifrk::simd
