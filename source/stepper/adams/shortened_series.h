#pragma once

#include <vector>

namespace ifrk {

/// Drops the last terms of sum_k c_k T_k(x) while their sizes, each times growth^k, add up to at
/// most `budget`. The value at x = `kept` stays, and those near it change by far less than the
/// budget. On all of [-1, 1], terms that fall as an exponential's do change it by under five times.
void shorten(std::vector<double>& series, double kept, double budget, double growth);

}  // namespace ifrk
