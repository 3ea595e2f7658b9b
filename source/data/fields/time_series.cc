#include "data/fields/time_series.h"

#include "ifrk/plugin/error.h"
#include "text/text.h"

namespace ifrk {

namespace {

struct Series {
  /// The row at which the stretch round a time begins.
  std::size_t row(double time) const {
    const double slack = 1e-9 * (times.back() - times.front());
    if (!(time >= times.front() - slack && time <= times.back() + slack)) {
      throw InputError(place,
                       concat("the table runs from t = ", times.front(), " to ", times.back(),
                              ", and the run needs t = ", time, "."),
                       "Add rows, change Time/End, or convert the table's times by its Scale.");
    }
    return std::upper_bound(times.begin() + 1, times.end() - 1, time) - times.begin() - 1;
  }

  double value(double time) const {
    const std::size_t k = row(time);
    const double share = times[k + 1] > times[k]
                             ? std::clamp((time - times[k]) / (times[k + 1] - times[k]), 0.0, 1.0)
                             : 1;
    const auto [least, most] = std::minmax(values[k], values[k + 1]);
    return std::clamp(values[k] * (1 - share) + values[k + 1] * share, least, most);
  }

  double slope(std::size_t k) const {
    return times[k + 1] > times[k] ? (values[k + 1] - values[k]) / (times[k + 1] - times[k]) : 0;
  }

  /// As lines that jump halfway between the rows.
  void make_steps() {
    Series steps{{times.front()}, {values.front()}, place};
    for (std::size_t k = 1; k < times.size(); ++k) {
      steps.times.insert(steps.times.end(), 2, times[k - 1] / 2 + times[k] / 2);
      steps.values.insert(steps.values.end(), {values[k - 1], values[k]});
    }
    steps.times.push_back(times.back());
    steps.values.push_back(values.back());
    *this = std::move(steps);
  }

  std::vector<double> times;
  std::vector<double> values;
  std::string place;
};

template <class Value, class Range>
Operation function_of_time(const char* name, const Value& value, const Range& range) {
  const auto loop = [value](std::size_t size, Operation::In times, Operation::In, Operation::In,
                            double* out) {
    for (std::size_t i = 0; i < size; ++i)
      out[i] = i > 0 && times[i] == times[i - 1] ? out[i - 1] : value(times[i]);
  };
  return {name,
          1,
          loop,
          [range](Interval times, Interval, Interval) { return Enclosure{range(times)}; },
          {"0"}};
}

}  // namespace

Operation::Pointer time_series(std::vector<double> times, std::vector<double> values, bool linear,
                               const std::string& place) {
  const auto series = std::make_shared<Series>(Series{std::move(times), std::move(values), place});
  if (!linear) series->make_steps();
  const auto row = [series](double time) { return static_cast<double>(series->row(time)); };
  const Operation rows = function_of_time("_row", row, [row](Interval span) {
    return Interval{row(span.lower), row(span.upper)};
  });
  const Operation slopes = function_of_time(
      "_slope", [series](double time) { return series->slope(series->row(time)); },
      [series](Interval span) {
        Interval range{infinity, -infinity};
        for (std::size_t k = series->row(span.lower); k <= series->row(span.upper); ++k)
          range = hull(range, point(series->slope(k)));
        return range;
      });
  Operation line = function_of_time(
      "table", [series](double time) { return series->value(time); },
      [series](Interval span) {
        Interval range = hull(point(series->value(span.lower)), point(series->value(span.upper)));
        for (std::size_t k = series->row(span.lower), last = series->row(span.upper); k < last; ++k)
          range = hull(range, point(series->values[k + 1]));
        return range;
      });
  line.partials = {"_slope(a)"};
  line.piece = "_row(a)";
  line.helpers = {std::make_shared<Operation>(rows), std::make_shared<Operation>(slopes)};
  return std::make_shared<Operation>(std::move(line));
}

}  // namespace ifrk
