#pragma once

#include <vector>

#include "ifrk/exponential/exponential.h"

namespace ifrk {

/// Adds factor * e^-z I_k(z) to values[k], for z >= 0 and all k where that is above 1e-25,
/// lengthening `values` as needed.
void add_scaled_bessel(double z, double factor, std::vector<double>& values,
                       std::vector<double>& workspace);

/// (p(x) - p(root)) / (slope (x - root)), by Clenshaw's recurrence. Both are c_0 + 2 sum_k c_k T_k.
void divide_series(const std::vector<double>& p, double root, double slope,
                   std::vector<double>& quotient);

/// Drops the terms of a symmetric series, c_0 + 2 sum_k c_k T_k or a convolution, while their
/// sizes add up to at most `budget`. Returns that sum. At least two terms stay.
double truncate(std::vector<double>& coefficients, double budget);

/// The Chebyshev coefficients of an action on [-radius, 0], in the form c_0 + 2 sum_k c_k T_k.
void chebyshev_coefficients(const Action& action, double radius, std::vector<double>& coefficients,
                            std::vector<double>& workspace);

}  // namespace ifrk
