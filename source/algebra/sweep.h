#pragma once

#include "algebra/bands.h"

namespace ifrk {

/// The most terms that one sweep takes.
inline constexpr std::size_t greatest_depth = 32;

/// Terms of a recurrence. Each reads what the one before wrote, in the rows that a matrix couples,
/// and may overwrite what that one read.
class Terms {
 public:
  virtual void compute(std::size_t term, SliceRange slices) const = 0;
  /// For the ghosts that a term reads.
  virtual void start_exchange(std::size_t term) const = 0;
  virtual void finish_exchange(std::size_t term) const = 0;

 protected:
  ~Terms() = default;
};

/// Computes `count` terms in one pass over memory, on all threads.
void sweep(const Bands& bands, const Terms& terms, std::size_t count);

/// The terms that a sweep should take, if a term touches `band_bytes` in each of `bands`.
std::size_t sweep_depth(std::size_t bands, double band_bytes);

}  // namespace ifrk
