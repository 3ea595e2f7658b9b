#include "certificate/reaction_condition.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "ifrk/algebra/block.h"
#include "reaction/analysis/profile.h"
#include "reaction/analysis/sampled_slopes.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr double rounding = 64 * std::numeric_limits<double>::epsilon();

/// Points throughout a ball. Every other one lies on its surface.
Block sample_points(const Reaction& reaction, Interval bounds) {
  constexpr std::size_t count = 4097;
  Block points(count, reaction.components());
  std::mt19937 random(1);
  for (double* component : points.columns()) {
    std::generate_n(component, count, [&] { return (random() + 0.5) * 0x1p-31 - 1; });
  }
  std::vector<double> norms(count);
  reaction.norm(count, points.columns(), norms.data());
  for (double* component : points.columns()) {
    for (std::size_t i = 0; i < count; ++i) {
      component[i] *= bounds.upper / norms[i] * (i % 2 == 0 ? 1 : static_cast<double>(i) / count);
    }
  }
  return points;
}

/// How far u + omega f(u) leaves the bounds at the sample points. It guards against a plug-in
/// whose slopes are wrong, or whose components are coupled in a way that no ball survives.
double euler_excess(const Reaction& reaction, Interval bounds, double omega) {
  Block u = sample_points(reaction, bounds);
  const std::size_t count = u.rows();
  Block f(count, u.width());
  reaction.evaluate({count}, u.columns(), f.columns());
  for (std::size_t c = 0; c < u.width(); ++c) {
    for (std::size_t i = 0; i < count; ++i) u[c][i] += f[c][i] == 0 ? 0 : omega * f[c][i];
  }
  std::vector<double> reached(count);
  reaction.norm(count, u.columns(), reached.data());
  double excess = 0;
  for (const double value : reached) {
    if (std::isnan(value)) return infinity;
    excess = std::max({excess, value - bounds.upper, bounds.lower - value});
  }
  return excess;
}

/// One end of the bounds. `outward` is -1 at the lower and 1 at the upper.
struct End {
  End(const Reaction& reaction, double bound, double direction)
      : u(bound), f(profile_at(reaction, bound)), outward(direction) {}

  /// Beyond what rounding the bound itself explains. Next to a root at zero, nothing is forgiven.
  bool leaks(double steepness) const { return outward * f > rounding * std::abs(u) * steepness; }

  double u;
  double f;
  double outward;
};

bool repels(const Reaction& reaction, const End& root, Interval bounds) {
  const double width = bounds.upper - bounds.lower;
  const double inside = root.u - root.outward * 1e-6 * (width > 0 ? width : 1);
  return root.outward * (profile_at(reaction, inside) - root.f) < 0;
}

ReactionVerdict failed(const std::string& why) { return {why}; }

}  // namespace

std::string describe(Interval interval) {
  return concat("[", exact(interval.lower), ", ", exact(interval.upper), "]");
}

bool within_domain(const Reaction& reaction, Interval interval) {
  return reaction.domain().lower < interval.lower && interval.upper < reaction.domain().upper;
}

ReactionVerdict check_reaction(const Reaction& reaction, Interval bounds) {
  if (!within_domain(reaction, bounds)) {
    return failed("f is defined only strictly inside " + describe(reaction.domain()));
  }
  const std::array<End, 2> ends{End(reaction, bounds.lower, -1), End(reaction, bounds.upper, 1)};
  const auto [slopes, sampled] = reaction.slopes(bounds);
  if (!std::isfinite(ends[0].f + ends[1].f) || !(slopes.lower <= slopes.upper)) {
    return failed("f is not finite everywhere between them");
  }
  if (slopes.lower == -infinity) {
    return failed("f falls by a jump or with unbounded slope, so no step is short enough");
  }
  const double steepness = std::max(-slopes.lower, 0.0);
  ReactionVerdict verdict{"", steepness > 0 ? 1 / steepness : infinity,
                          slopes.upper > 0 ? 1 / slopes.upper : infinity, sampled};
  const double noise = 4 * measured_noise(reaction, bounds);
  for (const End& end : ends) {
    if (end.leaks(steepness)) {
      return failed(concat("f(", exact(end.u), ") = ", end.f, " points out of them"));
    }
    if (std::abs(end.f) > noise + rounding * magnitude(bounds) * steepness) {
      verdict.omega_minus = 0;
    } else if (repels(reaction, end, bounds)) {
      verdict.unstable_bound = true;
    }
  }
  // No scheme steps back much further than forward, and a longer step would magnify rounding in f.
  for (const double omega :
       {verdict.omega_plus, -std::min(verdict.omega_minus, 64 * verdict.omega_plus)}) {
    const double excess = euler_excess(reaction, bounds, omega);
    if (excess > 1e-10 * magnitude(bounds) + (noise > 0 ? 2 * noise * std::abs(omega) : 0)) {
      return failed(concat("an Euler step of ", omega,
                           ", which the slopes of f allow, leaves them by ", excess));
    }
  }
  return verdict;
}

std::string check_slopes(const Reaction& reaction, Interval bounds) {
  const Interval slopes = reaction.slopes(bounds).range;
  const std::vector<double> u = grid(bounds, 4096);
  const std::vector<double> f = profile(reaction, u);
  const double steepness = magnitude(
      {std::isinf(slopes.lower) ? 0 : slopes.lower, std::isinf(slopes.upper) ? 0 : slopes.upper});
  const double noise = 8 * measured_noise(reaction, bounds) + 1e-10 * magnitude(bounds) * steepness;
  for (std::size_t i = 1; i < u.size(); ++i) {
    const double run = u[i] - u[i - 1];
    const double rise = f[i] - f[i - 1];
    if (run == 0 || (rise >= slopes.lower * run - noise && rise <= slopes.upper * run + noise))
      continue;
    return concat("f has the slope ", rise / run, " near u = ", u[i], ", outside the ",
                  describe(slopes), " that the plug-in gives");
  }
  return "";
}

}  // namespace ifrk
