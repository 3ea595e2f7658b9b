#pragma once

#include <vector>

#include "ifrk/stepper/integrator.h"

namespace ifrk {

/// The statistics of a run of any length, in a bounded number of stretches of time. Each keeps the
/// extremes of its steps, so thinning hides no spike.
class History {
 public:
  static constexpr std::size_t capacity = 1024;

  /// An empty range has lower > upper.
  struct Stretch {
    /// Of its last step.
    double time = 0;
    double mean = 0;
    Interval values{infinity, -infinity};
    Interval energy{infinity, -infinity};
    Interval step_size{infinity, -infinity};
  };

  History();
  /// Rows come in the order of their steps. Allocates nothing.
  void add(const Statistics& row);

  const std::vector<Stretch>& stretches() const { return stretches_; }
  const Statistics& last() const { return last_; }
  /// The extremes of the whole run.
  Stretch overall() const;
  /// The most that one step has added to the energy; zero if it never rose.
  double largest_energy_rise() const { return largest_energy_rise_; }

 private:
  void append(const Stretch& stretch);
  void coarsen();

  std::vector<Stretch> stretches_;
  /// Steps that end in the same multiple of this time share a stretch. Zero until room runs out.
  double resolution_ = 0;
  Statistics last_;
  double largest_energy_rise_ = 0;
};

}  // namespace ifrk
