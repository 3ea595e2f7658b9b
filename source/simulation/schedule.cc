#include "simulation/schedule.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "text/limits.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

bool same_time(double a, double b) { return std::abs(a - b) <= 8 * epsilon * std::max(a, b); }

/// The multiple that the user means: 3 times 0.1 is 0.3, not 0.30000000000000004.
double multiple(std::size_t factor, double interval) {
  const double product = static_cast<double>(factor) * interval;
  std::array<char, 32> text{};
  const char* end =
      std::to_chars(text.begin(), text.end(), product, std::chars_format::scientific, 11).ptr;
  double decimal = 0;
  std::from_chars(text.begin(), end, decimal);
  return same_time(decimal, product) ? decimal : product;
}

}  // namespace

Schedule::Schedule(const Parameters& root, double end) : times_{end} {
  const double interval =
      root.number("Output/Interval", 0, {0, infinity},
                  "The time between snapshots; 0 for none besides the first and the last.");
  std::vector<double> listed =
      root.numbers("Output/Times", "", "More times for snapshots, comma-separated.");
  const double regular = interval > 0 ? std::ceil(end / interval) : 1;
  if (regular + static_cast<double>(listed.size()) > limits::snapshots) {
    root.fail(interval > 0 ? "Output/Interval" : "Output/Times",
              concat("that makes ", regular + static_cast<double>(listed.size()),
                     " snapshots, past the limit of ", limits::snapshots, "."),
              "Ask for fewer.");
  }

  std::sort(listed.begin(), listed.end());
  for (const double time : listed) {
    if (time < 0) root.fail("Output/Times", concat(time, " is negative."), "A run starts at 0.");
    insert_unless_present(time);
  }
  if (!listed.empty() && listed.back() > end && !same_time(listed.back(), end)) {
    warnings_.push_back(
        concat(root.place("Output/Times"), ": times after the end, ", end, ", get no snapshot."));
  }
  for (std::size_t k = 1; static_cast<double>(k) < regular; ++k) {
    insert_unless_present(multiple(k, interval));
  }
}

void Schedule::insert_unless_present(double time) {
  if (time == 0 || time > end()) return;
  const auto next = std::lower_bound(times_.begin(), times_.end(), time);
  if (same_time(*next, time) || (next != times_.begin() && same_time(next[-1], time))) return;
  times_.insert(next, time);
}

double Schedule::after(double time) const {
  const auto next = std::upper_bound(times_.begin(), times_.end(), time);
  return next == times_.end() ? end() : *next;
}

}  // namespace ifrk
