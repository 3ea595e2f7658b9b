// At x = cos(a), T_k = cos(k a) is a wave in k, which any two of its values fix:
//
//   T_{n+j} = (sin((j + m) a) T_n - sin(j a) T_{n-m}) / sin(m a).
//
// So each dropped term goes into the last that stays, and into one that lies m before it.
#include "stepper/adams/shortened_series.h"

#include <algorithm>
#include <cmath>

namespace ifrk {
namespace {

/// At 0 and at pi the formula is 0 / 0. This far from them, the cosine is the same.
constexpr double least_angle = 1e-14;
constexpr double greatest_angle = M_PI - 1e-8;

struct Cut {
  /// n
  std::size_t last;
  /// The mean j of the dropped terms, by their sizes.
  double mean_distance;
};

Cut find_cut(const std::vector<double>& series, double budget, double growth) {
  std::size_t last = series.size() - 1;
  double weight = growth > 1 ? std::pow(growth, last) : 1;
  double cost = 0;
  double size = 0;
  double moment = 0;
  for (; last > 0; --last) {
    cost += std::abs(series[last]) * weight;
    if (!(cost <= budget)) break;
    size += std::abs(series[last]);
    moment += size;
    weight /= growth;
  }
  return {last, size > 0 ? moment / size : 1};
}

/// A small m multiplies the dropped terms by j / m, and a large one brings sin(m a) near zero.
std::size_t stride_for(const Cut& cut, double angle) {
  const double stride = std::min(std::round(cut.mean_distance), M_PI_2 / angle);
  return std::max<std::size_t>(1, static_cast<std::size_t>(stride));
}

}  // namespace

void shorten(std::vector<double>& series, double kept, double budget, double growth) {
  const Cut cut = find_cut(series, budget, growth);
  const double angle = std::clamp(std::acos(kept), least_angle, greatest_angle);
  const std::size_t stride = stride_for(cut, angle);
  const auto sine = [angle](std::size_t k) { return std::sin(static_cast<double>(k) * angle); };
  for (std::size_t j = 1; cut.last + j < series.size(); ++j) {
    const double dropped = series[cut.last + j];
    if (stride > cut.last) {  // Too few stay, so the constant takes all.
      series[0] += dropped * std::cos(static_cast<double>(cut.last + j) * angle);
    } else {
      series[cut.last] += dropped * sine(j + stride) / sine(stride);
      series[cut.last - stride] -= dropped * sine(j) / sine(stride);
    }
  }
  series.resize(cut.last + 1);
}

}  // namespace ifrk
