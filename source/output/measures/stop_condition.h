#pragma once

#include "formula/encloser.h"
#include "output/measures/measures.h"

namespace ifrk {

/// The measures at one time.
struct Reading {
  double time = 0;
  std::vector<double> values;
  /// The largest |u_t|. It has no upper side where that says nothing of what is to come.
  Interval change{0, infinity};
  /// The same as a mean since the reading before; zero if there is none.
  double mean_change = 0;
};

/// On the straight line from a to b.
Reading between(const Reading& a, const Reading& b, double time);

/// Time/Stop when.
class StopCondition {
 public:
  /// `end` is that of the run. All ranks call it together.
  StopCondition(const MeasureSettings& settings, const std::vector<std::string>& names,
                const System& system, double end, double tolerance);

  bool uses_change() const { return formula_.uses("change"); }
  /// From this time on, nothing in the equations changes with it.
  double quiet_time() const { return quiet_time_; }

  /// It must do so for any change that the reading allows.
  bool holds(const Reading& reading) const;
  /// The first time after that of `a` at which it holds on the straight line from a to b.
  std::optional<double> first_time(const Reading& a, const Reading& b);
  /// Whether it may hold anywhere within `margins` of that line.
  bool may_hold(const Reading& a, const Reading& b, Span<const double> margins = {});

 private:
  Expression formula_;
  Encloser encloser_;
  double quiet_time_ = 0;
};

}  // namespace ifrk
