// The n-th derivative of (e^x - 1) / x is the integral of s^n e^(x s) over s from 0 to 1:
//
//     E_n(x) = sum_k x^k / (k! (n + k + 1)) = (e^x - n E_(n-1)(x)) / x.
//
// The recurrence cancels near 0, so the series serves for |x| < 1.

#include "formula/exprel.h"

#include <array>
#include <cmath>

#include "formula/dispatch.h"
#include "formula/elementary.h"

namespace ifrk {

namespace {

/// The first that is left out is below 1e-18.
constexpr unsigned series_terms = 19;

/// From the highest power down.
template <class Real, unsigned n>
constexpr std::array<Real, series_terms> coefficients = [] {
  std::array<Real, series_terms> all{};
  long double factorial = 1;
  for (unsigned k = 0; k < series_terms; ++k) {
    all[series_terms - 1 - k] = static_cast<Real>(1 / (factorial * (n + k + 1)));
    factorial *= k + 1;
  }
  return all;
}();

template <unsigned n, class Real>
[[gnu::always_inline]] inline Real from_exponential(Real x, Real exponential) {
  Real series = 0;
#pragma GCC unroll 32
  for (unsigned k = 0; k < series_terms; ++k) series = series * x + coefficients<Real, n>[k];
  const Real inverse = 1 / x;
  Real closed = (exponential - 1) * inverse;
  for (unsigned k = 1; k <= n; ++k) closed = (exponential - k * closed) * inverse;
  const Real far = exponential == HUGE_VAL ? exponential : closed;
  return std::abs(x) < 1 ? series : far;
}

/// Without traps the compiler may work out both branches, and so vectorise.
template <unsigned n>
IFRK_WIDE [[gnu::optimize("no-trapping-math")]] void from_exponentials(std::size_t size,
                                                                       const double* x,
                                                                       double* __restrict values) {
  for (std::size_t i = 0; i < size; ++i) values[i] = from_exponential<n>(x[i], values[i]);
}

}  // namespace

template <unsigned derivative>
double Exprel<derivative>::at(double x) {
  const long double wide = x;
  return static_cast<double>(from_exponential<derivative>(wide, std::exp(wide)));
}

template <unsigned derivative>
void Exprel<derivative>::of_each(std::size_t size, const double* x, double* out) {
  simd::exp(size, x, out);
  from_exponentials<derivative>(size, x, out);
}

template struct Exprel<0>;
template struct Exprel<1>;
template struct Exprel<2>;

}  // namespace ifrk
