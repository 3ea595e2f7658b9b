#pragma once

#include <algorithm>

#include "picture/canvas.h"

namespace ifrk {

/// From night blue at 0 through crimson to pale gold at 1. Lightness rises all the way, so the
/// order survives grey print and colour blindness.
class ColourMap {
 public:
  ColourMap() {
    constexpr std::array<Colour, 7> stops{{{20, 30, 74},
                                           {58, 50, 128},
                                           {120, 60, 148},
                                           {184, 72, 132},
                                           {230, 104, 98},
                                           {248, 158, 88},
                                           {251, 216, 128}}};
    for (std::size_t level = 0; level < levels; ++level) {
      const double at = level * (stops.size() - 1.0) / (levels - 1);
      const std::size_t stop = std::min(static_cast<std::size_t>(at), stops.size() - 2);
      for (unsigned k = 0; k < 3; ++k) {
        table_[level][k] = stops[stop][k] + (at - stop) * (stops[stop + 1][k] - stops[stop][k]);
      }
    }
  }

  const Colour& operator()(double share) const {
    const double level = share > 0 ? std::min(share * levels, levels - 1.0) : 0;
    return table_[static_cast<int>(level)];
  }

 private:
  /// Odd, so that the middle of the scale is no border for rounding to cross.
  static constexpr std::size_t levels = 255;
  std::array<Colour, levels> table_{};
};

}  // namespace ifrk
