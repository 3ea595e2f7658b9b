#include "picture/plot.h"

#include <cmath>

#include "picture/lettering.h"

namespace ifrk {

void draw_ticks(const Axis& x, const Axis& y, Canvas& canvas, double least_x_step) {
  constexpr Colour ink{150, 156, 170};
  const Lettering letters;
  const auto width = [&](const std::string& label) { return letters.width(label); };
  const auto height = [&](const std::string&) { return letters.height; };
  for (const auto& [place, label] : legible(x.ticks(120, least_x_step), width)) {
    const double at = std::floor(std::min(place, x.to() - 1)) + 0.5;
    canvas.stroke({at, y.from() + 4.5}, {at, y.from() + 8.5}, 1, ink);
    letters.write(label, {at, y.from() + 21}, Align::centre, canvas);
  }
  for (const auto& [place, label] : legible(y.ticks(70), height)) {
    const double at = std::floor(std::min(place, y.from() - 1)) + 0.5;
    canvas.stroke({x.from() - 8.5, at}, {x.from() - 4.5, at}, 1, ink);
    letters.write(label, {x.from() - 13, at}, Align::right, canvas, x.from() - 16);
  }
}

std::string unseen_bounds(const Subject& subject) {
  const auto [lower, upper] = subject.bounds;
  const auto is_unseen = [&](double end) {
    return std::isfinite(end) && !subject.scale.contains(end);
  };
  if (!is_unseen(lower) && !is_unseen(upper)) return "";
  constexpr int digits = 4;
  if (!std::isfinite(upper)) return "lower bound " + rounded(lower, digits);
  if (!std::isfinite(lower)) return "upper bound " + rounded(upper, digits);
  return "bounds " + rounded(lower, digits) + " to " + rounded(upper, digits);
}

}  // namespace ifrk
