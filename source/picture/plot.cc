#include "picture/plot.h"

#include <cmath>

#include "picture/lettering.h"

namespace ifrk {

void draw_ticks(const Axis& x, const Axis& y, Canvas& canvas, double least_x_step) {
  constexpr Colour ink{150, 156, 170};
  const Lettering letters;
  for (const auto& [place, label] : x.ticks(120, least_x_step)) {
    const double at = std::floor(std::min(place, x.to() - 1)) + 0.5;
    canvas.stroke({at, y.from() + 4.5}, {at, y.from() + 8.5}, 1, ink);
    letters.write(label, {at, y.from() + 21}, Align::centre, canvas);
  }
  for (const auto& [place, label] : y.ticks(70)) {
    const double at = std::floor(std::min(place, y.from() - 1)) + 0.5;
    canvas.stroke({x.from() - 8.5, at}, {x.from() - 4.5, at}, 1, ink);
    letters.write(label, {x.from() - 13, at}, Align::right, canvas, x.from() - 16);
  }
}

}  // namespace ifrk
