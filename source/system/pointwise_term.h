#pragma once

#include "formula/bundle.h"
#include "system/system.h"

namespace ifrk {

/// The sum of some parts of a system, which outlives it: f for its terms. Its const members may be
/// called from several threads at once. They work on the `size` rows from `first`, at most a
/// patch, to which their columns point. A fixed row gets its value like any other.
class PointwiseTerm {
 public:
  /// A place in the block df/du.
  struct Entry {
    std::size_t row;
    std::size_t column;
  };

  PointwiseTerm(const System& system, std::vector<Part> parts);

  void evaluate(std::size_t first, std::size_t size, double time, ConstColumns u, Columns f) const;

  bool depends_on_time() const { return depends_on_time_; }

  /// Those that may be other than zero.
  const std::vector<Entry>& entries() const { return entries_; }

  /// Whether every part gives its derivatives.
  bool has_jacobian() const { return has_jacobian_; }
  void jacobian(std::size_t first, std::size_t size, double time, ConstColumns u,
                Columns entries) const;

  /// From now on, f is less lambda (u - lower) (upper - u), with the lambda of the last `prepare`.
  void conserve_mass_within(Interval bounds);
  bool conserves_mass() const { return conserved_.has_value(); }
  /// Chooses the lambda that makes the integral of f zero for this field. All ranks call it.
  void prepare(double time, Columns u);
  /// Gives `u` the integral of `before`, in a way that keeps the bounds.
  void remove_drift(Columns before, Columns u) const;

 private:
  /// The formulas of parts that act on the same rows, and the sums that they go to.
  struct Code {
    Bundle bundle;
    /// For each formula.
    std::vector<const Part*> parts;
    std::vector<std::size_t> targets;
  };
  class Sums;

  std::size_t entry_of(std::size_t row, std::size_t column);
  void compile(const std::vector<const Part*>& parts);
  void add(const Code& code, std::size_t first, std::size_t size, double time, ConstColumns u,
           Sums& sums) const;
  Patch patch_at(std::size_t first, std::size_t size, double time) const;

  const System& system_;
  std::vector<Part> parts_;
  std::vector<Code> values_;
  std::vector<Code> slopes_;
  std::vector<Entry> entries_;
  /// The parts without a formula, each with its places in entries_.
  std::vector<std::pair<const Part*, std::vector<std::size_t>>> compiled_;
  Block coordinates_;
  bool depends_on_time_ = false;
  bool has_jacobian_ = true;
  std::optional<Interval> conserved_;
  double multiplier_ = 0;
};

}  // namespace ifrk
