#include "text/times.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace ifrk {

bool same_time(double a, double b) {
  return std::abs(a - b) <= 8 * std::numeric_limits<double>::epsilon() * std::min(a, b);
}

double multiple(std::size_t factor, double interval) {
  const double product = static_cast<double>(factor) * interval;
  std::array<char, 32> text{};
  const char* end =
      std::to_chars(text.begin(), text.end(), product, std::chars_format::scientific, 11).ptr;
  double decimal = 0;
  std::from_chars(text.begin(), end, decimal);
  return same_time(decimal, product) ? decimal : product;
}

double next_multiple(double time, double interval) {
  for (auto factor = static_cast<std::size_t>(time / interval);; ++factor) {
    const double next = multiple(factor, interval);
    if (next > time && !same_time(next, time)) return next;
  }
}

}  // namespace ifrk
