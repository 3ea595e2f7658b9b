#include "simulation/schedule.h"

#include <algorithm>
#include <cmath>

#include "text/limits.h"
#include "text/text.h"
#include "text/times.h"

namespace ifrk {

Schedule::Schedule(const Parameters& root, double end) : times_{end} {
  const double interval =
      root.number("Output/Interval", 0, {0, infinity},
                  "The time between snapshots; 0 for none besides the first and the last.");
  std::vector<double> listed =
      root.numbers("Output/Times", "", "More times for snapshots, comma-separated.");
  if (interval > 0 && end == infinity)
    root.fail("Output/Interval", "a steady run has no end in time.",
              "Give 0, or use Output/Times.");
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
