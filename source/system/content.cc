#include "system/content.h"

#include "algebra/patches.h"
#include "formula/intervals.h"

namespace ifrk {
namespace {

constexpr double rounding = 2 * std::numeric_limits<double>::epsilon();

/// Enough to halve any bracket down to a peak of the width of rounding.
constexpr unsigned most_iterations = 200;

/// A difference of contents below this share of them has too few digits for a quotient.
constexpr double faint_difference = 1e-9;

}  // namespace

Content::Value Content::at(std::size_t row, double u) const {
  Value sum{0, 0};
  bool is_present = false;
  for (const auto& [table, weights] : terms_) {
    if (weights[row] == 0) continue;
    const auto [integral, integrand] = table(u);
    sum = {sum.content + weights[row] * integral, sum.capacity + weights[row] * integrand};
    is_present = true;
  }
  return is_present ? sum : Value{u, 1};
}

double Content::mean_capacity(std::size_t row, double a, double b) const {
  const Value first = at(row, a);
  const Value second = at(row, b);
  const double difference = second.content - first.content;
  if (std::abs(difference) > faint_difference * std::abs(first.content))
    return difference / (b - a);
  return (first.capacity + second.capacity) / 2;
}

/// Newton's method within a bracket, which is halved whenever that gains too little.
double Content::state(std::size_t row, double content, double guess, Interval bounds) const {
  Interval bracket;
  double u = guess;
  double last_step = infinity;
  bool has_met_end = false;
  for (unsigned iteration = 0; iteration < most_iterations; ++iteration) {
    const auto [held, capacity] = at(row, u);
    const double lack = content - held;
    const bool is_valid = capacity > 0 && std::isfinite(lack);
    if (!is_valid && iteration == 0) break;
    has_met_end |= !is_valid;
    const bool is_below = is_valid ? lack > 0 : u < guess;
    (is_below ? bracket.lower : bracket.upper) = u;
    double next = u + lack / capacity;
    if (is_valid) {
      const bool has_converged = std::abs(lack) <= rounding * std::abs(content) ||
                                 std::abs(next - u) <= rounding * std::abs(u);
      const double inside = std::clamp(next, bounds.lower, bounds.upper);
      if (has_converged || inside == u) return next;
      next = inside;
    }
    const bool is_useful = is_valid && next > bracket.lower && next < bracket.upper &&
                           std::abs(next - u) < last_step / 2;
    if (is_bounded(bracket) && !is_useful) next = bracket.lower / 2 + bracket.upper / 2;
    if (next == bracket.lower || next == bracket.upper) return has_met_end ? NAN : next;
    last_step = std::abs(next - u);
    u = next;
  }
  return NAN;
}

void Content::weigh(std::size_t first, std::size_t size, const double* u, Interval range,
                    double* errors) const {
  std::array<double, patch_size> means{};
  for (const auto& [table, weights] : terms_) {
    const Interval own = table.domain().lower < infinity ? clipped(range, table.domain()) : range;
    const double mean =
        (table(own.upper).integral - table(own.lower).integral) / (own.upper - own.lower);
    for (std::size_t i = 0; i < size; ++i)
      means[i] += weights[first + i] != 0 ? weights[first + i] * mean : 0;
  }
  for (std::size_t i = 0; i < size; ++i) {
    const double capacity = at(first + i, u[i]).capacity;
    errors[i] /= means[i] > 0 ? std::min(capacity, means[i]) : capacity;
  }
}

bool has_content(const System& system) {
  return std::any_of(system.unknowns.begin(), system.unknowns.end(),
                     [](const Unknown& unknown) { return unknown.content != nullptr; });
}

Block& contents_of(const System& system, Block& u, Block& room) {
  if (!has_content(system)) return u;
  if (room.width() == 0) room = system.make_block(system.width());
  for_each_patch(system.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    for (std::size_t c = 0; c < system.width(); ++c) {
      const Content* const content = system.unknowns[c].content.get();
      for (std::size_t row = first; row < first + size; ++row)
        room[c][row] = content != nullptr ? content->at(row, u[c][row]).content : u[c][row];
    }
  });
  return room;
}

void turn_into_state(const System& system, Block& field, const Block& guess,
                     Span<const Interval> bounds) {
  for (std::size_t c = 0; c < system.width(); ++c) {
    const Content* const content = system.unknowns[c].content.get();
    if (content == nullptr) continue;
    const Interval own = bounds.empty() ? Interval() : bounds[c];
    for_each_patch(system.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
      for (std::size_t row = first; row < first + size; ++row)
        field[c][row] = content->state(row, field[c][row], guess[c][row], own);
    });
  }
}

}  // namespace ifrk
