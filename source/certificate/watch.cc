#include "certificate/watch.h"

#include <algorithm>
#include <cmath>

namespace ifrk {

std::optional<Watch> Ladder::beyond(double seen) const {
  const auto place = [this](int halvings) {
    const double stride = start + outward * std::ldexp(scale / 4, halvings);
    if (std::isinf(pole)) return stride;
    const double approach = pole + std::ldexp((start - pole) / 2, -halvings);
    return outward * std::min(outward * stride, outward * approach);
  };
  // Each move costs a proof, so they grow longer: 90 orders of magnitude take 24.
  const auto next = [](int halvings) { return halvings + 1 + halvings / 4; };
  for (int halvings = 0;; halvings = next(halvings)) {
    const Watch watch{place(next(halvings)), place(halvings)};
    if (!(outward * watch.position < outward * pole)) return std::nullopt;
    if (outward * watch.alarm > outward * seen) return watch;
  }
}

}  // namespace ifrk
