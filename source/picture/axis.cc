#include "picture/axis.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace ifrk {
namespace {

Interval drawable(Interval range, double margin) {
  if (!(range.lower <= range.upper)) return {0, 1};
  // Within these, no width or slope overflows.
  constexpr double largest = 1e307;
  constexpr double least = 1e-300;
  range = {std::clamp(range.lower, -largest, largest), std::clamp(range.upper, -largest, largest)};
  const double size = std::max(-range.lower, range.upper);
  const double width = range.upper - range.lower;
  if (size < least) return {-1, 1};
  const double room = width < 1e-9 * size ? 0.05 * size : margin * width;
  return {range.lower - room, range.upper + room};
}

/// The nearest of 1, 2 and 5 times a power of ten.
double round_step(double step) {
  const double power = std::pow(10, std::floor(std::log10(step)));
  const double digit = step / power;
  return power * (digit < 1.5 ? 1 : digit < 3.2 ? 2 : digit < 7.1 ? 5 : 10);
}

}  // namespace

std::string rounded(double value, int digits) {
  char text[32];
  // Adding zero turns -0 into 0.
  return {
      text,
      std::to_chars(text, text + sizeof text, value + 0.0, std::chars_format::general, digits).ptr};
}

Interval widened_to(Interval data, Interval bounds) {
  for (const double end : {bounds.lower, bounds.upper}) {
    if (std::isfinite(end)) data = {std::min(data.lower, end), std::max(data.upper, end)};
  }
  return data;
}

Interval scale_for(Interval data, Interval bounds) {
  // A quarter of the colours are too few to tell apart, and a millionth of a value is noise.
  constexpr double least_share = 0.25;
  constexpr double noise = 1e-6;
  const Interval full = widened_to(data, bounds);
  const double width = data.upper - data.lower;
  if (!(width >= 0 && width < least_share * (full.upper - full.lower))) return full;
  const double blur = noise * std::max(-data.lower, data.upper);
  if (width > blur) return data;
  // One value can be read off the full scale only where that has a label.
  const bool is_labelled =
      blur == 0 || data.lower - full.lower <= blur || full.upper - data.upper <= blur;
  return is_labelled ? full : Interval{data.lower, data.lower};
}

Axis::Axis(Interval range, double from, double to, double margin)
    : range_(drawable(range, margin)),
      from_(from),
      to_(to),
      slope_((to - from) / (range_.upper - range_.lower)) {}

std::vector<Axis::Tick> Axis::ticks(double distance, double least_step) const {
  const double count = std::max(1.0, std::abs(to_ - from_) / distance);
  const double step = std::max(least_step, round_step((range_.upper - range_.lower) / count));
  std::vector<Tick> ticks;
  constexpr double slack = 1e-6;
  const std::int64_t last = std::llround(std::floor(range_.upper / step + slack));
  for (std::int64_t k = std::llround(std::ceil(range_.lower / step - slack)); k <= last; ++k) {
    const int digits = std::max(6, static_cast<int>(std::to_string(std::abs(k)).size()) + 1);
    ticks.push_back({(*this)(k * step), rounded(k * step, digits)});
  }
  return ticks;
}

std::vector<Axis::Tick> legible(const std::vector<Axis::Tick>& ticks,
                                const std::function<double(const std::string&)>& length) {
  constexpr double gap = 6;
  const auto collide = [&](const Axis::Tick& a, const Axis::Tick& b) {
    return std::abs(a.place - b.place) < (length(a.label) + length(b.label)) / 2 + gap;
  };
  for (std::size_t stride = 1; stride < ticks.size(); ++stride) {
    std::vector<Axis::Tick> kept;
    for (std::size_t k = 0; k < ticks.size(); k += stride) kept.push_back(ticks[k]);
    if (std::adjacent_find(kept.begin(), kept.end(), collide) == kept.end()) return kept;
  }
  // Where the first is 0, the last tells the size.
  return {ticks.end() - (ticks.empty() ? 0 : 1), ticks.end()};
}

}  // namespace ifrk
