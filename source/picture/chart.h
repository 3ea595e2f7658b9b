#pragma once

#include <iosfwd>
#include <string>
#include <vector>

#include "ifrk/plugin/types.h"

namespace ifrk {

/// A quantity over time, as inline SVG that the report's style sheet colours.
struct Chart {
  struct Sample {
    double time;
    /// One that is empty or not finite is left out.
    Interval range;
  };
  /// Drawn as a band, which is a line where its ranges are points.
  struct Band {
    std::string style;
    std::vector<Sample> samples;
  };

  std::string title;
  /// If it is infinite, the axis ends at the last sample.
  double end_time = 0;
  std::vector<Band> bands{};
  /// Dashed lines, at those that are finite.
  std::vector<double> limits{};
  /// Values that the scale must hold besides.
  Interval at_least{infinity, -infinity};
};

std::ostream& operator<<(std::ostream& page, const Chart& chart);

}  // namespace ifrk
