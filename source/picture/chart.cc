#include "picture/chart.h"

#include <algorithm>
#include <cmath>
#include <ostream>

#include "picture/axis.h"
#include "picture/markup.h"

namespace ifrk {
namespace {

constexpr int width = 480;
constexpr int height = 250;
constexpr double letter_width = 7.5;

bool is_drawn(const Chart::Sample& sample) {
  return std::isfinite(sample.range.lower) && std::isfinite(sample.range.upper);
}

std::string coordinate(double place) { return rounded(std::round(place * 10) / 10); }

Interval range_of(const Chart& chart) {
  Interval range = chart.at_least;
  for (const Chart::Band& band : chart.bands) {
    for (const Chart::Sample& sample : band.samples) range = widened_to(range, sample.range);
  }
  for (const double limit : chart.limits) range = widened_to(range, {limit, limit});
  return range;
}

double end_of(const Chart& chart) {
  double last = 0;
  for (const Chart::Band& band : chart.bands) {
    if (!band.samples.empty()) last = std::max(last, band.samples.back().time);
  }
  const double end = chart.end_time < infinity ? chart.end_time : last;
  return end > 0 ? end : 1;
}

void level_line(const char* style, const Axis& x, double place, std::ostream& page) {
  page << "<path class='" << style << "' d='M" << x.from() << ' ' << coordinate(place) << 'H'
       << x.to() << "'/>";
}

void label(const char* anchor, double x, double y, const std::string& text, std::ostream& page) {
  page << "<text text-anchor='" << anchor << "' x='" << coordinate(x) << "' y='" << coordinate(y)
       << "'>" << text << "</text>";
}

/// Along the upper ends, and back along the lower ones.
void draw(const Chart::Band& band, const Axis& x, const Axis& y, std::ostream& page) {
  std::string points;
  const auto add = [&](const Chart::Sample& sample, double value) {
    if (is_drawn(sample)) points += coordinate(x(sample.time)) + ',' + coordinate(y(value)) + ' ';
  };
  for (const Chart::Sample& sample : band.samples) add(sample, sample.range.upper);
  std::for_each(band.samples.rbegin(), band.samples.rend(),
                [&](const Chart::Sample& sample) { add(sample, sample.range.lower); });
  page << "<polygon class='" << band.style << "' points='" << points << "'/>\n";
}

}  // namespace

std::ostream& operator<<(std::ostream& page, const Chart& chart) {
  const Axis values(range_of(chart), height - 30, 8, 0.05);
  const std::vector<Axis::Tick> ticks = values.ticks(45);
  std::size_t longest = 5;
  for (const Axis::Tick& tick : ticks) longest = std::max(longest, tick.label.size());
  const Axis time({0, end_of(chart)}, 12 + letter_width * longest, width - 24);

  page << "<svg viewBox='0 0 " << width << ' ' << height << "' role='img' aria-label='"
       << escaped(chart.title) << "'>\n";
  for (const auto& [place, text] : ticks) {
    level_line("grid", time, place, page);
    label("end", time.from() - 8, place + 4, text, page);
  }
  std::vector<Axis::Tick> times = time.ticks(80);
  for (auto& [place, text] : times) text.insert(0, place == time.from() ? "t = " : "");
  const auto length = [](const std::string& text) { return letter_width * text.size(); };
  for (const auto& [place, text] : legible(times, length))
    label("middle", place, height - 10, text, page);
  for (const Chart::Band& band : chart.bands) draw(band, time, values, page);
  for (const double limit : chart.limits) {
    if (std::isfinite(limit)) level_line("limit", time, values(limit), page);
  }
  return page << "</svg>\n";
}

}  // namespace ifrk
