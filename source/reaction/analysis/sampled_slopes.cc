#include "reaction/analysis/sampled_slopes.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "reaction/analysis/profile.h"

namespace ifrk {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
constexpr std::size_t coarse_cells = 1 << 14;

struct Secants {
  Secants(const Reaction& reaction, Interval interval, std::size_t cells, double sign)
      : points(grid(interval, cells)), slopes(cells) {
    const std::vector<double> values = profile(reaction, points);
    for (std::size_t i = 0; i < cells; ++i) {
      slopes[i] = sign * (values[i + 1] - values[i]) / (points[i + 1] - points[i]);
      finite = finite && std::isfinite(slopes[i]);
      largest_value = std::max(largest_value, std::abs(values[i]));
    }
  }

  std::size_t steepest() const {
    return std::max_element(slopes.begin(), slopes.end()) - slopes.begin();
  }
  /// A cell with its neighbours.
  Interval around(std::size_t cell) const {
    return {points[cell == 0 ? 0 : cell - 1], points[std::min(cell + 2, slopes.size())]};
  }

  std::vector<double> points;
  std::vector<double> slopes;
  double largest_value = 0;
  bool finite = true;
};

/// The cells whose slope stands out most from their neighbours'. A small jump hides there.
std::vector<std::size_t> spikes(const std::vector<double>& slopes) {
  const auto height = [&](std::size_t i) {
    if (i == 0) return slopes[0] - 2 * slopes[1] + slopes[2];
    if (i + 1 == slopes.size()) return slopes[i] - 2 * slopes[i - 1] + slopes[i - 2];
    return slopes[i] - (slopes[i - 1] + slopes[i + 1]) / 2;
  };
  std::vector<std::size_t> cells(slopes.size());
  std::iota(cells.begin(), cells.end(), 0);
  const auto last = cells.begin() + std::min<std::size_t>(32, cells.size());
  std::partial_sort(cells.begin(), last, cells.end(),
                    [&](std::size_t a, std::size_t b) { return height(a) > height(b); });
  return {cells.begin(), last};
}

/// Follows the steepest secant through ever finer cells, until it gains no more than rounding.
double zoom(const Reaction& reaction, const Secants& coarse, std::size_t cell, double sign,
            double noise) {
  constexpr std::size_t cells = 24;
  const double scale = magnitude({coarse.points.front(), coarse.points.back()});
  Interval window = coarse.around(cell);
  double slope = coarse.slopes[cell];
  double gain = 0;
  while (window.upper - window.lower > cells * 1e-12 * scale) {
    const Secants fine(reaction, window, cells, sign);
    if (!fine.finite) return undefined;
    const std::size_t steepest = fine.steepest();
    const double rounding =
        4 * noise + 8 * epsilon * (coarse.largest_value + scale * std::abs(slope));
    gain = fine.slopes[steepest] - slope;
    if (gain <= rounding * cells / (window.upper - window.lower)) return slope;
    slope = fine.slopes[steepest];
    window = fine.around(steepest);
  }
  return gain > 1e-3 * std::abs(slope) ? infinity : slope;
}

double rounded_up(double slope) {
  if (!std::isnormal(slope) || std::abs(slope) < 1e-290) return slope;
  const double unit = std::pow(10.0, 5 - std::floor(std::log10(std::abs(slope))));
  return std::ceil(slope * unit - 1e-5) / unit;
}

/// The greatest value of sign * f'.
double greatest_slope(const Reaction& reaction, Interval bounds, double sign) {
  const double resolved = (bounds.upper - bounds.lower) / (1e-7 * magnitude(bounds));
  const auto cells = static_cast<std::size_t>(std::clamp<double>(resolved, 4, coarse_cells));
  const Secants coarse(reaction, bounds, cells, sign);
  if (!coarse.finite) return undefined;
  const double noise = measured_noise(reaction, bounds);
  double greatest = zoom(reaction, coarse, coarse.steepest(), sign, noise);
  for (const std::size_t cell : spikes(coarse.slopes)) {
    const double slope = zoom(reaction, coarse, cell, sign, noise);
    if (std::isnan(slope) || slope > greatest) greatest = slope;
  }
  return rounded_up(greatest);
}

}  // namespace

// It shows in second differences over tiny cells. The worst few are left out: they may hold a jump.
double measured_noise(const Reaction& reaction, Interval bounds) {
  constexpr std::size_t places = 256;
  const double h = std::min(1e-8 * magnitude(bounds), (bounds.upper - bounds.lower) / 4);
  std::vector<double> points;
  for (const double centre : grid({bounds.lower + 2 * h, bounds.upper - 2 * h}, places - 1)) {
    points.insert(points.end(), {centre - h, centre, centre + h});
  }
  const std::vector<double> f = profile(reaction, points);
  std::vector<double> differences;
  for (std::size_t i = 0; i < f.size(); i += 3) {
    const double difference = std::abs(f[i] - 2 * f[i + 1] + f[i + 2]);
    differences.push_back(std::isfinite(difference) ? difference : 0);
  }
  std::sort(differences.begin(), differences.end());
  return differences[places - places / 16];
}

Interval sampled_slopes(const Reaction& reaction, Interval bounds) {
  // Constant data leave no room for a secant.
  const double margin = 1e-6 * (magnitude(bounds) > 0 ? magnitude(bounds) : 1);
  if (bounds.upper - bounds.lower < margin) bounds = {bounds.lower - margin, bounds.upper + margin};
  const Interval range{-greatest_slope(reaction, bounds, -1), greatest_slope(reaction, bounds, 1)};
  return std::isnan(range.lower) || std::isnan(range.upper) ? Interval{undefined, undefined}
                                                            : range;
}

}  // namespace ifrk
