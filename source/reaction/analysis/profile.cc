#include "reaction/analysis/profile.h"

#include <algorithm>
#include <cmath>

namespace ifrk {

std::vector<double> profile(const Reaction& reaction, const std::vector<double>& u) {
  const std::size_t size = u.size();
  const std::vector<double> zeros(size);
  std::vector<double> values(size * reaction.components());
  std::vector<const double*> from;
  std::vector<double*> to;
  for (unsigned c = 0; c < reaction.components(); ++c) {
    from.push_back(c == 0 ? u.data() : zeros.data());
    to.push_back(values.data() + c * size);
  }
  reaction.evaluate({size}, from, to);
  values.resize(size);
  return values;
}

double profile_at(const Reaction& reaction, double u) { return profile(reaction, {u})[0]; }

std::vector<double> grid(Interval interval, std::size_t cells) {
  std::vector<double> points(cells + 1, interval.upper);
  for (std::size_t i = 0; i < cells; ++i) {
    points[i] = interval.lower + (interval.upper - interval.lower) * i / cells;
  }
  return points;
}

}  // namespace ifrk
