#pragma once

#include <functional>
#include <string>
#include <vector>

#include "ifrk/plugin/types.h"

namespace ifrk {

/// A number as a label, to a few significant digits.
std::string rounded(double value, int digits = 6);

/// The smallest interval that holds `data` and the finite ends of `bounds`.
Interval widened_to(Interval data, Interval bounds);

/// The scale of a picture: that of the bounds, so that pictures compare, unless the data would show
/// nothing on it.
Interval scale_for(Interval data, Interval bounds);

/// A linear scale, from values to places in a picture.
class Axis {
 public:
  struct Tick {
    double place;
    std::string label;
  };

  /// `range` is widened if it is empty or too narrow to label, and then by `margin` of its width.
  Axis(Interval range, double from, double to, double margin = 0);

  const Interval& range() const { return range_; }
  double from() const { return from_; }
  double to() const { return to_; }
  double operator()(double value) const { return from_ + (value - range_.lower) * slope_; }
  /// Round values, about `distance` apart in the picture, and at least `least_step` in value.
  std::vector<Tick> ticks(double distance, double least_step = 0) const;

 private:
  Interval range_;
  double from_;
  double to_;
  double slope_;
};

/// Every tick, or every second, third and so on: as many as keep their labels apart. `length`
/// measures a label along the axis.
std::vector<Axis::Tick> legible(const std::vector<Axis::Tick>& ticks,
                                const std::function<double(const std::string&)>& length);

}  // namespace ifrk
