#include "stepper/stepper.h"

#include <cmath>

namespace ifrk {

double time_slack(double step, double time) {
  return 1e-12 * step + 8 * std::numeric_limits<double>::epsilon() * std::abs(time);
}

Trial trial_until(double time, double end, double proposal, unsigned steps, TimeGuard& guard) {
  const bool is_whole = end == time + steps * proposal;
  const double size = is_whole ? proposal : std::min(proposal, (end - time) / steps);
  return {time, size, steps, end, TimeGuard::inside(time, end), guard.breaks_at(time)};
}

}  // namespace ifrk
