#include "picture/lettering.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace ifrk {
namespace {

/// A piece of an ellipse, between angles in degrees. With equal angles it is one point.
struct Arc {
  double x;
  double y;
  double x_radius = 0;
  double y_radius = 0;
  double from = 0;
  double to = 0;
};

/// The pen goes along the arcs of a path, and straight from each to the next. The baseline is at
/// y = 0, and a digit reaches up to 10.
struct Glyph {
  double advance;
  std::vector<std::vector<Arc>> paths;
};

const Glyph& glyph(char character) {
  // clang-format off
  static const std::map<char, Glyph> glyphs{
      {' ', {4.5, {}}},
      {'0', {8, {{{4, 6.4, 2.8, 3.6, 0, 180}, {4, 3.6, 2.8, 3.6, 180, 360}, {6.8, 6.4}}}}},
      {'1', {8, {{{2.2, 8.2}, {4.8, 10}, {4.8, 0}}}}},
      {'2', {8, {{{4, 7.4, 2.6, 2.6, 165, -38}, {1.3, 0}, {6.8, 0}}}}},
      {'3', {8, {{{3.9, 7.7, 2.5, 2.3, 155, -90}, {3.9, 2.7, 2.8, 2.7, 90, -160}}}}},
      {'4', {8, {{{5.5, 0}, {5.5, 10}, {0.9, 2.7}, {7.2, 2.7}}}}},
      {'5', {8, {{{6.3, 10}, {2.1, 10}, {3.8, 3.2, 3, 3.2, 135, -150}}}}},
      {'6', {8, {{{4.6, 4.6, 3.4, 5.4, 62, 180}, {4, 3.1, 2.8, 3.1, 180, 540}}}}},
      {'7', {8, {{{1.2, 10}, {6.8, 10}, {3, 0}}}}},
      {'8', {8, {{{4, 7.7, 2.4, 2.3, -90, 270}, {4, 2.7, 2.8, 2.7, 90, 450}}}}},
      {'9', {8, {{{3.4, 5.4, 3.4, 5.4, -118, 0}, {4, 6.9, 2.8, 3.1, 0, 360}}}}},
      {'.', {4, {{{2, 0.3, 0.3, 0.3, 0, 360}}}}},
      {'-', {7, {{{1, 4.4}, {5.8, 4.4}}}}},
      {'+', {8, {{{1.2, 4.4}, {6.8, 4.4}}, {{4, 1.6}, {4, 7.2}}}}},
      {'=', {8, {{{1, 2.8}, {7, 2.8}}, {{1, 6}, {7, 6}}}}},
      {'|', {4, {{{2, -2}, {2, 10.5}}}}},
      {'d', {8, {{{3.8, 3.6, 2.8, 3.6, 0, 360}}, {{6.6, 0}, {6.6, 10.5}}}}},
      {'e', {8, {{{1.2, 3.8}, {4, 3.6, 2.9, 3.6, 4, 318}}}}},
      {'n', {8, {{{1.4, 0}, {1.4, 7.2}}, {{4, 4.6, 2.6, 2.6, 180, 0}, {6.6, 0}}}}},
      {'o', {8, {{{4, 3.6, 2.9, 3.6, 0, 360}}}}},
      {'t', {5.5, {{{2.2, 9.4}, {3.9, 1.7, 1.7, 1.7, 180, 295}}, {{0.5, 7.2}, {4.6, 7.2}}}}},
      {'u', {8, {{{1.4, 7.2}, {4, 2.6, 2.6, 2.6, 180, 360}}, {{6.6, 7.2}, {6.6, 0}}}}},
      {'x', {7.5, {{{1, 0}, {6.5, 7.2}}, {{1, 7.2}, {6.5, 0}}}}}};
  // clang-format on
  const auto found = glyphs.find(character);
  return found == glyphs.end() ? glyphs.at(' ') : found->second;
}

std::vector<Place> trace(const std::vector<Arc>& path, Place origin, double scale) {
  constexpr double degrees_a_piece = 15;
  std::vector<Place> places;
  for (const Arc& arc : path) {
    const int pieces = static_cast<int>(std::abs(arc.to - arc.from) / degrees_a_piece) + 1;
    for (int k = 0; k <= pieces; ++k) {
      const double angle = (arc.from + (arc.to - arc.from) * k / pieces) * M_PI / 180;
      places.push_back({origin.x + scale * (arc.x + arc.x_radius * std::cos(angle)),
                        origin.y - scale * (arc.y + arc.y_radius * std::sin(angle))});
    }
  }
  return places;
}

}  // namespace

double Lettering::width(std::string_view text) const {
  double advance = 0;
  for (const char character : text) advance += glyph(character).advance;
  return advance * height / 10;
}

void Lettering::write(std::string_view text, Place anchor, Align align, Canvas& canvas,
                      double room) const {
  const double shrink = std::min(1.0, room / width(text));
  const double scale = shrink * height / 10;
  // A baseline through the centres of pixels keeps level strokes crisp.
  Place origin{anchor.x - shrink * width(text) * static_cast<int>(align) / 2,
               std::floor(anchor.y + 5 * scale) + 0.5};
  for (const char character : text) {
    for (const std::vector<Arc>& path : glyph(character).paths) {
      const std::vector<Place> places = trace(path, origin, scale);
      for (std::size_t k = 1; k < places.size(); ++k) {
        canvas.stroke(places[k - 1], places[k], 1.2 * scale, ink);
      }
    }
    origin.x += scale * glyph(character).advance;
  }
}

}  // namespace ifrk
