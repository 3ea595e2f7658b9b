#include "output/report/history.h"

#include <cmath>

namespace ifrk {
namespace {

/// fmin and fmax pass over a NaN, which stands for "none".
void widen(Interval& range, const Interval& other) {
  range = {std::fmin(range.lower, other.lower), std::fmax(range.upper, other.upper)};
}

void absorb(History::Stretch& stretch, const History::Stretch& later) {
  stretch.time = later.time;
  stretch.mean = later.mean;
  widen(stretch.values, later.values);
  widen(stretch.energy, later.energy);
  widen(stretch.step_size, later.step_size);
}

}  // namespace

History::History() { stretches_.reserve(capacity); }

void History::add(const Statistics& row) {
  if (!stretches_.empty()) {
    largest_energy_rise_ = std::fmax(largest_energy_rise_, row.energy - last_.energy);
  }
  last_ = row;
  Stretch stretch{row.time, row.mean};
  widen(stretch.values, {row.min, row.max});
  widen(stretch.energy, {row.energy, row.energy});
  if (row.step > 0) widen(stretch.step_size, {row.step_size, row.step_size});
  if (stretches_.size() == capacity) coarsen();
  append(stretch);
}

History::Stretch History::overall() const {
  Stretch whole;
  for (const Stretch& stretch : stretches_) absorb(whole, stretch);
  return whole;
}

void History::append(const Stretch& stretch) {
  const auto slot = [&](const Stretch& s) { return std::ceil(s.time / resolution_); };
  if (resolution_ > 0 && !stretches_.empty() && slot(stretches_.back()) == slot(stretch)) {
    absorb(stretches_.back(), stretch);
  } else {
    stretches_.push_back(stretch);
  }
}

void History::coarsen() {
  // A power of two, so that each new slot is a union of old ones.
  const double wanted = std::fmax(2 * last_.time / capacity, std::numeric_limits<double>::min());
  resolution_ = std::exp2(std::ceil(std::log2(wanted)));
  std::array<Stretch, capacity> fine;
  std::copy(stretches_.begin(), stretches_.end(), fine.begin());
  stretches_.clear();
  for (const Stretch& stretch : fine) append(stretch);
}

}  // namespace ifrk
