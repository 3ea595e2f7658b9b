#include "stepper/bdf/ramped_term.h"

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "formula/intervals.h"
#include "formula/ramps.h"

namespace ifrk {
namespace {

/// Differences, and the search for a ramp, resolve this share of its width.
constexpr double resolution = 1.0 / 64;
constexpr unsigned most_halvings = 50;

}  // namespace

RampedTerm::RampedTerm(const StepperContext& context)
    : context_(context),
      is_steep_(context.certificate.certified ? context.problem.may_be_steep
                                              : context.system.has_switch_in_state()),
      widths_(context.system.width()) {
  linear_.emplace(context.system, context.term, context.bounds(), is_steep_);
}

void RampedTerm::set_widths(Span<const double> units) {
  std::vector<double> widths;
  // A power of two between a quarter and a half of the unit, so that it seldom changes.
  for (const double unit : units) widths.push_back(std::ldexp(0.5, std::ilogb(unit)));
  if (widths == widths_) return;
  widths_ = widths;
  if (!is_steep_) return;
  std::vector<Part> parts = context_.system.terms;
  for (Part& part : parts) {
    if (part.formula) part.formula = with_ramps(*part.formula, widths_);
  }
  ramped_.emplace(context_.system, std::move(parts));
  linear_.emplace(context_.system, *ramped_, context_.bounds(), is_steep_);
}

void RampedTerm::linearise(double time, Block& u, Block& f) {
  std::vector<double> increments;
  for (const double width : widths_) increments.push_back(resolution * width);
  linear_->update(time, u.columns(), f.columns(), increments);
}

/// With d = next - v, it seeks the share s at which the overshoot
///
///   d . (shift (s - 1) d + J d - f(v + s d) + f(v))
///
/// turns positive. That is negative at s = 0, and zero at s = 1 where f is linear.
void RampedTerm::stop_at_jumps(const Place& place, const Block& v, const Block& f,
                               Columns next) const {
  const auto [first, size, time, shift] = place;
  const std::size_t width = next.size();
  thread_local Block work;
  if (work.width() != 3 * width) work = Block(patch_size, 3 * width);
  const Columns moves{&work.columns()[0], width};
  const Columns expected{&work.columns()[width], width};
  const Columns values{&work.columns()[2 * width], width};
  const Span<const Interval> bounds =
      context_.system.ball ? Span<const Interval>() : context_.bounds();

  double longest = 0;
  for (std::size_t c = 0; c < width; ++c) {
    simd::subtract(size, next[c], v[c] + first, moves[c]);
    std::copy_n(f[c] + first, size, expected[c]);
    longest = std::max(longest, magnitude(simd::range(size, moves[c])) / widths_[c]);
  }
  for (const auto& [row, column, slopes] : linear_->couplings()) {
    for (std::size_t i = 0; i < size; ++i) expected[row][i] += slopes[first + i] * moves[column][i];
  }

  std::array<double, patch_size> shares;
  shares.fill(1);
  for (unsigned halving = 1; halving <= most_halvings; ++halving) {
    const double back = std::ldexp(1.0, -static_cast<int>(halving));
    if (2 * back * longest < resolution) break;
    for (std::size_t c = 0; c < width; ++c) {
      const Interval own = bounds.empty() ? Interval() : bounds[c];
      for (std::size_t i = 0; i < size; ++i) {
        const double value = v[c][first + i] + (shares[i] - back) * moves[c][i];
        next[c][i] = std::clamp(value, own.lower, own.upper);
      }
    }
    linear_->evaluate(first, size, time, next, values);
    for (std::size_t i = 0; i < size; ++i) {
      double overshoot = 0;
      for (std::size_t c = 0; c < width; ++c) {
        const double rest = shift * (shares[i] - back - 1) * moves[c][i];
        overshoot += moves[c][i] / widths_[c] * (rest + expected[c][i] - values[c][i]) / widths_[c];
      }
      if (overshoot > 0) shares[i] -= back;
    }
  }
  for (std::size_t c = 0; c < width; ++c) {
    for (std::size_t i = 0; i < size; ++i) next[c][i] = v[c][first + i] + shares[i] * moves[c][i];
  }
}

}  // namespace ifrk
