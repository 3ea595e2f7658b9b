#include "formula/intervals.h"

#include <cstring>

namespace ifrk {

namespace {

constexpr double largest = std::numeric_limits<double>::max();
constexpr double epsilon = std::numeric_limits<double>::epsilon();
/// Below this, the residual of a product may itself underflow.
constexpr double tiny = 1e-290;

/// For a finite value. std::nextafter would take a tenth of a proof's time.
double next_up(double value) {
  if (value == 0) return std::numeric_limits<double>::denorm_min();
  std::int64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  bits += value > 0 ? 1 : -1;
  std::memcpy(&value, &bits, sizeof bits);
  return value;
}

/// A rounded result, and the sign of what the exact one has more.
Interval around(double value, double residual) {
  return {residual >= 0 ? value : -next_up(-value), residual <= 0 ? value : next_up(value)};
}

Interval overflowed(double value) {
  return value > 0 ? Interval{largest, infinity} : Interval{-infinity, -largest};
}

Interval underflowed(bool positive) {
  return positive ? Interval{0, 2 * tiny} : Interval{-2 * tiny, 0};
}

Interval sum_of(double a, double b) {
  const double sum = a + b;
  if (std::isnan(sum)) return {};
  if (std::isinf(sum)) return overflowed(sum);
  const double b_taken = sum - a;
  return around(sum, (a - (sum - b_taken)) + (b - b_taken));
}

Interval product_of(double a, double b) {
  if (a == 0 || b == 0) return {0, 0};
  const double product = a * b;
  if (std::isinf(product)) return overflowed(product);
  if (std::abs(product) < tiny) return underflowed((a > 0) == (b > 0));
  return around(product, std::fma(a, b, -product));
}

/// For b >= 0, where a zero stands for the limit from above.
Interval quotient_of(double a, double b) {
  if (a == 0 || std::isinf(b)) return {0, 0};
  const double quotient = a / std::abs(b);
  if (std::isinf(quotient)) return overflowed(quotient);
  if (std::abs(quotient) < tiny) return underflowed(a > 0);
  return around(quotient, std::abs(a) < tiny ? NAN : std::fma(-quotient, b, a));
}

/// The GNU C library documents errors of at most 5 units in the last place for the functions in
/// use. Their whole values at 0 and 1, such as exp(0) and log(1), are exact.
Interval from_library(double argument, double value) {
  if (std::isinf(value)) return overflowed(value);
  if ((argument == 0 || argument == 1) && value == std::round(value)) return point(value);
  const double error = 16 * epsilon * std::abs(value) + std::numeric_limits<double>::min();
  return {std::signbit(value) ? value - error : std::max(value - error, 0.0),
          std::signbit(value) ? std::min(value + error, 0.0) : value + error};
}

Interval whole_power(Interval base, unsigned n) {
  const auto of = [n](double value) {
    Interval result = point(1);
    Interval factor = point(value);
    for (unsigned rest = n; rest > 0; rest /= 2) {
      if (rest % 2 == 1) result = result * factor;
      if (rest > 1) factor = factor * factor;
    }
    return result;
  };
  if (n % 2 == 0) base = intervals::abs(base);
  return is_point(base) ? of(base.lower) : Interval{of(base.lower).lower, of(base.upper).upper};
}

/// Whether `a` may hold a number (phase + k) * period, for a whole k.
bool meets(Interval a, double phase, double period) {
  const Interval turns{a.lower / period - phase, a.upper / period - phase};
  const double slack = 8 * epsilon * (magnitude(turns) + 1);
  return std::floor(turns.upper + slack) >= turns.lower - slack;
}

Interval wave(double (*function)(double), Interval a, double crest) {
  if (!is_bounded(a)) return {-1, 1};
  Interval range =
      hull(from_library(a.lower, function(a.lower)), from_library(a.upper, function(a.upper)));
  if (meets(a, crest, 2 * M_PI)) range.upper = 1;
  if (meets(a, crest + 0.5, 2 * M_PI)) range.lower = -1;
  return clipped(range, {-1, 1});
}

}  // namespace

Interval operator+(Interval a, Interval b) {
  return {sum_of(a.lower, b.lower).lower, sum_of(a.upper, b.upper).upper};
}

Interval operator*(Interval a, Interval b) {
  const auto times = [b](double factor) {
    const Interval first = product_of(factor, b.lower);
    return is_point(b) ? first : hull(first, product_of(factor, b.upper));
  };
  return is_point(a) ? times(a.lower) : hull(times(a.lower), times(a.upper));
}

namespace intervals {

Interval abs(Interval a) { return {std::max({a.lower, -a.upper, 0.0}), magnitude(a)}; }

Enclosure quotient(Interval a, Interval b) {
  if ((b.lower < 0 && b.upper > 0) || b == point(0)) return {{}, false};
  if (b.lower < 0) a = -a, b = -b;
  return {{quotient_of(a.lower, a.lower < 0 ? b.lower : b.upper).lower,
           quotient_of(a.upper, a.upper > 0 ? b.lower : b.upper).upper},
          b.lower > 0};
}

Enclosure power(Interval base, Interval exponent) {
  const double n = exponent.lower;
  if (is_point(exponent) && n == std::round(n) && std::abs(n) < 1e9) {
    const Interval positive = whole_power(base, static_cast<unsigned>(std::abs(n)));
    if (n >= 0) return {positive};
    return {quotient(point(1), positive).range, !base.contains(0)};
  }
  if (base.lower < 0 && (base.upper < 0 || std::floor(exponent.upper) >= n)) return {{}, false};
  Interval range{infinity, -infinity};
  for (const double a : {base.lower > 0 ? base.lower : 0.0, std::abs(base.upper)}) {
    for (const double b : {exponent.lower, exponent.upper})
      range = hull(range, from_library(b == 0 ? 0 : a, std::pow(a, b)));
  }
  return {range, base.lower > 0 || (base.lower == 0 && n >= 0)};
}

Enclosure sqrt(Interval a) {
  if (a.upper < 0) return {{}, false};
  const auto of = [](double value) {
    const double root = std::sqrt(value);
    if (value == 0 || std::isinf(value)) return point(root);
    return around(root, value < tiny ? NAN : std::fma(-root, root, value));
  };
  return {{of(std::max(a.lower, 0.0)).lower, of(a.upper).upper}, a.lower >= 0};
}

Enclosure monotone(double (*function)(double), Interval a, Interval domain, Interval image) {
  if (a.upper < domain.lower || a.lower > domain.upper) return {{}, false};
  const Interval inside = clipped(a, domain);
  Enclosure result{{infinity, -infinity}, inside == a};
  for (const double end : {inside.lower, inside.upper}) {
    const double value = function(end);
    const bool is_edge = std::isfinite(end) && (end == domain.lower || end == domain.upper);
    if (is_edge && std::isinf(value)) result.defined = false;
    result.range = hull(result.range, from_library(end, value));
  }
  result.range = clipped(result.range, image);
  return result;
}

Interval sin(Interval a) { return wave(std::sin, a, 0.25); }
Interval cos(Interval a) { return wave(std::cos, a, 0); }

Enclosure tan(Interval a) {
  if (!is_bounded(a) || (!is_point(a) && meets(a, 0.5, M_PI))) return {{}, false};
  return monotone(std::tan, a);
}

Interval atan2(Interval y, Interval x) {
  if (x.lower <= 0 && y.contains(0)) return {-3.1415926535897936, 3.1415926535897936};
  Interval range{infinity, -infinity};
  for (const double a : {y.lower, y.upper}) {
    for (const double b : {x.lower, x.upper})
      range = hull(range, from_library(a == 0 ? 0 : NAN, std::atan2(a, b)));
  }
  return range;
}

}  // namespace intervals

}  // namespace ifrk
